import { expect, test } from "vitest";
import { M } from "../helpers/adverts.js";
import { runIn } from "../helpers/cli.js";
import { load, mistakes } from "../helpers/config.js";

const withPeople = (people) => `devices:\n  - {name: Keys, mac: "${M}"}\npeople: ${people}\n`;

test("a person's id is made from their name, and one device needs no list", () => {
  expect(load(withPeople("[{name: Zoë, devices: keys}, {name: Sam, id: s}]")).config.people).toEqual([
    { id: "zoe", name: "Zoë", devices: ["keys"] },
    { id: "s", name: "Sam", devices: [] },
  ]);
});

test.each([
  ["[{name: Keys}]", /config.yaml:3:10 +people\[0\]: has the id "keys", and so has devices\[0\]/],
  ["[{name: Al}, {name: AL}]", /people\[1\]: has the id "al", and so has people\[0\]/],
  ["[{name: Al, devices: [keys]}, {name: Bo, devices: [keys]}]", /people\[1\].devices: has keys, and so has Al/],
  ["[{name: Household}]", /cannot have the id "household"/],
  ["[{devices: [keys]}]", /people\[0\].name: is missing/],
  ["[{name: Al, devices: [My Keys]}]", /Try "my_keys"/],
  ["[{name: Al, device_trackers: [keys]}]", /Did you mean devices\?/],
])("people: %s is refused", (people, cure) => {
  expect(mistakes(withPeople(people))).toEqual([expect.stringMatching(cure)]);
});

test("check lists people, and fails on a device that does not exist", async () => {
  const check = (people) => runIn({ "config.yaml": withPeople(people) }, "check");
  expect((await check("[{name: Al, devices: keys}]")).stdout).toMatch(
    /1 device, 1 person.*\n.*\n {2}al +Al, a person with keys/,
  );
  expect(await check("[{name: Al, devices: kyes}]")).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/Al has "kyes".*Did you mean keys\?/),
  });
  expect((await check("[{name: Al, devices: bicycle}]")).stderr).toContain("Add the device");
});

test("timeout on a device suggests stale_timeout", () => {
  expect(mistakes(`devices:\n  - {name: Keys, mac: "${M}", timeout: 3m}`)).toEqual([
    expect.stringContaining("Did you mean stale_timeout?"),
  ]);
});
