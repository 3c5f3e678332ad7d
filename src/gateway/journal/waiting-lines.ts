// The journal's lines that wait for their write. They are mirrored in shared memory, where they outlive a killed
// process, and where `inrange why` and `inrange backup` find them.

import { join } from "node:path";
import type { DataFolder } from "../../io/storage/disk.ts";
import type { MemoryCopy } from "../../io/storage/memory-copy.ts";
import { dayOfFile, JOURNAL_FOLDER } from "./format.ts";

export interface WaitingLine {
  readonly file: string;
  readonly text: string;
}

export function waitingCopy({ path, disk }: DataFolder): MemoryCopy {
  return disk.memoryCopyOf(join(path, JOURNAL_FOLDER));
}

export function formatWaiting(lines: readonly WaitingLine[]): string {
  return lines.map(({ file, text }) => `${file}\t${text}\n`).join("");
}

export function readWaiting(folder: DataFolder): WaitingLine[] {
  return (waitingCopy(folder).read()?.text.split("\n") ?? []).flatMap((line) => {
    const [file = "", text] = line.split("\t");
    return text && dayOfFile(file) ? { file, text } : [];
  });
}
