// Decides which problems are Repairs in Home Assistant: all but the passing ones.

import { PROXY } from "../scanners/scanner.ts";
import type { Problem } from "./problems.ts";

const LASTING_MS = 3 * 60_000;
/** After an outage of the broker or of Home Assistant, a scanner that works has reported again within this. */
const COMING_BACK_MS = 30_000;

export interface Repair {
  readonly problem: Problem;
  /** The names of the dead scanners that it offers to retire. */
  readonly retires: readonly string[];
}

export class Repairs {
  /** When each passing problem, and each scanner's fault, becomes a Repair. Times are Unix milliseconds. */
  private dueAt = new Map<string, number>();

  /**
   * `lasting` is what was saved. A restart of the hub must not withdraw those Repairs, or Home Assistant would forget
   * that they were ignored.
   */
  constructor(
    private readonly startedAt: number,
    private readonly lasting: readonly string[] = [],
  ) {}

  save(wall: number): string[] {
    return [...this.dueAt].flatMap(([key, at]) => (at <= wall ? key : []));
  }

  /** `isOnline` is whether the integration answers. While it does not, proxies and keys are not at fault themselves. */
  select(problems: readonly Problem[], wall: number, isOnline: boolean): Repair[] {
    const before = this.dueAt;
    const restored = wall < this.startedAt + COMING_BACK_MS ? this.lasting : [];
    this.dueAt = new Map();
    const isDue = (key: string, dueAt: number, isPutOff: boolean) => {
      const known = before.get(key) ?? dueAt;
      const at = isPutOff && known > wall ? Math.max(known, dueAt) : known;
      this.dueAt.set(key, at);
      return at <= wall;
    };
    return problems.flatMap((problem) => {
      const { code, subject, mayPass, scanners = [], isCutOff = false } = problem;
      const lasting = scanners.filter(({ name, kind, downSince = wall }) => {
        const key = `scanner ${name}`;
        // After a power cut, what was saved may be older than the scanner's recovery.
        const wasLasting = restored.includes(key) && downSince + LASTING_MS <= this.startedAt;
        const dueAt = wasLasting ? wall : Math.max(downSince + LASTING_MS, wall + COMING_BACK_MS);
        return isDue(key, dueAt, isCutOff || (kind === PROXY && !isOnline));
      });
      const key = `${code} ${subject}`;
      const hasLasted = () =>
        !mayPass ||
        isDue(key, restored.includes(key) ? wall : wall + LASTING_MS, code === "keys_unreachable" && !isOnline);
      if (code === "broker_disconnected" || (scanners.length > 0 ? lasting.length === 0 : !hasLasted())) return [];
      const retires = code === "scanner_down" ? lasting.map(({ name }) => name) : [];
      return { problem: problem.narrowedTo?.(lasting) ?? problem, retires };
    });
  }
}
