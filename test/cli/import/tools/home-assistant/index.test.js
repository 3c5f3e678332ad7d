import { expect, test } from "vitest";
import { KEY, KEY_ADDRESSES, M } from "../../../../helpers/adverts.js";
import { imported, sampleFiles } from "../../../../helpers/import.js";

const UUID = "e2c56db5-dffb-48d2-b060-d0f5a71096e0";
const stored = (list, rows) => JSON.stringify({ data: { [list]: rows } });

test("every kind of Bluetooth tracker comes with its name and its person, and Bermuda's offsets too", () => {
  const { settings, notes } = imported("home-assistant", sampleFiles("home-assistant"));
  expect(settings).toMatchObject({
    scanners: { adjust: [{ name: "02:00:5E:00:01:02", rssi_offset: -4.5 }] },
    devices: [
      { id: "keys", name: "Car keys", mac: M, stale_timeout: "180s" },
      { id: "sam_phone", classic: "AA:BB:CC:00:00:01" },
      { name: "Alex's iPhone", irk: KEY },
      { name: "Car", ibeacon: `${UUID}-258-772` },
      { name: "Dog", mac: "C0:00:00:00:00:02" },
    ],
    people: [
      { name: "Alex", devices: ["alex_s_iphone", "keys"] },
      { name: "Sam", devices: ["sam_phone", "car"] },
    ],
  });
  expect(notes).toMatch(/passer_by was left out, as it is not tracked.\n.*:17: an entry was left out/);
});

test("nothing else from the folder is printed, whichever importer is tried on it", () => {
  const files = { ...sampleFiles("home-assistant"), "private.yaml": "private: 1", "secrets.yaml": "private: hunter2" };
  const { text, notes } = imported("home-assistant", files);
  expect(text + notes.replace("keep it private", "")).not.toMatch(/private|hunter2|secrets|laptop/i);
  expect(() => imported("sensorReporter", files)).toThrow(
    /^[^\n]*has no config of sensorReporter.*\n.*files of home-assistant/,
  );
});

test("a damaged file is named, and none of it is quoted", () => {
  const files = { ".storage/core.config_entries": '{"data": {"password": hunter2' };
  expect(() => imported("home-assistant", files)).toThrow(
    /core.config_entries: this is not the JSON that Home Assistant writes. Copy the file again.$/,
  );
});

test("beacons that share their maker's id go by their addresses, in a registry of several megabytes", () => {
  const beacon = (n) => ({ name: "Tag", identifiers: [["ibeacon", `${UUID}_0_0_C0:00:00:00:00:0${n}`]] });
  const lamps = Array(30_000).fill({ name: "x".repeat(100), identifiers: [["hue", "1"]] });
  const { settings } = imported("home-assistant", {
    ".storage/core.device_registry": stored("devices", [beacon(1), ...lamps, beacon(2)]),
  });
  expect(settings.devices).toEqual([
    { name: "Tag", mac: M },
    { name: "Tag 2", mac: "C0:00:00:00:00:02" },
  ]);
});

test.each([
  ["0:03", 180_000],
  ["00:03:30", 210_000],
  ["1:30", 90_000],
  ["0", 1000],
])(
  "a consider_home of %s is read as Home Assistant reads it, and a person may share their device's name",
  (time, ms) => {
    const { config } = imported("home-assistant", {
      "known_devices.yaml": `alex: {mac: ble_${M}, track: yes, consider_home: ${time}}\nother: {picture: !secret gone}`,
      ".storage/person": stored("items", [{ name: "Alex", device_trackers: ["device_tracker.alex"] }]),
    });
    expect(config).toMatchObject({
      devices: [{ stale_timeout: ms }],
      people: [{ id: "alex_person", devices: ["alex"] }],
    });
  },
);

test("a phone that was seen at several rotating addresses is one beacon", () => {
  const rows = KEY_ADDRESSES.map((address) => ({
    name: "Phone",
    identifiers: [["ibeacon", `${UUID}_1_2_${address}`]],
  }));
  expect(
    imported("home-assistant", { ".storage/core.device_registry": stored("devices", rows) }).settings.devices,
  ).toEqual([{ name: "Phone", ibeacon: `${UUID}-1-2` }]);
});

test("configuration.yaml is not taken for another tool's file, whatever is in it", () => {
  const { text, notes } = imported(
    undefined,
    { "configuration.yaml": "prometheus:\nprivate_alarm: 1" },
    "configuration.yaml",
  );
  expect([text.split("\n")[0], notes.includes("private_alarm")]).toEqual(["# Imported from home-assistant.", false]);
});

test.each([KEY, `${KEY}_device_tracker`])("a phone keeps its person, and no digit of its key: %#", (unique_id) => {
  const { settings, notes } = imported("home-assistant", {
    ".storage/core.config_entries": stored("entries", [
      { domain: "private_ble_device", title: "Pixel", data: { irk: KEY } },
    ]),
    ".storage/core.device_registry": stored("devices", [
      { name: `Private BLE Device ${KEY.slice(0, 6)}`, identifiers: [["private_ble_device", KEY]] },
    ]),
    ".storage/core.entity_registry": stored("entities", [
      { platform: "private_ble_device", entity_id: "device_tracker.pixel", unique_id },
    ]),
    ".storage/person": stored("items", [{ name: "Alex", device_trackers: ["device_tracker.pixel"] }]),
  });
  expect(settings).toMatchObject({ devices: [{ name: "Pixel" }], people: [{ name: "Alex", devices: ["pixel"] }] });
  expect(notes).not.toContain(KEY.slice(0, 6));
});

test("a key of known_devices.yaml gives the id that Home Assistant makes of it", () => {
  const { config } = imported("home-assistant", {
    "known_devices.yaml": `Bob Pixel: {name: Pixel 7, mac: BT_${M}, track: true}`,
    ".storage/person": stored("items", [{ name: "Bob", device_trackers: ["device_tracker.bob_pixel"] }]),
  });
  expect(config).toMatchObject({ devices: [{ id: "bob_pixel" }], people: [{ devices: ["bob_pixel"] }] });
});

test("another tracker's id is not named, even if it is there twice or is malformed", () => {
  const { notes } = imported("home-assistant", { "known_devices.yaml": "nas: {mac: a}\nnas: {mac: b}\nlaptop: [1]" });
  expect(notes).toMatch(/:2:1 {2}a key is also set/);
  expect(notes).toMatch(/:3: an entry was left out/);
  expect(notes).not.toMatch(/nas|laptop/);
});

test.each([".storage", ".storage/core.config_entries"])("naming %s imports the folder around it", (path) => {
  const files = sampleFiles("home-assistant");
  expect(imported(undefined, files, path).text).toBe(imported(undefined, files).text);
});
