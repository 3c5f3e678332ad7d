import { expect, test } from "vitest";
import { AMBIENT, M } from "../../helpers/adverts.js";
import { householdStates, withNodes } from "../../helpers/nodes.js";
import { ScriptedProxy } from "../../helpers/satellite.js";
import { KEYS, World } from "../../helpers/world.js";

const AT_HOME = { [M]: -60, [AMBIENT]: -80 };
const OUT = { [AMBIENT]: -80 };

async function start(fields) {
  const world = await World.start(withNodes({}, { devices: [KEYS], presence: { stale_timeout: 30 } }));
  const proxy = new ScriptedProxy(world, "kitchen-proxy");
  Object.assign(proxy.fields, { room: "Kitchen" }, fields);
  await proxy.forward(5, AT_HOME);
  return { world, proxy, scanner: () => world.gateway.home.scannerReports()[0] };
}

test("a proxy is a scanner with nothing to set, its area is the room, and a departure comes on time", async () => {
  const { world, proxy, scanner } = await start();
  expect(scanner()).toMatchObject({ name: "kitchen-proxy", room: "Kitchen", kind: "proxy", listening: true });
  expect(world.attributes()).toMatchObject({ room: "Kitchen", scanner: "kitchen-proxy" });
  await proxy.report(AT_HOME, { room: "Pantry" });
  expect(world.broker.retained.get("inrange/devices/keys/room")).toBe("Pantry");

  const leftAt = world.seconds;
  await proxy.forward(33, OUT);
  expect(world.departures()).toEqual([leftAt + 30]);
  expect(householdStates(world).at(-1)).toBe("not_home");
});

test.each([
  [
    "is still listed, but hears nothing",
    {},
    {},
    /hears nothing.*Wi-Fi.*serves one client.*fallen quiet.*needed: false/,
  ],
  ["never ends connecting to a device", {}, { fault: "failed", connecting: true }, /connecting to a Bluetooth device/],
  ["is disconnected", {}, { fault: "disconnected" }, /lost its connection.*ESPHome integration/],
  ["reports a failed scan", {}, { fault: "failed" }, /esp32_ble_tracker/],
  ["is a Shelly that is disconnected", { proxy: "shelly" }, { fault: "disconnected" }, /Shelly integration/],
  ["has a make and a fault that are new", { proxy: "constructor" }, { fault: "melted" }, /scan has stopped. Restart/],
])("a proxy that %s is awaited, with its own cure", async (_what, fields, fault, cure) => {
  const { world, proxy, scanner } = await start(fields);
  await proxy.forward(305, {}, fault);
  expect(scanner()).toMatchObject({ listening: false, problem: expect.stringMatching(cure) });
  expect(world.broker.json("inrange/household/attributes").awaiting).toEqual(["kitchen-proxy"]);
  await proxy.forward(29, OUT);
  expect([world.departures(), householdStates(world).includes("not_home")]).toEqual([[], false]);
  await proxy.forward(3, OUT);
  expect(householdStates(world).at(-1)).toBe("not_home");
});

test("a Home Assistant that stops is no departure, and its proxies are awaited after the hub restarts", async () => {
  const { world, scanner } = await start();
  await world.pass(100);
  expect(scanner().problem).toMatch(/Home Assistant has stopped forwarding it/);
  await world.stop();
  await world.start();
  await world.pass(900);
  expect(householdStates(world)).not.toContain("not_home");
  expect(world.broker.json("inrange/household/attributes").awaiting).toEqual(["kitchen-proxy"]);
});

test("a freeze of a few seconds in a busy room is not counted as silence", async () => {
  const { world, proxy } = await start();
  await proxy.forward(20, OUT);
  await proxy.forward(7, {});
  const thawedAt = world.seconds;
  await proxy.forward(32, OUT);
  expect(world.departures()).toEqual([thawedAt + Math.ceil(0.75 * 30)]);
});

test("one thermometer that advertises every 7 s is enough to prove a departure", async () => {
  const { world, proxy } = await start();
  await proxy.forward(45, (second) => (second % 7 === 6 ? OUT : {}));
  expect(householdStates(world).at(-1)).toBe("not_home");
});

test("a proxy is never asked to probe, so it does not hold up a phone that only answers probes", async () => {
  const world = await World.start({ devices: [{ name: "Keys", classic: M }] });
  await new ScriptedProxy(world, "den").forward(40, OUT);
  expect(householdStates(world).at(-1)).toBe("not_home");
  expect(world.broker.messages.filter(({ topic }) => topic.endsWith("/probe"))).toEqual([]);
});
