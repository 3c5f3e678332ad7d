import { expect, test } from "vitest";
import { AMBIENT, M, OTHER } from "../../helpers/adverts.js";
import { bare, householdStates, withNodes } from "../../helpers/nodes.js";
import { KEYS, World } from "../../helpers/world.js";

const FIRMWARES = {
  espresense: {
    scanner: "espresense/study",
    will: "espresense/rooms/study/status",
    report: (address) => [`espresense/devices/${bare(address)}/study`, { mac: bare(address), rssi: -70 }],
    counter: (adverts) => ["espresense/rooms/study/telemetry", { adverts }],
    counterSeconds: 15,
  },
  openmqttgateway: {
    scanner: "openmqttgateway/OMG_study",
    will: "home/OMG_study/LWT",
    report: (address) => [`home/OMG_study/BTtoMQTT/${bare(address)}`, { id: address, rssi: -70 }],
    counter: (scnct) => ["home/OMG_study/BTtoMQTT", { scnct }],
    counterSeconds: 120,
  },
};

/** A node that has heard M for two of its counter's beats. `run` lets it go on, with what it still does. */
async function startNode(kind) {
  const firmware = FIRMWARES[kind];
  const world = await World.start(withNodes({ [kind]: true }, { devices: [KEYS] }));
  let [clock, count] = [0, 0];
  const run = async (seconds, { hears = [], scans = true, counts = true } = {}) => {
    for (const end = clock + seconds; clock < end; clock += 5) {
      if (scans) count += 50;
      for (const address of hears) await world.publish(...firmware.report(address));
      if (counts && clock % firmware.counterSeconds === 0) await world.publish(...firmware.counter(count));
      await world.pass(5);
    }
  };
  await world.publish(firmware.will, "online", true);
  await run(2 * firmware.counterSeconds + 5, { hears: [M] });
  const report = () => world.gateway.home.scannerReports().find(({ name }) => name === firmware.scanner);
  return { world, run, report };
}

test.each([
  ["espresense", "its counter stops", { scans: false }, /its scanning has stopped/],
  ["espresense", "its telemetry stops", { counts: false }, /stopped reporting, though it did not go offline/],
  ["openmqttgateway", "its counter stops", { scans: false }, /its scanning has stopped/],
  ["openmqttgateway", "its telemetry stops", { counts: false }, /stopped reporting, though it did not go offline/],
])("a node of %s that stays online is down when %s, and arms no alarm", async (kind, _how, fault, problem) => {
  const { world, run, report } = await startNode(kind);
  await run(900, fault);
  expect(report()).toMatchObject({ listening: false, problem: expect.stringMatching(problem) });
  expect(householdStates(world)).not.toContain("not_home");
  expect(world.broker.json("inrange/household/attributes").awaiting).toEqual([FIRMWARES[kind].scanner]);

  await run(70, { hears: [AMBIENT] });
  expect(householdStates(world).at(-1)).toBe("not_home");
});

test("a counter that grows proves a room in which the node has nothing to report", async () => {
  const { world, run } = await startNode("espresense");
  await run(50);
  expect(householdStates(world)).not.toContain("not_home");
  await run(30);
  expect(householdStates(world).at(-1)).toBe("not_home");
});

test("a node with no counter and nothing to hear releases the tracker, but never the household", async () => {
  const { world, run, report } = await startNode("espresense").then(async (node) => {
    await node.world.stop();
    await node.world.start();
    return node;
  });
  await run(600, { counts: false });
  expect([world.states().at(-1), world.attributes().coverage]).toEqual(["not_home", "partial"]);
  expect(householdStates(world)).not.toContain("not_home");
  expect(report().problem).toMatch(/cannot show that it listens.*put a Bluetooth thermometer/);
});

test("two nodes that report about once a minute, out of step, give one room", async () => {
  const settings = withNodes({ openmqttgateway: true }, { devices: [KEYS], presence: { stale_timeout: 300 } });
  const world = await World.start(settings);
  const beats = [
    { node: "near", rssi: -62, seconds: 65 },
    { node: "far", rssi: -72, seconds: 67 },
  ];
  const reports = beats.flatMap((beat, index) =>
    Array.from({ length: 40 }, (_none, n) => ({ ...beat, at: 30 * index + n * beat.seconds })),
  );
  for (const { node, rssi, at } of reports.toSorted((a, b) => a.at - b.at).filter(({ at }) => at < 2500)) {
    await world.pass(at - world.seconds);
    await world.publish(`home/${node}/BTtoMQTT/${bare(M)}`, { id: M, rssi });
  }
  const rooms = world.broker.on("inrange/devices/keys/attributes").map(({ payload }) => JSON.parse(payload).room);
  expect(new Set(rooms.filter(Boolean))).toEqual(new Set(["near"]));
});

test("a node that reports only the household does not slow one member's departure while another stays beside it", async () => {
  const devices = [
    { name: "Keys", mac: M },
    { name: "Bag", mac: OTHER },
  ];
  const world = await World.start(withNodes({ espresense: true }, { devices }));
  const live = (seconds, ...macs) =>
    world.pass(seconds, async (second) => {
      const adverts = Math.round(world.seconds) + 1;
      if (second % 15 === 2) await world.publish("espresense/rooms/den/telemetry", { adverts });
      for (const mac of second % 5 === 0 ? macs : [])
        await world.publish(`espresense/devices/${bare(mac)}/den`, { id: bare(mac), mac: bare(mac), rssi: -60 });
    });
  await live(240);
  await live(180, M, OTHER);
  const leftAt = world.seconds;
  await live(75, OTHER);
  expect(world.departures().at(-1)).toBeGreaterThan(leftAt);
});
