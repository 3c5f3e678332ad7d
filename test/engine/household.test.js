import { mkdirSync, writeFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { M } from "../helpers/adverts.js";
import { ask } from "../helpers/api.js";
import { dataFile, installFixture } from "../helpers/disk.js";
import { eventsSent } from "../helpers/home-assistant.js";
import { HOLD, House, PRESENCE, TIMEOUT } from "../helpers/house.js";
import { DEVICES, ofPerson, PHONE } from "../helpers/people.js";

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

describe("roles and guest mode", () => {
  const sensors = ({ broker }) =>
    ["household", "residents"].map((whose) => broker.retained.get(`inrange/${whose}/state`));
  const withRole = (role) => ({ devices: DEVICES, people: [{ name: "Robin", devices: ["phone"], role }] });
  const command = async (house, payload, retain) => {
    await house.publish("inrange/household/guest_mode/set", payload, retain);
    await house.gateway.settings.edit(() => {});
    await house.live(3);
  };

  test.each([
    ["resident", ["home", "home"], "ON"],
    ["guest", ["home", "not_home"], "ON"],
    ["pet", ["not_home", "not_home"], "OFF"],
  ])("with only a %s at home, anyone and the residents are %j", async (role, states, occupancy) => {
    const house = await House.with([], withRole(role));
    await house.live(TIMEOUT + 3);
    expect([sensors(house), ofPerson(house, "room", "robin").at(-1)]).toEqual([states, "Hall"]);
    expect(house.broker.retained.get("inrange/rooms/hall/state")).toBe(occupancy);
  });

  test.each(["guest", "pet"])("making the one who is at home a %s does not empty the house at once", async (role) => {
    const house = await House.with([], withRole("resident"));
    await house.live(TIMEOUT + 3);
    await house.gateway.reload(house.config({ presence: PRESENCE, ...withRole(role) }));
    await house.live(TIMEOUT - 3);
    expect(sensors(house)).not.toContain("not_home");
    await house.live(6);
    expect(sensors(house)[1]).toBe("not_home");
  });

  test("someone whose only device does not count for the household is home, in a room", async () => {
    const house = await House.with([], { ...withRole(), devices: [{ ...DEVICES[0], household: false }, DEVICES[1]] });
    await house.live(TIMEOUT + 3);
    expect(["state", "room"].map((leaf) => ofPerson(house, leaf, "robin").at(-1))).toEqual(["home", "Hall"]);
    expect(house.household.state).toBe("not_home");
  });

  test("guest mode keeps someone home through a departure and a long stop, and its end is the last departure", async () => {
    const house = await House.with([]);
    await command(house, "ON");
    await house.move(PHONE).live(TIMEOUT + 3);
    await house.stop();
    await house.pass(3600);
    await house.start();
    await house.live(TIMEOUT + 3);
    expect([house.broker.changes("inrange/household/state").slice(-1), house.alarms()]).toEqual([["home"], []]);
    expect([sensors(house), house.household.reason]).toEqual([["home", "not_home"], "guest mode is on"]);
    await command(house, "OFF");
    expect([sensors(house), eventsSent(house)]).toEqual([
      ["not_home", "not_home"],
      ["keys left", "household last_left"],
    ]);
    expect(JSON.parse(house.broker.on("inrange/household/events/presence")[0].payload).who).toBe("Guest");
  });

  test("switching it off while a scanner is down does not empty the house", async () => {
    const house = await House.with(["attic"]);
    await command(house, "ON");
    await house.move(PHONE).live(TIMEOUT + 3);
    await house.satellite("attic").kill();
    await house.live(10);
    await command(house, "OFF");
    await house.live(200);
    expect(house.alarms()).toEqual([]);
  });

  test("version 1 of household.json and version 2 of people.json open whole, and a stored command is ignored", async () => {
    const house = await House.create();
    installFixture(house, "household-1.json", "household.json");
    installFixture(house, "people-2.json", "people.json");
    await house.publish("inrange/household/guest_mode/set", "OFF", true);
    await house.start({ devices: DEVICES });
    await command(house, "perhaps");
    expect((await ask(house, "GET", "/api/overview")).json).toMatchObject({
      guest_mode: true,
      people: [
        { role: "guest", away_when: "carried" },
        { role: "pet", away_when: "all" },
      ],
    });
    expect(house.logged("warn")).toEqual([expect.stringMatching(/Send ON or OFF/)]);
  });

  test("while it cannot be read whether guest mode is on, the house is not called empty", async () => {
    const house = await House.create();
    mkdirSync(dataFile(house));
    writeFileSync(dataFile(house, "household.json"), "{");
    await house.start({ presence: PRESENCE });
    await house.live(2 * TIMEOUT);
    expect([house.alarms(), house.gateway.problems.list()]).toMatchObject([[], [{ code: "guest_mode_unreadable" }]]);
    await command(house, "OFF");
    expect([house.household.state, house.gateway.problems.list()]).toEqual(["not_home", []]);
  });
});
