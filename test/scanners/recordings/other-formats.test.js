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
  ["btmon's text in colour", "\u001b[0;35m> HCI Event: LE Meta Event\u001b[0m (0x3e)\n", /btmon's text/],
  ["a part of btmon's text", `      LE Advertising Report (0x02)\n        Address: ${M}\n`, /btmon's text/],
  ["hcitool's text", `LE Scan ...\n${M} Tag\n`, /hcitool's text/],
  ["PacketLogger's file", bytes("1c000000804f3a6510270000fc"), /PacketLogger/],
  ["a table", `t,address,rssi\n1,${M},-60\n`, /a table, such as CSV. Write each row/],
  ["an object around the adverts", JSON.stringify({ adverts: ADVERTS }), /one JSON object.*jq -c/],
  ["indented objects", ADVERTS.map((advert) => JSON.stringify(advert, undefined, 2)).join("\n"), /indented JSON/],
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

test.each([
  ["whose brackets share a line with an advert", (lines) => `[${lines.join(",\n")}]`],
  ["with a list of its own in each line", (lines) => lines.join("\n").replaceAll('{"t"', '{"services":[{"id":1}],"t"')],
])("a recording %s is read whole", async (_name, join) => {
  const capture = join([1, 2, 3].map((t) => JSON.stringify({ t, address: `C0:00:00:00:00:0${t}`, rssi: -60 })));
  const { stdout, stderr } = await runIn({ capture }, "scan", "--from", "capture");
  expect([stdout.match(/mac: C0/g).length, stderr.includes("skipped")]).toEqual([3, false]);
});
