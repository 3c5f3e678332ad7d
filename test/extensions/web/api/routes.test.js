import { expect, test } from "vitest";
import { M } from "../../../helpers/adverts.js";
import { ask } from "../../../helpers/api.js";
import { World } from "../../../helpers/world.js";

test("history gives each change with its reason, and forgets what is older than a day", async () => {
  const world = await World.start();
  const changes = async () =>
    (await ask(world, "GET", "/api/devices/keys")).json.changes.map(({ state, reason }) => `${state}: ${reason}`);
  await world.hear(M, { rssi: -61 });
  await world.pass(70);
  expect(await changes()).toEqual(["home: heard at -61 dBm", expect.stringMatching(/^not_home: .*60 s/)]);
  world.clock.advanceTo(world.clock.now() + 25 * 3_600_000);
  await world.pass(10);
  await world.hear(M);
  expect((await changes()).filter((change) => change.includes("-61"))).toEqual([]);
});
