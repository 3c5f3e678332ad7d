// Reads text files that people have edited, whatever encoding and line endings their editor used.

import { closeSync, openSync, readSync } from "node:fs";
import { fileFault, InputError } from "./errors.ts";

/** A config with a thousand devices takes a tenth of this. */
const TEXT_FILE_LIMIT = 2 * 1024 * 1024;

/** The Unicode encoding that a file's first bytes show. Our formats start with ASCII, so UTF-16 has a NUL there. */
export function sniffEncoding(start: Uint8Array): "utf-8" | "utf-16le" | "utf-16be" | "utf-32" {
  const [a, b, c, d] = start;
  if ((a === 0 && b === 0) || (c === 0 && d === 0)) return "utf-32";
  if ((a === 0xff && b === 0xfe) || b === 0) return "utf-16le";
  if ((a === 0xfe && b === 0xff) || a === 0) return "utf-16be";
  return "utf-8";
}

function decode(bytes: Buffer, path: string, warn: (problem: string) => void): string {
  const encoding = sniffEncoding(bytes);
  if (encoding === "utf-32") throw new InputError(`${path}: this is UTF-32, or not text at all. Save it as UTF-8.`);
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    if (encoding !== "utf-8") throw new InputError(`${path}: this is damaged UTF-16, or not text. Save it as UTF-8.`);
    const line = bytes.toString().split("\ufffd")[0]?.split("\n").length;
    warn(
      `${path}:${line}: this is not UTF-8, so the file is read as Windows-1252. If names come out wrong, save it as UTF-8.`,
    );
    // Without `stream`, Node 20 decodes Windows-1252 as Latin-1 and loses curly quotes and the euro sign.
    return new TextDecoder("windows-1252").decode(bytes, { stream: true }).replace(/^ï»¿/, "");
  }
}

/** Reads up to one byte past the limit, so that a pipe or a device file cannot fill the memory. */
function readLimited(path: string, limit: number): Buffer {
  const file = openSync(path, "r");
  try {
    const buffer = Buffer.allocUnsafeSlow(limit + 1);
    let size = 0;
    for (let read = 1; read > 0 && size < buffer.length; size += read) {
      read = readSync(file, buffer, size, buffer.length - size, null);
    }
    return buffer.subarray(0, size);
  } finally {
    closeSync(file);
  }
}

/** Returns the text with every line ending in `\n`. */
export function readTextFile(path: string, warn: (problem: string) => void, limit = TEXT_FILE_LIMIT): string {
  let bytes: Buffer;
  try {
    bytes = readLimited(path, limit);
  } catch (error) {
    throw new InputError(`${path}: cannot be read: ${fileFault(error)}.`);
  }
  if (bytes.length > limit) {
    throw new InputError(
      `${path}: is larger than the limit of ${limit / 1024 ** 2} MB. Check that it is the right file.`,
    );
  }
  return (
    decode(bytes, path, warn)
      .replace(/\r*\n|\r/g, "\n")
      // Examples copied from a web page are often indented with no-break spaces.
      .replace(/^[ \u00a0-]+|:\u00a0/gm, (layout) => layout.replaceAll("\u00a0", " "))
  );
}
