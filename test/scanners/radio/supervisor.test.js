import { expect, test } from "vitest";
import { AMBIENT, M } from "../../helpers/adverts.js";
import { KEYS, World } from "../../helpers/world.js";

test("a scan that stops silently is restarted, and nothing changes", async () => {
  const world = await World.start();
  await world.pass(10, () => world.hear(M));
  world.controller.stall();
  await world.pass(120, () => world.hear(M));
  expect([world.states(), world.availability()]).toEqual([["None", "home"], ["online"]]);
  expect(world.controller.resets).toBe(1);
});

test("a stall just before a timeout does not use up the device's last seconds", async () => {
  const world = await World.start();
  await world.hear(M);
  await world.pass(54, () => world.hear(AMBIENT));
  world.controller.stall();
  for (let step = 0; step < 20; step++) {
    await world.pass(0.5);
    await world.hear(AMBIENT);
  }
  await world.hear(M);
  expect(world.states()).toEqual(["None", "home"]);
});

test("a stall in a home that is already quiet is cured before anyone is called away", async () => {
  const world = await World.start();
  await world.hear(M);
  await world.pass(15);
  world.controller.stall();
  await world.pass(90, () => world.hear(M));
  expect(world.states()).toEqual(["None", "home"]);
});

test("a lone thermometer that loses three adverts in a row is not taken for a stall, which would delay leaving", async () => {
  const world = await World.start();
  const hearAfter = async (...gaps) => {
    for (const seconds of gaps) {
      await world.pass(seconds);
      await world.hear(AMBIENT);
    }
  };
  for (let round = 0; round < 15; round++) await hearAfter(2.5, 2.5, 2.5, 2.5, 2.5, 5);
  await world.hear(M);
  await hearAfter(...Array(16).fill(2.5), 10.1, ...Array(5).fill(2.5));
  expect(world.states().at(-1)).toBe("not_home");
});

const faults = {
  "stops answering": [
    (c) => Object.assign(c, { muted: true, scanning: false }),
    (c) => Object.assign(c, { muted: false }),
  ],
  "refuses to scan": [(c) => c.refusals.set(0x200c, 0x03) && c.stall(), (c) => c.refusals.clear()],
  "is unplugged": [(c) => c.unplug(), (c) => c.plug()],
};

test.each(Object.keys(faults))("when the controller %s, devices are unavailable and never away", async (fault) => {
  const [cause, cure] = faults[fault];
  const world = await World.start();
  await world.pass(10, () => world.hear(M));
  cause(world.controller);
  await world.pass(180);
  expect(world.availability()).toEqual(["online", "offline"]);
  expect(world.broker.retained.get("inrange/household/state")).toBe("None");
  expect(world.logged("error").length).toBeLessThanOrEqual(2);
  cure(world.controller);
  await world.pass(13);
  await world.pass(70, () => world.hear(M));
  expect([world.states(), world.availability()]).toEqual([
    ["None", "home"],
    ["online", "offline", "online"],
  ]);
});

test("a controller that dies late in a quiet spell is found out before anyone is called away", async () => {
  const world = await World.start();
  await world.hear(M);
  await world.pass(30);
  world.controller.muted = true;
  await world.pass(100);
  expect([world.states(), world.availability()]).toEqual([
    ["None", "home"],
    ["online", "offline"],
  ]);
});

test("an outage starts the timeout again, and the device is unavailable until it is over", async () => {
  const world = await World.start();
  await world.hear(M);
  await world.pass(41, () => world.hear(AMBIENT));
  world.controller.unplug();
  await world.pass(300);
  world.controller.plug();
  while (!world.gateway.home.anyListening) await world.pass(0.5);
  const back = world.seconds;
  await world.pass(59);
  expect(world.availability().at(-1)).toBe("offline");
  await world.pass(5);
  expect([world.departures(), world.availability().at(-1)]).toEqual([[back + 60], "online"]);
});

test("a quiet home is not a broken radio", async () => {
  const world = await World.start();
  await world.hear(M);
  await world.pass(8 * 3600);
  await world.hear(M);
  expect(world.departures()).toEqual([60]);
  expect([world.states().at(-1), world.availability()]).toEqual(["home", ["online"]]);
  expect(world.controller.resets).toBe(1);
  expect(world.controller.scanStarts).toBeGreaterThan(450);
  expect(world.controller.scanStarts).toBeLessThan(500);
  expect(world.logged().length).toBeLessThan(15);
});

test("with no adapter it says so, stays unavailable and keeps trying", async () => {
  const world = await World.create();
  world.controller.unplug();
  await world.start({ devices: [KEYS] });
  await world.pass(120);
  expect([world.states(), world.availability()]).toEqual([["None"], ["offline"]]);
  expect(world.logged("error")).toEqual([expect.stringMatching(/no serial port .*radio\. Plug the adapter in/)]);
  world.controller.plug();
  await world.pass(6);
  expect(world.availability().at(-1)).toBe("online");
});
