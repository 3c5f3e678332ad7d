import { expect, test } from "vitest";
import { keysWith, load, mistakes } from "../helpers/config.js";

test("!secret and !env are read, and a missing one is named", () => {
  const options = { files: { "secrets.yaml": "mqtt_password: 0123" }, env: { WHO: "me" } };
  const { mqtt } = load("mqtt:\n  username: !env WHO\n  password: !secret mqtt_password", options).config;
  expect([mqtt.username, mqtt.password.reveal()]).toEqual(["me", "0123"]);
  expect(mistakes(keysWith("irk: !secret mqtt_pasword"), options)).toEqual([
    expect.stringMatching(/^config.yaml:3:5 .*Did you mean mqtt_password\?/),
  ]);
});

test.each([
  ["there is no secrets.yaml", undefined, /!secret needs the file secrets.yaml. Create it/],
  ["the file is only text", "nothing here", /secrets.yaml has no single value named "broker". Add it there/],
  ["the value is a list", "broker: [a, b]", /has no single value named "broker". Add it there/],
  ["the value cannot be read", "broker: *abc", /secrets.yaml:1:1 {2}broker: YAML reads a leading \* as an alias/],
])("a secret is explained when %s", (_name, secrets, message) => {
  const files = secrets ? { "secrets.yaml": secrets } : {};
  expect(mistakes("mqtt:\n  password: !secret broker", { files })).toEqual([expect.stringMatching(message)]);
});

test("a variable that !env cannot find is named", () => {
  expect(mistakes("mqtt:\n  username: !env WHO")).toEqual([
    'config.yaml:2:3  mqtt.username: the environment has no variable named "WHO". Set it.',
  ]);
});

test("!env_var is read as in Home Assistant, with its default", () => {
  const { node } = load("node:\n  name: !env_var WHO\n  room: !env_var ROOM Living room", {
    env: { WHO: "pi" },
  }).config;
  expect(node).toMatchObject({ name: "pi", room: "Living room" });
});

test("!include reads another file, which may have tags of its own, and scan's lines can still be appended", () => {
  const files = {
    "parts/devices.yaml": "- name: Keys\n  mac: !secret keys\n- !include bag.yaml",
    "parts/bag.yaml": "name: Bag\nadvertised_name: Bag",
    "secrets.yaml": "keys: C0:00:00:00:00:01",
  };
  const text = "devices: !include parts/devices.yaml\ndevices:\n  - {name: Cat, advertised_name: Cat}";
  expect(load(text, { files }).config.devices.map(({ id }) => id)).toEqual(["keys", "bag", "cat"]);
});

test("a path in an included file is relative to the config", () => {
  const { config, folder } = load("log: !include log.yaml", { files: { "log.yaml": "file: a.log" } });
  expect(config.log.file).toBe(`${folder}/a.log`);
});

test.each([
  ["has a mistake", "- name: Keys\n  mac: nonsense", /^devices.yaml:2:3 {2}devices\[0\].mac: /],
  ["is not YAML", "- name: a\n\tmac: b", /^devices.yaml:2:1 {2}YAML does not allow tabs/],
  ["is missing", undefined, /^config.yaml:1:1 {2}devices: devices.yaml: cannot be read: there is no such file/],
  ["includes the config", "!include config.yaml", /config.yaml would include itself/],
])("an included file that %s is named", (_name, text, message) => {
  const files = text ? { "devices.yaml": text } : {};
  expect(mistakes("devices: !include devices.yaml", { files })).toEqual([expect.stringMatching(message)]);
});

test("a tag that includes a folder is told what to write instead", () => {
  expect(mistakes("devices: !include_dir_merge_list devices")).toEqual([expect.stringMatching(/write !include FILE/)]);
});

test.each(["!secrets broker", "!Secret broker", "! secret broker"])("%s is taken for a typo of the tag", (value) => {
  expect(mistakes(`mqtt:\n  password: ${value}`)).toEqual([expect.stringMatching(/Did you mean !secret\?$/)]);
});
