import { expect, test } from "vitest";
import { KEY, M, PHONE } from "../helpers/adverts.js";
import { keysWith, load, mistakes } from "../helpers/config.js";

const UUID = "e2c56db5-dffb-48d2-b060-d0f5a71096e0";

test("any name gives a stable id, and is kept intact", () => {
  const names = ["Zoë's tag #1/+", "鍵", "a b"];
  const { devices } = load(
    `devices:\n${names.map((name, n) => `  - {name: "${name}", mac: c0000000000${n}}`).join("\n")}`,
  ).config;
  expect(devices.map(({ name }) => name)).toEqual(names);
  expect(devices.map(({ id }) => id)).toEqual(["zoe_s_tag_1", "id_1c59564e", "a_b"]);
});

test("a key written as a list of bytes is one key", () => {
  const bytes = KEY.match(/../g).map((pair) => `0x${pair}`);
  const { irk } = load(keysWith(`irk: [${bytes.join(", ")}]`)).config.devices[0];
  expect(irk.map((key) => key.reveal().toString("hex"))).toEqual([KEY]);
});

test("a device's own setting beats the shared one, even when it is auto", () => {
  const text = `presence: {stale_timeout: 60, min_rssi: -80}\n${keysWith(`mac: ${M}\n    stale_timeout: Auto`)}`;
  expect(load(text).config.devices[0]).toMatchObject({ stale_timeout: "auto", min_rssi: -80 });
});

test.each([
  [`mac: ${M}\n    icon: key`, /icon: "key" is not an icon. Write it like mdi:key/],
  [`mac: ${M}\n    id: My Keys`, /id: may hold only a-z, 0-9 and _. Try "my_keys"/],
  [`mac: ${M}\n    payload_home: None`, /payload_home: cannot be empty or "None"/],
  [
    `classic: ["${PHONE}", 0a1b2c3d-0000-4000-8000-00000000abcd]`,
    /classic\[1\]: is not an address. `inrange scan --classic`/,
  ],
])("a device with %j is a mistake", (lines, message) => {
  expect(mistakes(keysWith(lines))).toEqual([expect.stringMatching(message)]);
});

test.each([
  ["mac: BLE_c0:00:00:00:00:01", { mac: ["C0:00:00:00:00:01"] }],
  ["classic: bt_C0:00:00:00:00:01", { classic: ["C0:00:00:00:00:01"] }],
  [`ibeacon: ${UUID}_258_772_C0:00:00:00:00:01`, { ibeacon: [`${UUID}-258-772`] }],
  [`ibeacon: ${UUID.replaceAll("-", "").toUpperCase()}_258_772`, { ibeacon: [`${UUID}-258-772`] }],
  ["advertised_name: a\n    stale_timeout: {minutes: 3}", { stale_timeout: 180_000 }],
  ["advertised_name: a\n    max_timeout:\n      hours: 1\n      seconds: 30", { max_timeout: 3_630_000 }],
])("%j is read as Home Assistant means it", (lines, device) => {
  expect(load(keysWith(lines)).config.devices).toMatchObject([device]);
});

test.each([
  ["mac: BT_C0:00:00:00:00:01", /Put it under classic/],
  ["classic: BLE_C0:00:00:00:00:01", /Put it under mac/],
  [`mac: ${UUID}_258_772`, /Put it under ibeacon/],
  ["mac: 'C0:00:00:00:00:01:'", /is not an address, which looks like/],
  ["advertised_name: a\n    stale_timeout: {moons: 3}", /is not a duration/],
  ["advertised_name: a\n    stale_timeout: {minutes: [3]}", /is not a duration/],
])("%j is told where it belongs, or what is wrong", (lines, message) => {
  expect(mistakes(keysWith(lines))).toEqual([expect.stringMatching(message)]);
});

test.skipIf(process.platform === "darwin")("a UUID under mac gets a warning that names ibeacon", () => {
  expect(load(keysWith(`mac: ${UUID}`)).warnings).toEqual([expect.stringMatching(/config.yaml:3:5 .*under ibeacon/)]);
});
