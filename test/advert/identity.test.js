import { expect, test } from "vitest";
import {
  IDENTITY_KINDS,
  identityKeys,
  parseBeaconId,
  parseEddystoneId,
  sharesIdentity,
} from "../../src/advert/identity.ts";
import { parseIrk } from "../../src/advert/irk.ts";
import { BEACON_ID, KEY, M, OTHER } from "../helpers/adverts.js";

const UUID = BEACON_ID.slice(0, 36);

test("a beacon id may leave out its numbers, and an Eddystone id its instance", () => {
  expect(parseBeaconId(UUID.replaceAll("-", "").toUpperCase())).toBe(UUID);
  expect(parseEddystoneId("eddy:0102030405060708090A")).toBe("0102030405060708090a");
});

test("a wrong id is told what a right one looks like", () => {
  expect(() => parseBeaconId(UUID.slice(1))).toThrow(
    /is not a beacon id, which is a UUID with an optional -major-minor/,
  );
  expect(() => parseBeaconId(`${UUID}-1-65536`)).toThrow("major and minor go up to 65535");
  expect(() => parseEddystoneId("0102")).toThrow(/20 hex digits of namespace, then optionally 12 of instance/);
});

test("two entries are one device if they share an address, or a key in either byte order", () => {
  const backwards = Buffer.from(KEY, "hex").reverse().toString("hex");
  expect(sharesIdentity({ mac: [M, OTHER] }, { mac: [OTHER] })).toBe(true);
  expect(sharesIdentity({ irk: [parseIrk(KEY)] }, { irk: [parseIrk(backwards)] })).toBe(true);
  expect(sharesIdentity({ mac: [M] }, { mac: [OTHER], advertised_name: [M] })).toBe(false);
});

test("the strings on which stored fingerprints rest stay as they are", () => {
  const identities = Object.fromEntries(Object.keys(IDENTITY_KINDS).map((kind) => [kind, ["x"]]));
  expect(identityKeys({ ...identities, irk: [parseIrk(`ff${"00".repeat(15)}`)] })).toEqual([
    ...["mac", "classic", "ibeacon", "altbeacon", "eddystone", "advertised_name", "home_assistant"].map(
      (kind) => `${kind} x`,
    ),
    `${"00".repeat(15)}ff,ff${"00".repeat(15)}`,
  ]);
});
