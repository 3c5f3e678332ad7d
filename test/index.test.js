import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import * as inrange from "../src/index.ts";
import { BEACON_ID, btHome, IBEACON, KEY, KEY_ADDRESSES, M, named } from "./helpers/adverts.js";
import { TestBroker } from "./helpers/broker.js";
import { VirtualController } from "./helpers/controller.js";
import { scratch } from "./helpers/scratch.js";
import { until } from "./helpers/wait.js";

const { createPresenceEngine, keyMatchesAddress, parseAdvert, startGateway } = inrange;

test("the package exports just what it promises", () => {
  expect(Object.keys(inrange).sort()).toEqual([
    "createPresenceEngine",
    "keyMatchesAddress",
    "parseAdvert",
    "startGateway",
  ]);
});

test("an advert is parsed from hex or from bytes", () => {
  expect(parseAdvert(IBEACON + named("Car"))).toMatchObject({
    name: "Car",
    model: "iBeacon",
    beacons: [{ kind: "ibeacon", id: BEACON_ID }],
  });
  const bytes = Uint8Array.from(Buffer.from(btHome("3a01451101"), "hex"));
  expect(parseAdvert(bytes).readings).toEqual({ button: "press", temperature: 27.3 });
  expect(() => parseAdvert("0g")).toThrow(/should be bytes, or hex/);
});

test("a key matches its own addresses, and a bad one is not repeated", () => {
  const addresses = [KEY_ADDRESSES[0].toLowerCase(), "4A:00:01:B2:C4:34", M, "no address"];
  expect(addresses.map((address) => keyMatchesAddress(KEY, address))).toEqual([true, false, false, false]);
  expect(() => keyMatchesAddress(KEY.slice(1), M)).toThrow(
    /^The key has 31 hex digits; an IRK has 32\. Copy the whole key again\.$/,
  );
});

test("the engine runs on the caller's clock, and counts only the silence that a scanner vouches for", () => {
  const engine = createPresenceEngine({ presence: { stale_timeout: 60 }, devices: [{ name: "Phone", irk: KEY }] });
  const [changes, households] = [[], []];
  const stop = engine.onChange(({ state }) => state !== changes.at(-1) && changes.push(state));
  engine.onHousehold((state) => households.push(state));
  const at = (seconds) => 1.8e12 + seconds * 1000;

  engine.heard(at(0), { scanner: "hall", address: KEY_ADDRESSES[0], rssi: -60 });
  expect(engine.devices()).toEqual([
    { id: "phone", name: "Phone", state: "home", room: "hall", reason: "heard at -60 dBm" },
  ]);
  engine.down(at(500), "hall");
  engine.listening(at(600), "hall");
  engine.listening(at(659), "hall");
  expect(engine.household()).toBe("unknown");
  engine.listening(at(660), "hall");
  stop();
  engine.heard(at(700), { scanner: "hall", address: KEY_ADDRESSES[1] });
  expect(changes).toEqual(["unknown", "home", "unknown", "not_home"]);
  expect(households).toEqual(["home", "unknown", "not_home", "home"]);
});

test("the engine names mistakes in its settings and its events", () => {
  expect(() => createPresenceEngine({ devices: [{ name: "Keys", mac: "C0:00" }] })).toThrow(
    /devices.*mac.*has 2 bytes/,
  );
  expect(() => createPresenceEngine({}).listening(undefined, "hall")).toThrow(/number of milliseconds/);
});

test("a gateway started by a program tracks, publishes, logs to it and stops", async () => {
  const folder = scratch();
  const broker = await new TestBroker().start();
  const controller = new VirtualController(join(folder, "radio"));
  onTestFinished(() => Promise.all([broker.stop(), controller.unplug()]));
  const lines = [];
  const gateway = await startGateway(
    {
      mqtt: { url: broker.url },
      bluetooth: { driver: "uart", port: controller.path },
      http: { port: 0 },
      data_dir: folder,
      devices: [{ name: "Keys", mac: M }],
    },
    { log: (line) => lines.push(JSON.parse(line).msg) },
  );
  await until(() => controller.advertise(M) && broker.retained.get("inrange/devices/keys/state") === "home");
  expect([gateway.household(), lines]).toEqual(["home", expect.arrayContaining(["The radio is listening"])]);
  await gateway.stop();
  expect(broker.retained.get("inrange/bridge/state")).toBe("offline");
});
