// Splits a JSON Lines recording into its lines, whatever its encoding and line endings.

import { sniffEncoding } from "../../support/encoding.ts";
import { InputError, messageOf } from "../../support/errors.ts";
import { type ChunkParser, isAdvert, parseLine, type RecordedLine } from "./format.ts";

/** This leaves ample room, as the longest advert takes 3,300 characters. */
const LONGEST_LINE = 1024 * 1024;
/**
 * Scanners' clocks and queues put lines slightly out of order. A longer step back means that two recordings were
 * joined.
 */
const OUT_OF_ORDER_S = 60;

/** A JSON array that has one advert a line differs only by its brackets and commas. */
function withoutArrayMarks(line: string): string {
  return line.startsWith("{") && line.endsWith("}") ? line : line.replace(/^\[\s*(?=\{)|(?<=\})\s*[,\]]$/g, "");
}

export function jsonLinesParser(start: Buffer, path: string, warn: (problem: string) => void): ChunkParser {
  const encoding = sniffEncoding(start);
  if (encoding === "utf-32") throw new InputError(`${path}: this is UTF-32, or not a recording. Save it as UTF-8.`);
  const decoder = new TextDecoder(encoding);
  let rest = "";
  let lineNumber = 0;
  let latest = -Infinity;
  let warnedOfEncoding = false;

  return (chunk) => {
    const text = rest + decoder.decode(chunk, { stream: chunk !== undefined });
    // A CR at the very end may be half of a CRLF.
    const lines = text.includes("\r")
      ? text.split(/\r+\n|\r(?!\r*$)/).flatMap((part) => part.split("\n"))
      : text.split("\n");
    rest = chunk ? (lines.pop() ?? "") : "";
    if (rest.length > LONGEST_LINE) {
      throw new InputError(
        `${path}:${lineNumber + lines.length + 1}: this line is over 1 MB. A recording has one advert a line.`,
      );
    }
    const parsed: RecordedLine[] = [];
    for (const raw of lines) {
      lineNumber++;
      const line = raw.trim();
      if (line === "" || line === "\u001a") continue;
      try {
        const one = parseLine(withoutArrayMarks(line));
        if (one.t < latest - OUT_OF_ORDER_S) {
          throw new InputError(`"t" goes back from ${latest} to ${one.t}. Sort the lines by time`);
        }
        if (!warnedOfEncoding && isAdvert(one) && one.scanner?.includes("\ufffd")) {
          warnedOfEncoding = true;
          warn(`${path}:${lineNumber}: a scanner's name is not valid UTF-8. Save the file as UTF-8.`);
        }
        latest = Math.max(latest, one.t);
        parsed.push(one);
      } catch (error) {
        warn(`${path}:${lineNumber}: ${messageOf(error)}. The line was skipped.`);
      }
    }
    return parsed;
  };
}
