import { expect, test } from "vitest";
import { configFor } from "../../../bench/away-rules.js";
import { resolveSettings } from "../../../src/engine/settings/resolve.ts";
import { Home } from "../../../src/gateway/home.ts";
import { Prober } from "../../../src/gateway/scanning/prober.ts";
import { sleep } from "../../../src/support/clock.ts";
import { SILENT_LOG } from "../../../src/support/log.ts";
import { SimulatedClock } from "../../../src/support/simulated-clock.ts";
import { M, nthAddress, PHONE } from "../../helpers/adverts.js";
import { NAME_REQUEST } from "../../helpers/controller.js";
import { ScriptedSatellite } from "../../helpers/satellite.js";
import { until } from "../../helpers/wait.js";
import { World } from "../../helpers/world.js";

const DEVICE = { name: "Phone", classic: PHONE };

async function withPhone(settings) {
  const world = await World.create();
  world.controller.phones.set(PHONE, "Pixel");
  await world.start({ mqtt: { attribute_interval: 1 }, devices: [DEVICE], ...settings });
  await world.pass(1);
  return world;
}
const responses = (world) => world.broker.on("inrange/bridge/response/probe").map(({ payload }) => JSON.parse(payload));

test("a phone that answers is home, and leaves step by step once it stops", async () => {
  const world = await withPhone();
  expect(world.attributes("phone")).toMatchObject({ advertised_name: "Pixel", reason: "answered a name request" });
  expect(world.broker.json("homeassistant/device_tracker/inrange_phone/config").source_type).toBe("bluetooth");
  await world.pass(95);
  expect(world.controller.pages).toHaveLength(4);

  world.controller.phones.clear();
  await world.pass(40);
  const confidences = world.broker.on("inrange/devices/phone/attributes").map((m) => JSON.parse(m.payload).confidence);
  expect([...new Set(confidences.slice(confidences.indexOf(100)))]).toEqual([100, 66, 33, 0]);
  expect(world.attributes("phone").reason).toBe("no answer to 3 name requests");

  world.controller.phones.set(PHONE, "Pixel");
  await world.pass(11);
  expect(world.states("phone").slice(-3)).toEqual(["home", "not_home", "home"]);
});

test("an answer between misses keeps it home", async () => {
  const world = await withPhone();
  for (let round = 0; round < 3; round++) {
    const pages = world.controller.pages.length;
    world.controller.phones.clear();
    while (world.controller.pages.length < pages + 2) await world.pass(1);
    world.controller.phones.set(PHONE, "Pixel");
    await world.pass(5);
  }
  expect(world.states("phone")).not.toContain("not_home");
});

test.each([
  ["refuses the request", (controller) => controller.refusals.set(NAME_REQUEST, 0x0c)],
  ["has no Classic radio", (controller) => controller.refusals.set(NAME_REQUEST, 0x01)],
  ["reports a hardware failure", (controller) => controller.phones.set(PHONE, 0x03)],
])("an adapter that %s makes a phone unavailable, and never away", async (_fault, inflict) => {
  const world = await withPhone();
  inflict(world.controller);
  await world.pass(200);
  expect([world.states("phone").at(-1), world.availability("phone").at(-1)]).toEqual(["home", "offline"]);
  expect(world.logged("warn")).toEqual([
    expect.stringMatching(/does not count as a miss/),
    expect.stringMatching(/waiting for the scanner hall/),
  ]);
  world.controller.refusals.clear();
  world.controller.phones.set(PHONE, "Pixel");
  await world.pass(5);
  expect(world.availability("phone").at(-1)).toBe("online");
});

test("pages go one at a time, with rests between them, while adverts are still heard", async () => {
  const world = await World.create();
  world.controller.pagesHang = true;
  const phones = [1, 2, 3].map((n) => ({ name: `Phone ${n}`, classic: nthAddress(n, 0xaa) }));
  await world.start({ devices: [...phones, { name: "Keys", mac: M }] });
  await world.pass(23, () => world.hear(M));
  expect(world.controller.pages).toHaveLength(1);
  expect(world.states().at(-1)).toBe("home");
  await world.pass(3, () => world.hear(M));
  await until(() => world.controller.pages.length === 2);
  expect(world.states("phone_1")).not.toContain("not_home");
});

test("a device that also advertises is not paged while it is heard", async () => {
  const world = await withPhone({ devices: [{ ...DEVICE, mac: M }] });
  await world.pass(100, () => world.hear(M));
  expect(world.controller.pages).toHaveLength(1);
});

test("a probe can be asked for over MQTT", async () => {
  const world = await withPhone();
  await world.publish("inrange/bridge/request/probe", { device: "phone", transaction: 7 });
  await world.publish("inrange/bridge/request/probe", "nobody");
  await world.pass(1);
  expect(responses(world)).toMatchObject([
    { status: "ok", transaction: 7, data: { device: "phone", outcome: "answer", name: "Pixel", scanner: "hall" } },
    { status: "error", error: expect.stringMatching(/No device with a classic address/) },
  ]);
});

test("the hub asks its satellites at once, and then only the one that answered", async () => {
  const world = await World.start({ bluetooth: { driver: "none", port: undefined }, devices: [DEVICE] });
  world.probesWait = true;
  const satellites = ["A", "B"].map((name) => new ScriptedSatellite(world, name));
  const asked = () => world.broker.messages.filter(({ topic }) => topic.endsWith("/probe"));
  let answered = 0;
  await world.pass(40, async () => {
    for (const satellite of satellites) await satellite.report();
    for (const request of asked().slice(answered)) {
      const result = request.topic.includes("/b/") ? { outcome: "answer", name: "Pixel" } : { outcome: "miss" };
      answered++;
      await world.publish(`${request.topic}d`, { version: 1, id: JSON.parse(request.payload).id, result });
    }
  });
  expect(asked().map(({ topic }) => topic.split("/")[2])).toEqual(["a", "b", "b"]);
  expect(world.attributes("phone")).toMatchObject({ scanner: "B", confidence: 100 });
});

test("four phones that leave together are all missed within the time that the manual gives, by four scanners", async () => {
  const clock = new SimulatedClock();
  const home = new Home(clock);
  const devices = [0, 1, 2, 3].map((n) => ({ name: `Phone ${n}`, mac: nthAddress(n), classic: nthAddress(n) }));
  const config = configFor({ devices, presence: { stale_timeout: "60" } });
  const prober = new Prober(home, config.classic, clock, SILENT_LOG);
  home.configure(resolveSettings(config));
  let leftAt = Infinity;
  for (const name of ["hall", "kitchen", "study", "attic"]) {
    // A radio rests after each probe for as long as that took.
    let restUntil = 0;
    const probe = () => {
      const [start, isOut] = [Math.max(clock.now(), restUntil), clock.now() > leftAt];
      const ms = isOut ? 5120 : 1280;
      restUntil = start + 2 * ms;
      return sleep(clock, start + ms - clock.now()).then(() =>
        isOut ? { outcome: "miss" } : { outcome: "answer", name: "" },
      );
    };
    const feed = home.attach({ name, room: name, kind: "test", probe, check: () => feed.alive() });
    feed.alive();
    clock.after(100_000, () => {
      leftAt = clock.now();
      for (const { mac } of devices) feed.advert({ address: mac, rssi: -60, data: Buffer.of() });
    });
  }
  while (home.household !== "not_home" && clock.now() < 600_000) {
    clock.advanceTo(clock.nextDue);
    if (prober.running) await new Promise(setImmediate);
  }
  prober.stop();
  expect((clock.now() - leftAt) / 1000).toSatisfy((seconds) => seconds >= 60 && seconds <= 30 + 4 * 31);
});
