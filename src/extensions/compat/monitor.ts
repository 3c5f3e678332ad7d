// Emulates andrewjfreyer's monitor on MQTT: its device messages, its status with its will, and its scan requests.

import type { DeviceView } from "../../engine/views.ts";
import type { ExtensionContext } from "../../gateway/extension.ts";
import type { ToolSettings } from "./config.ts";
import { monitorAlias, monitorConfidence, monitorMessage } from "./monitor-messages.ts";

export function emulateMonitor(context: ExtensionContext, settings: ToolSettings<"monitor">): void {
  const { home, prober, clock } = context;
  const log = context.log.part("compat");
  const identity = settings.identity ?? context.config.node.name;
  const own = `${settings.topic}/${identity}`;
  const { retain } = settings;
  const connection = context.mqtt.connectWithWill("monitor", {
    topic: `${own}/status`,
    payload: "offline",
    delayMs: 0,
    retain: false,
  });
  const send = (branch: string, payload: string, qos: 0 | 2) =>
    connection.publish(`${own}/${branch}`, payload, { qos, retain: false });
  const aliasOf = ({ id, settings: { name } }: DeviceView) =>
    (Object.hasOwn(settings.aliases, id) && settings.aliases[id]) || monitorAlias(name) || id;
  const report = (device: DeviceView, payload: string, qos: 0 | 2, branch?: string) => {
    const topic = settings.single_topic ? own : `${own}/${aliasOf(device)}`;
    const spelt = settings.plain_topics ? topic.replace(/[^a-z\d/]/gi, "") : topic;
    connection.publish(branch ? `${spelt}/${branch}` : spelt, payload, { qos, retain });
  };
  const lastConfidence = new WeakMap<DeviceView, number>();

  const publishConfidence = (device: DeviceView, confidence: number) => {
    if (lastConfidence.get(device) === confidence) return;
    lastConfidence.set(device, confidence);
    send("status", "online", 2);
    report(device, monitorMessage(device.settings, home.report(device.id), confidence, retain, clock.wall()), 2);
    if (settings.device_tracker && confidence % 100 === 0)
      report(device, confidence ? settings.tracker_home : settings.tracker_away, 0, settings.tracker_branch);
  };
  const publishState = (device: DeviceView) =>
    device.presence.state !== "unknown" && publishConfidence(device, device.presence.state === "home" ? 100 : 0);
  const publishAll = () => {
    for (const device of home.devices.values()) {
      lastConfidence.delete(device);
      publishState(device);
    }
  };

  home.on("device", ({ device, before }) => {
    if (device.presence.state === before.state) return;
    const { probing } = device.settings;
    if (probing && before.state === "home")
      publishConfidence(device, monitorConfidence(probing.misses, probing.misses));
    publishState(device);
  });
  prober.on("probed", (device, { outcome }) => {
    const { state, misses } = device.presence;
    if (outcome === "error" || state !== "home") return;
    publishConfidence(device, misses === 0 ? 100 : monitorConfidence(misses, device.settings.probing?.misses ?? 1));
  });
  connection.on("connect", () => {
    send("status", "online", 2);
    publishAll();
  });

  const probeThose = (atHome: boolean) =>
    prober.probeSoon(prober.devices.filter(({ presence }) => (presence.state === "home") === atHome));
  const unsupported = (what: string) => () =>
    log.warn(`monitor's "${what}" request is not supported. Change inrange's devices instead.`);
  const commands: Record<string, (payload: string) => void> = {
    arrive: () => probeThose(false),
    "known device states": publishAll,
    "add static device": unsupported("add static device"),
    "delete static device": unsupported("delete static device"),
    depart: () => probeThose(true),
    rssi() {
      for (const device of home.devices.values())
        send(`${aliasOf(device)}/rssi`, String(home.report(device.id).rssi ?? -99), 0);
    },
    echo: (payload) => payload === "" && send("echo", "ok", 2),
  };
  connection.subscribe(`${settings.topic}/#`, ({ topic, payload, retained }) => {
    const levels = topic
      .slice(settings.topic.length + 1)
      .toLowerCase()
      .split("/");
    // Deeper topics are other nodes' reports, such as their `rssi`.
    const isReport = levels.length > 2 || payload.includes('"confidence"');
    if (retained || isReport || topic.startsWith(`${own}/`) || payload.includes(`"${identity}"`)) return;
    const command = Object.entries(commands).find(([word]) => levels.at(-1)?.includes(word));
    if (command) command[1](payload);
    else if (levels[0] === "scan")
      log.warn(`A request under ${settings.topic}/scan was ignored. Use scan/arrive or scan/depart.`);
  });
}
