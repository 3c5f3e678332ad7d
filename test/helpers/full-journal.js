import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";

const DAY_MS = 86_400_000;
/** With these a day is as large as the writer lets changes of room make it. */
export const MOVES_A_DAY = 10_000;

/** Fills the days before `midnight` with changes of room. The first day starts with a departure of `keys`. */
export function writeFullJournal(dataFolder, midnight, days) {
  mkdirSync(join(dataFolder, "journal"), { recursive: true });
  for (let start = midnight - days * DAY_MS; start < midnight; start += DAY_MS) {
    const lines = Array.from({ length: MOVES_A_DAY }, (_none, n) => {
      const at = start + n * 8000;
      const id = n % 2 ? "bag" : "keys";
      const entry = { v: 1, key: `${at}-full`, at, kind: "device", id, name: id, state: "home", was: "home" };
      const departure = { timeout_ms: 60_000, timeout_basis: "", listening: ["hall"], down: [] };
      const change = at === midnight - days * DAY_MS ? { state: "not_home", departure } : { room: `Room ${n % 7}` };
      return `${JSON.stringify({ ...entry, reason: "heard at -60 dBm", ...change })}\n`;
    });
    writeFileSync(join(dataFolder, "journal", `${new Date(start).toISOString().slice(0, 10)}.jsonl`), lines.join(""));
  }
}
