import { expect, test } from "vitest";
import { M } from "../helpers/adverts.js";
import { ask } from "../helpers/api.js";
import { HOLD, House, TIMEOUT } from "../helpers/house.js";

test("a departure that waited for a dead scanner is still one when the owner does without that scanner", async () => {
  const house = await House.with(["attic"], {
    rules: [{ when: "nobody_home", do: { publish: "said", payload: "{name}" } }],
  });
  await house.satellite("attic").kill();
  await house.move(M).live(HOLD + TIMEOUT + 5);
  await house.gateway.reload(house.config(house.settings));
  await ask(house, "PATCH", "/api/scanners", { name: "attic", needed: false });
  await house.live(TIMEOUT + 5);
  expect(house.broker.changes("said")).toEqual(["Keys"]);
});
