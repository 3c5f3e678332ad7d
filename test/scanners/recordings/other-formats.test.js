import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { M } from "../../helpers/adverts.js";
import { runIn } from "../../helpers/cli.js";

const bytes = (hex) => Buffer.from(hex.padEnd(200, "0"), "hex");
const ADVERTS = [1, 2].map((t) => ({ t, address: M, rssi: -60 }));
const BTMON = `Bluetooth monitor ver 5.66\n> HCI Event: LE Meta Event (0x3e) plen 12\n        Address: ${M}\n`;

test.each([
  ["pcap", bytes("d4c3b2a102000400"), /a pcap capture. Convert it with `editcap -F btsnoop/],
  ["big-endian pcap with nanoseconds", bytes("a1b23c4d00020004"), /a pcap capture/],
  ["gzipped pcapng", gzipSync(bytes("0a0d0d0a1c0000004d3c2b1a")), /a pcapng capture. Convert it with `editcap/],
  ["a zipped bug report", bytes("504b03041400"), /a zip file.*btsnoop_hci.log/],
  ["xz", bytes("fd377a585a00"), /an xz file. Unpack it/],
  ["btmon's text", BTMON, /btmon's text. Record with `btmon -w FILE`/],
  ["btmon's text, saved by PowerShell", Buffer.from(`\ufeff${BTMON}`, "utf16le"), /btmon's text/],
  ["bluetoothctl's text", `[\u001b[0;92mNEW\u001b[0m] Device ${M} Tag\n`, /bluetoothctl's text/],
  ["a JSON array on one line", JSON.stringify(ADVERTS), /one JSON array.*jq -c/],
  ["an indented JSON array", JSON.stringify(ADVERTS, undefined, 2), /one JSON array.*jq -c/],
])("%s is named in one line, with the way to a format that is read", async (_name, capture, advice) => {
  const { code, stderr } = await runIn(
    { capture, "config.yaml": `devices: [{name: Keys, mac: "${M}"}]` },
    "replay",
    "capture",
  );
  expect([code, stderr.trim().split("\n")]).toEqual([2, [expect.stringMatching(advice)]]);
});

test("a JSON array with one advert a line is still read", async () => {
  const capture = `[\n${ADVERTS.map((advert) => JSON.stringify(advert)).join(",\n")}\n]\n`;
  expect((await runIn({ capture }, "scan", "--from", "capture")).stdout).toContain(`mac: ${M}`);
});
