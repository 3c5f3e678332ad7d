// Decides which problems are Repairs in Home Assistant: all but the passing ones.

import { NO_BROKER } from "../scanners/remote.ts";
import { NOT_FORWARDED } from "../scanners/satellites/proxy-faults.ts";
import type { Problem } from "./problems.ts";

const LASTING_MS = 3 * 60_000;
/** After an outage of the broker or of Home Assistant, a scanner that works has reported again within this. */
const COMING_BACK_MS = 30_000;
/** A Repair can only be shown when neither of these holds any longer. */
const CUT_OFF = [NO_BROKER, NOT_FORWARDED];

export interface Repair {
  readonly problem: Problem;
  /** The names of the dead scanners that it offers to retire. */
  readonly retires: readonly string[];
}

export class Repairs {
  /** When each passing problem, and each scanner's fault, becomes a Repair. Times are Unix milliseconds. */
  private dueAt = new Map<string, number>();

  constructor(private readonly startedAt: number) {}

  select(problems: readonly Problem[], wall: number): Repair[] {
    const before = this.dueAt;
    this.dueAt = new Map();
    const isDue = (key: string, dueAt: number, isPutOff = false) => {
      const known = before.get(key) ?? dueAt;
      const at = isPutOff && known > wall ? Math.max(known, dueAt) : known;
      this.dueAt.set(key, at);
      return at <= wall;
    };
    return problems.flatMap((problem) => {
      const { code, subject, detail, mayPass, scanners = [] } = problem;
      const isCutOff = code === "broker_disconnected" || CUT_OFF.some((cause) => detail.startsWith(cause));
      const lasting = scanners.filter(({ name, downSince = wall }) => {
        // A restart of the hub must not withdraw a Repair, or Home Assistant would forget that it was ignored.
        const wasLasting = downSince + LASTING_MS <= this.startedAt;
        const dueAt = wasLasting ? wall : Math.max(downSince + LASTING_MS, wall + COMING_BACK_MS);
        return isDue(`scanner ${name}`, dueAt, isCutOff);
      });
      const hasLasted = () => !mayPass || isDue(`${code} ${subject}`, wall + LASTING_MS);
      if (code === "broker_disconnected" || (scanners.length > 0 ? lasting.length === 0 : !hasLasted())) return [];
      return { problem, retires: code === "scanner_down" ? lasting.map(({ name }) => name) : [] };
    });
  }
}
