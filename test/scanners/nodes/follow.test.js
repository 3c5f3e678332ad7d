import { expect, test } from "vitest";
import { BEACON_ID, KEY, KEY_ADDRESSES, M } from "../../helpers/adverts.js";
import { bare, withNodes } from "../../helpers/nodes.js";
import { World } from "../../helpers/world.js";

test("ESPresense nodes are scanners, and their topics are never logged", async () => {
  const world = await World.start(withNodes({ espresense: true }));
  await world.publish("espresense/rooms/study/status", "online", true);
  const report = (id, mac) => world.publish(`espresense/devices/${id}/study`, { id, mac: bare(mac), rssi: -71.5 });
  await report(bare(M), M);
  await report(`irk:${KEY}`, KEY_ADDRESSES[0]);
  await report(`iBeacon:${BEACON_ID}`, "D1:00:00:00:00:07");
  await world.publish(`espresense/devices/irk:${KEY}/study`, "{broken");
  await world.pass(2);
  for (const id of ["keys", "phone", "car"]) expect(world.attributes(id)).toMatchObject({ room: "study", rssi: -71 });

  await world.publish("espresense/rooms/study/status", "offline", true);
  await world.pass(200);
  expect([world.states().at(-1), world.availability().at(-1)]).toEqual(["home", "offline"]);
  await world.publish("espresense/rooms/study/status", "online", true);
  await world.pass(62);
  expect(world.states().at(-1)).toBe("not_home");
  const ours = world.broker.messages.filter(({ topic }) => !topic.startsWith("espresense/"));
  expect(JSON.stringify([world.logs, ours])).not.toContain(KEY);
});

test.each(["openmqttgateway", "theengs"])("%s nodes are scanners; stored and absent reports are not", async (kind) => {
  const world = await World.create();
  const topic = `home/TheengsGateway/BTtoMQTT/${bare(M).toUpperCase()}`;
  await world.broker.publish(topic, { id: M, rssi: -60 }, true);
  await world.start(withNodes({ [kind]: true }));
  await world.publish(topic, { id: M, presence: "absent" });
  await world.pass(4);
  expect(world.states()).toEqual(["None"]);

  await world.publish(topic, { id: M, rssi: -66, name: "Tag" });
  const uuid = BEACON_ID.slice(0, 36).replaceAll("-", "");
  await world.publish(topic, { id: "D1:00:00:00:00:07", rssi: -70, uuid, major: 258, minor: 772, txpower: -59 });
  expect(world.attributes()).toMatchObject({ rssi: -66, advertised_name: "Tag", room: "TheengsGateway" });
  expect(world.states("car").at(-1)).toBe("home");
});

test("other projects' nodes are ignored until they are switched on", async () => {
  const world = await World.start(withNodes({}));
  await world.publish(`espresense/devices/${bare(M)}/study`, { id: bare(M), mac: bare(M), rssi: -60 });
  await world.pass(4);
  expect(world.states()).toEqual(["None"]);
});

test.each([
  ["openmqttgateway", "home/OMG_hall/LWT", "home/OMG_hall/BTtoMQTT/C00000000001", { id: M, rssi: -60 }],
  ["theengs", "home/attic/LWT", "home/attic/BTtoMQTT/C00000000001", { id: M, rssi: -60 }],
  ["espresense", "espresense/rooms/den/status", "espresense/devices/x/den", { id: "x", mac: bare(M), rssi: -60 }],
])(
  "a node of %s is still known after a restart, so a tag that has left ends away",
  async (kind, will, topic, report) => {
    const world = await World.start(withNodes({ [kind]: true }));
    await world.publish(will, "online", true);
    await world.publish(topic, report);
    await world.pass(5);
    await world.stop();
    await world.pass(600);
    await world.start();
    await world.pass(70);
    expect([world.states().at(-1), world.availability().at(-1)]).toEqual(["not_home", "online"]);
  },
);

test("an OpenMQTTGateway that only does RF is not waited for", async () => {
  const world = await World.start(withNodes({ openmqttgateway: true }));
  await world.publish("home/OMG_433/LWT", "online", true);
  await world.publish("home/OMG_433/SYStoMQTT", { uptime: 120 });
  await world.publish("home/OMG_433/LWT", "offline", true);
  expect([...world.gateway.home.scanners.keys()]).toEqual([]);
});
