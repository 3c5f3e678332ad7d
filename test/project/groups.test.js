import { join } from "node:path";
import { expect, test } from "vitest";
import { filesOf, GROUPS, groupOf } from "../groups.js";
import { ROOT } from "../helpers/program.js";

test.each([
  ["project/simulator.test.js", "simulator"],
  ["helpers/cli.js", "programs"],
  ["helpers/rig.js", "programs"],
  ["helpers/terminal.js", "programs"],
  ["helpers/world.js", "hubs"],
  ["helpers/house.js", "hubs"],
  ["helpers/web-server.js", "hubs"],
  ["helpers/docs.js", "pure"],
  ["helpers/config.js", "pure"],
])("whatever imports %s is in the group %s, unless it needs more", (file, group) => {
  expect(groupOf(join(ROOT, "test", file))).toBe(group);
});

test("no group is empty, and none has a suite that needs real peers", () => {
  for (const group of GROUPS) expect(filesOf([group]), group).not.toEqual([]);
  expect(filesOf(GROUPS).filter((file) => file.includes("/integration/"))).toEqual([]);
});

test("a misspelt group is refused, with the names of the real ones", () => {
  expect(() => filesOf(["hub"])).toThrow(/no group "hub".*hubs, pure/);
});
