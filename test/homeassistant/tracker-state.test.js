import { expect, test } from "vitest";
import { M } from "../helpers/adverts.js";
import { KEYS, World } from "../helpers/world.js";

test.each(["devices/keys", "people/sam"])(
  "%s enters and leaves the zone only once its state has changed",
  async (whose) => {
    const world = await World.start({ devices: [KEYS], people: [{ name: "Sam", devices: ["keys"] }] });
    await world.pass(70);
    const from = world.broker.messages.length;
    await world.hear(M);
    await world.pass(70);
    const steps = world.broker.messages.slice(from).flatMap(({ topic, payload }) => {
      if (topic === `inrange/${whose}/state`) return payload;
      return topic === `inrange/${whose}/attributes` ? `[${JSON.parse(payload).in_zones}]` : [];
    });
    expect(steps.join(" ")).toMatch(/^\[\] home( \[zone\.home\])+ not_home( \[\])+$/);
  },
);
