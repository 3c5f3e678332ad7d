import { expect, test } from "vitest";
import { PHONE } from "../../helpers/adverts.js";
import { speaking } from "../../helpers/compat.js";
import { until } from "../../helpers/wait.js";

test("a request for an adapter that this computer lacks is answered by the scanners, with a warning", async () => {
  const { world, said } = await speaking({ bt_monitor: { topic: "bt", publisher_id: "garage" } }, { devices: [] });
  await world.publish("bt/cmd", {
    cmd: "scan",
    Adapter: "hci93",
    DeviceName: "Pixel",
    Address: PHONE,
    ScansForAway: 2,
  });
  expect(await until(() => said("bt/garage/Pixel")[0])).toMatchObject({ Confidence: "100" });
  expect(world.logged("warn")).toEqual([expect.stringMatching(/names hci93, but inrange's scanners are asked/)]);
});
