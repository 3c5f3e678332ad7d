import { expect, test } from "vitest";
import { BEACON_ID, field, IBEACON, KEY_ADDRESSES, M, named } from "../../helpers/adverts.js";
import { jsonLines, recording, runIn } from "../../helpers/cli.js";

test("what it prints works when pasted, whatever devices call themselves", async () => {
  const walk = recording([
    { t: 0, address: KEY_ADDRESSES[0], address_type: "random", rssi: -50, data: IBEACON },
    { t: 0, address: M, rssi: -60, data: named('\u001b[2J"x": #\n- y') },
    { t: 0, address: KEY_ADDRESSES[1], address_type: "random", rssi: -70 },
  ]);
  const { stdout } = await runIn({ walk }, "scan", "--from", "walk");
  expect(stdout).toContain(`ibeacon: ${BEACON_ID}`);
  expect(stdout).toMatch(new RegExp(`which rotate.*\\n.*${KEY_ADDRESSES[1]}`));
  expect(stdout).not.toContain("\u001b");
  const replayed = await runIn({ walk, "config.yaml": stdout }, "replay", "walk", "--json");
  expect(jsonLines(replayed.stdout).filter(({ state }) => state === "home")).toHaveLength(2);
});

test("an encrypted BTHome sensor is said to give no readings", async () => {
  const lineOf = async (flags) => {
    const walk = recording([{ t: 0, address: M, rssi: -60, data: field(0x16, `d2fc${flags}0164a1b2c3d4e5f60718`) }]);
    return (await runIn({ walk }, "scan", "--from", "walk")).stdout.match(/.*BTHome sensor.*/)[0];
  };
  expect(await lineOf("41")).toMatch(/encrypted, so it gives no readings/);
  expect(await lineOf("40")).not.toMatch(/encrypted/);
});
