import type { Controls } from "../../gateway/controls.ts";
import type { ExtensionContext, RunningExtension } from "../../gateway/extension.ts";
import { deviceRows, overview, personRows } from "./api/views.ts";
import { addDevice, removeDevice, updateDevice } from "./device-edits.ts";
import { EventStream } from "./event-stream.ts";
import { KnownPhones } from "./known-phones.ts";
import { NearbyDevices } from "./nearby-devices.ts";

export function start(given: ExtensionContext, controls: Controls): RunningExtension {
  const nearby = new NearbyDevices({ ...given, ...controls });
  const context = { ...given, ...controls, nearby, knownPhones: new KnownPhones({ ...given, ...controls }) };
  const { home, mqtt, http, clock } = context;
  const stream = new EventStream({ overview: () => overview(context), nearby: () => nearby.list() }, clock);
  home.on(["device", "person", "scanner", "settings", "learned"], () => stream.soon());

  http.route("ALL", "/api/events", stream.handler);
  // The rest is loaded at the first visit, as the page is closed nearly all of the time.
  http.routeLazily(async () => (await import("./site.ts")).serveSite(context));

  mqtt.requests.on("devices", () => ({ devices: deviceRows(context) }));
  mqtt.requests.on("people", () => ({ people: personRows(context) }));
  mqtt.requests.on("nearby", () => ({ nearby: nearby.list() }));
  mqtt.requests.on("device/add", async (body) => ({ id: await addDevice(context, body) }));
  mqtt.requests.on("device/update", async ({ id, ...fields }) => ({ id: await updateDevice(context, id, fields) }));
  mqtt.requests.on("device/remove", async ({ id, value }) => ({ id: await removeDevice(context, id ?? value) }));

  return { stop: () => stream.stop() };
}
