import { expect, test } from "vitest";
import { BEACON_ID, FIND_MY, IBEACON, iBeacon, KEY, M, OTHER, privateAddress, UUID } from "../../helpers/adverts.js";
import { ask } from "../../helpers/api.js";
import { World } from "../../helpers/world.js";

const CAR = { name: "Car", ibeacon: BEACON_ID };
const problems = async (world) => (await ask(world, "GET", "/api/overview")).json.problems;

test("an id that a second tag starts to send is a problem, logged once, until that tag has its own", async () => {
  const world = await World.start({ devices: [CAR] });
  await world.pass(20, () => world.hear(M, { data: IBEACON }));
  expect(await problems(world)).toEqual([]);
  const withOther = (data) => () => world.hear(M, { data: IBEACON }).then(() => world.hear(OTHER, { data }));
  await world.pass(25, withOther(IBEACON));
  expect(await problems(world)).toEqual([
    { title: "Car shares its identity with another device", detail: expect.stringContaining(`${M} and ${OTHER}`) },
  ]);
  await world.pass(35, withOther(iBeacon(`${UUID}-258-1`)));
  expect(await problems(world)).toEqual([]);
  expect(world.logged("warn")).toEqual([expect.stringMatching(/^Car shares its identity/)]);
  expect(world.states("car").at(-1)).toBe("home");
});

test("an id whose minor moves on is a problem, though the new frames no longer match", async () => {
  const world = await World.start({ devices: [CAR] });
  await world.pass(4, (second) => world.hear(M, { data: iBeacon(`${UUID}-258-${772 + second}`) }));
  expect(await problems(world)).toEqual([
    { title: "Car has an identity that changes", detail: expect.stringContaining(`"mac: ${M}"`) },
  ]);
});

test("a Find My tracker's address is a problem as soon as it is heard", async () => {
  const world = await World.start();
  await world.hear(M, { data: FIND_MY });
  expect(world.logged("warn")).toEqual([expect.stringMatching(/^Keys has an identity that changes.*Find My device/)]);
});

test("a phone that takes its beacon id from address to address is no problem", async () => {
  const world = await World.start({ devices: [CAR] });
  await world.pass(40, (second) => world.hear(privateAddress(KEY, Math.floor(second / 10)), { data: IBEACON }));
  expect([await problems(world), world.logged("warn")]).toEqual([[], []]);
});
