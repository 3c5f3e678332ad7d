// Recognises the captures that are not read, and says how to get one that is.

import { sniffEncoding } from "../../support/encoding.ts";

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
];

const TEXT: readonly (readonly [start: RegExp, advice: string])[] = [
  [/^(?:HCI sniffer|> 04 3E )/im, `hcidump's text. ${RECORD}`],
  [/^(?:Bluetooth monitor ver|[<>] HCI (?:Event|Command):|= (?:New Index|Note):|@ MGMT )/m, `btmon's text. ${RECORD}`],
  [/\[\S{0,12}(?:NEW|CHG)\S{0,12}\] (?:Device|Controller) /, `bluetoothctl's text. ${RECORD}`],
  [/^== dumpstate: /m, "the text of an Android bug report. Name the btsnoop_hci.log from its zip file"],
  [/^\s*\[\s*\{/, "one JSON array. Write one advert a line, with `jq -c '.[]' FILE`"],
];

/** Returns what the file is, with the cure, if its first bytes show a format that is not read. */
export function otherFormat(start: Buffer): string | undefined {
  const hex = start.toString("hex", 0, 512);
  const binary = BINARY.find(([pattern]) => pattern.test(hex))?.[1];
  const encoding = sniffEncoding(start);
  if (binary || encoding === "utf-32") return binary;
  const text = new TextDecoder(encoding).decode(start.subarray(0, 8192));
  // Lines that are whole objects can be read, whatever stands around them.
  if (/^[ \t]*\{.*"address".*\},?[ \t\r]*$/m.test(text) || /^\s*\{/.test(text)) return undefined;
  return TEXT.find(([pattern]) => pattern.test(text))?.[1];
}
