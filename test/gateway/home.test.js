import { describe, expect, test } from "vitest";
import {
  AMBIENT,
  BEACON_ID,
  IBEACON,
  iBeacon,
  KEY,
  KEY_ADDRESSES,
  M,
  named,
  nthAddress,
  OTHER,
  TELEMETRY,
} from "../helpers/adverts.js";
import { KEYS, World } from "../helpers/world.js";

describe("arriving and leaving", () => {
  test("a device's own timeout gives one not_home on time, and the others keep theirs", async () => {
    const world = await World.start({
      devices: [
        { ...KEYS, stale_timeout: "15s" },
        { name: "Other", mac: OTHER },
      ],
    });
    await world.pass(20, async () => {
      await world.hear(M);
      await world.hear(OTHER);
    });
    await world.pass(120);
    expect(world.states()).toEqual(["None", "home", "not_home"]);
    expect(world.departures()).toEqual([19 + 15]);
    expect(world.departures("other")).toEqual([19 + 60]);
  });

  test("min_rssi gates arrival, and weaker sightings still keep a device home", async () => {
    const world = await World.start({ presence: { stale_timeout: 60, min_rssi: -90 } });
    await world.hear(M);
    await world.pass(100, () => world.hear(M, { rssi: -97 }));
    expect(world.states().at(-1)).toBe("home");
    await world.pass(70);
    await world.hear(M, { rssi: -97 });
    await world.hear(M, { rssi: 127 });
    expect(world.states()).toEqual(["None", "home", "not_home"]);
    await world.hear(M, { rssi: -65 });
    expect(world.states().at(-1)).toBe("home");
    expect(world.attributes()).toMatchObject({ rssi: -65, reason: "heard at -65 dBm" });
  });

  test("a sighting with no signal reading counts where there is no gate", async () => {
    const world = await World.start();
    await world.hear(M, { rssi: 127 });
    expect(world.states().at(-1)).toBe("home");
    expect(world.attributes().rssi).toBeNull();
  });

  test("a device that is never heard is discovered at once, and away by its timeout", async () => {
    const world = await World.start();
    expect(world.broker.retained.has("homeassistant/device_tracker/inrange_keys/config")).toBe(true);
    await world.pass(61);
    expect(world.states()).toEqual(["None", "not_home"]);
    expect(world.departures()).toEqual([60]);
  });

  test.each([
    ["nothing else is heard", false],
    ["only strangers are heard", true],
  ])("a device leaves on a timer when %s", async (_name, ambient) => {
    const world = await World.start();
    await world.hear(M);
    await world.pass(70, () => ambient && world.hear(AMBIENT));
    expect(world.departures()).toEqual([60]);
  });

  test("stepping the wall clock changes nothing", async () => {
    const world = await World.start();
    await world.hear(M);
    world.clock.epoch += 86_400_000;
    await world.pass(30);
    world.clock.epoch -= 2 * 86_400_000;
    await world.pass(40);
    expect(world.departures()).toEqual([60]);
  });
});

describe("identity", () => {
  test("rotating addresses make one entity each, and no change of state", async () => {
    const world = await World.start({
      devices: [
        { name: "Car", ibeacon: BEACON_ID },
        { name: "Phone", irk: KEY },
      ],
    });
    for (let turn = 0; turn < 20; turn++) {
      await world.hear(nthAddress(turn), { data: IBEACON });
      await world.hear(KEY_ADDRESSES[turn % 2]);
      await world.pass(40);
    }
    expect([world.states("car"), world.states("phone")]).toEqual([
      ["None", "home"],
      ["None", "home"],
    ]);
    expect([...world.broker.retained.keys()].filter((topic) => topic.includes("/device_tracker/"))).toHaveLength(2);
    expect(JSON.stringify([world.broker.messages, world.logs])).not.toContain(KEY);
  });

  test("a phone is found in a flood of strangers' private addresses", async () => {
    const world = await World.start({ devices: [{ name: "Phone", irk: KEY }] });
    for (let n = 0; n < 50; n++) await world.hear(n === 30 ? KEY_ADDRESSES[0] : nthAddress(n, 0x55));
    await world.pass(0.05);
    expect(world.states("phone").at(-1)).toBe("home");
  });

  test("a name sent once in a scan response vouches for that address's nameless adverts", async () => {
    const world = await World.start({ devices: [{ name: "Watch", advertised_name: "Zoë's watch" }] });
    await world.hear(OTHER, { kind: "response", data: named("Zoë's watch") });
    await world.pass(90, () => world.hear(OTHER, { kind: "connectable" }));
    expect(world.states("watch")).toEqual(["None", "home"]);
  });
});

describe("the household", () => {
  const devices = [
    KEYS,
    { name: "Other", mac: OTHER, stale_timeout: 90 },
    { name: "Car", ibeacon: BEACON_ID, household: false },
  ];

  test("is away only when every member is known to be", async () => {
    const world = await World.start({ devices });
    await world.pass(100, () => world.hear(AMBIENT, { data: IBEACON }));
    await world.hear(M);
    const messages = world.broker.on("inrange/household/state");
    const changes = messages.filter(({ payload }, index) => payload !== messages[index - 1]?.payload);
    expect(changes.map(({ payload, at }) => [payload, at])).toEqual([
      ["None", 0],
      ["not_home", 90],
      ["home", 100],
    ]);
  });

  test("is unknown when it has no members", async () => {
    const world = await World.start({ devices: devices.slice(2) });
    await world.pass(100);
    expect(world.broker.changes("inrange/household/state")).toEqual(["None"]);
  });
});

test("after an outage the house is not called empty before someone who came home in it can be heard", async () => {
  const world = await World.start();
  const household = () => world.broker.changes("inrange/household/state");
  const outage = async () => {
    world.controller.muted = true;
    await world.pass(200);
    world.controller.muted = false;
  };
  await world.pass(70);
  await outage();
  await world.pass(75);
  await outage();
  await world.pass(40);
  await world.hear(M);
  expect(household()).toEqual(["None", "not_home", "None", "not_home", "None", "home"]);
});

describe("beacons", () => {
  const devices = [{ name: "Keys", ibeacon: BEACON_ID }];

  test("a tag that sends its id only for a button is heard only then, while its telemetry still counts", async () => {
    const world = await World.start({ devices });
    await world.hear(M, { data: IBEACON });
    await world.pass(70, () => world.hear(M, { data: TELEMETRY }));
    expect(world.states().slice(-2)).toEqual(["home", "not_home"]);
    expect(world.gateway.home.devices.get("keys").info.batteryVolts).toBe(2.9);
    await world.hear(M, { data: IBEACON });
    expect(world.states().at(-1)).toBe("home");
  });

  test("a power byte of -3 is ignored, so -70 dBm is a few metres away", async () => {
    const world = await World.start({ devices });
    await world.hear(M, { data: iBeacon(BEACON_ID, -3), rssi: -70 });
    expect(world.attributes().distance).toBe(2.6);
  });
});

test("a listener that throws harms no other, nor the scanner, and is logged", async () => {
  const world = await World.start();
  const heard = [];
  world.gateway.home.on("device", () => {
    throw new Error("it is broken");
  });
  world.gateway.home.on(["device", "household"], ({ kind, cause }) => heard.push(`${kind} ${cause}`));
  await world.hear(M);
  expect([heard, world.states().at(-1)]).toEqual([["device evidence", "household evidence"], "home"]);
  expect(world.logged("error")).toEqual([expect.stringContaining("it is broken")]);
});
