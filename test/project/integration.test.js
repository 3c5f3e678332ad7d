import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { VERSION } from "../../src/support/version.ts";
import { ROOT } from "../helpers/program.js";

// What Home Assistant's integration does is tested in test/integration/home-assistant/.

const read = (path) => readFileSync(join(ROOT, path), "utf8");

test("the integration has the package's version", () => {
  expect(JSON.parse(read("custom_components/inrange/manifest.json")).version).toBe(VERSION);
});

test("HACS, the guide and the rig name the oldest Home Assistant that the integration accepts", () => {
  const [, year, month] = /OLDEST_CORE: Final = \((\d+), (\d+)\)/.exec(read("custom_components/inrange/const.py"));
  expect(JSON.parse(read("hacs.json")).homeassistant).toBe(`${year}.${month}.0`);
  expect(read("docs/guides/proxies.md")).toContain(`Home Assistant ${year}.${month} or later`);
  expect(read("test/integration/home-assistant/rig.sh")).toContain(`homeassistant==${year}.${month}.0`);
});
