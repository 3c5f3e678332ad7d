// The baseline: noble's `discover`, straight to a retained MQTT message for the addresses that it is given.
import { readFileSync } from "node:fs";
import { withBindings } from "@stoprocent/noble";
import mqtt from "mqtt";

const { mqtt: broker, bluetooth, devices } = JSON.parse(readFileSync(process.argv[2], "utf8"));
const ids = new Map(devices.filter(({ mac }) => mac).map(({ id, mac }) => [mac.toLowerCase(), id]));
const client = await mqtt.connectAsync(broker.url);
client.stream.setNoDelay(true);
const noble = withBindings("hci", { hciDriver: "uart", bindParams: { uart: { port: bluetooth.port } } });
noble.on("discover", ({ address }) => {
  if (ids.has(address))
    client.publish(`${broker.base_topic}/devices/${ids.get(address)}/state`, "home", { retain: true });
});
await noble.waitForPoweredOnAsync();
await noble.startScanningAsync([], true);
client.publish(`${broker.base_topic}/bridge/state`, "online");
