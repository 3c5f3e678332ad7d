// Recognises the captures that are not read, and says how to get one that is.

import { stripVTControlCharacters } from "node:util";
import { sniffEncoding } from "../../support/encoding.ts";
import { parseObject } from "../../support/json.ts";

const FROM_WIRESHARK =
  "Convert it with `editcap -F btsnoop FILE capture.btsnoop`, if it was captured on an HCI interface";
const RECORD = "Record with `btmon -w FILE` or `inrange scan --json`";
const UNPACK = "Unpack it, and name the capture inside";

/** The first bytes of a file in hex, and what it then is. */
const BINARY: readonly (readonly [start: RegExp, advice: string])[] = [
  [/^(?:a1b2c3d4|d4c3b2a1|a1b23c4d|4d3cb2a1)/, `a pcap capture. ${FROM_WIRESHARK}`],
  [/^0a0d0d0a.{8}(?:1a2b3c4d|4d3c2b1a)/, `a pcapng capture. ${FROM_WIRESHARK}`],
  [
    /^504b0(?:304|506)/,
    "a zip file. Unpack it. An Android bug report has its capture in btsnoop_hci.log, under FS/data",
  ],
  [/^425a68/, `a bzip2 file. ${UNPACK}`],
  [/^fd377a585a00/, `an xz file. ${UNPACK}`],
  [/^28b52ffd/, `a Zstandard file. ${UNPACK}`],
  [/^377abcaf271c/, `a 7-Zip file. ${UNPACK}`],
  [/^.{514}7573746172/, `a tar file. ${UNPACK}`],
  // It has no header. Each record starts with its length, a time and a type.
  [
    /^(?:0000.{4}|.{4}0000)(?!000000|..000000).{16}(?:0[0-3]|f[b-f])/,
    `probably a capture by Apple's PacketLogger. ${RECORD}`,
  ],
];

const TEXT: readonly (readonly [start: RegExp, advice: string])[] = [
  [/^(?:HCI sniffer|> 04 3E )/im, `hcidump's text. ${RECORD}`],
  [
    /^(?:Bluetooth monitor ver|[<>] HCI (?:Event|Command):|= (?:New Index|Note):|@ MGMT | *LE (?:Extended )?Advertising Report)/m,
    `btmon's text. ${RECORD}`,
  ],
  [/\[\S{0,12}(?:NEW|CHG)\S{0,12}\] (?:Device|Controller) /, `bluetoothctl's text. ${RECORD}`],
  [/^LE Scan \.\.\.|^(?:[0-9A-F]{2}:){5}[0-9A-F]{2} \(unknown\)/m, `hcitool's text. ${RECORD}`],
  [
    /^== dumpstate: |BEGIN:BTSNOOP_LOG_SUMMARY/m,
    "the text of an Android bug report. Name the btsnoop_hci.log from its zip file",
  ],
  [/^\s*\[\s*\{/, "one JSON array. Write one advert a line, with `jq -c '.[]' FILE`"],
  [/^\s*\{\s*"\w+"\s*:\s*\[\s*\{/, "one JSON object. Write one advert a line, with `jq -c '.[][]' FILE`"],
  [/^\s*\{[ \t\r]*\n/, "indented JSON. Write one advert a line, with `jq -c . FILE`"],
  [
    /^(?=.*[,;\t])[^{\n]*\b(?:address|mac|rssi|source)\b.*\r?\n.*[,;\t]/i,
    'a table, such as CSV. Write each row as a line like {"t":12.5,"address":"C0:00:00:00:00:01","rssi":-61}',
  ],
];

/** Returns what the file is, with the cure, if its first bytes show a format that is not read. */
export function otherFormat(start: Buffer): string | undefined {
  const hex = start.toString("hex", 0, 512);
  const binary = BINARY.find(([pattern]) => pattern.test(hex))?.[1];
  const encoding = sniffEncoding(start);
  if (binary || encoding === "utf-32") return binary;
  const text = stripVTControlCharacters(new TextDecoder(encoding).decode(start.subarray(0, 8192)));
  // Lines that are whole objects can be read, whatever stands around them.
  if (text.split(/[\r\n]/).some((line) => parseObject(line.trim().replace(/,$/, ""))?.address)) return undefined;
  return TEXT.find(([pattern]) => pattern.test(text))?.[1];
}
