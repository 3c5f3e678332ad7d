import type { RecordedLine } from "../../scanners/recordings/format.ts";
import { readRecording } from "../../scanners/recordings/read.ts";
import { clearProgress, progressLine } from "../../support/progress.ts";
import { count } from "../../support/text.ts";
import { drained, warn } from "./setup.ts";

/** Gives `take` a recording's lines, a batch at a time, and shows progress on a terminal. */
export async function eachBatch(file: string, take: (lines: RecordedLine[]) => void): Promise<void> {
  const show = progressLine();
  try {
    for await (const lines of readRecording(file, warn, (share, read) => show(share, count(read, "advert")))) {
      take(lines);
      await drained();
    }
  } finally {
    clearProgress();
  }
}
