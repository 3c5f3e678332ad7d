// Tells a room that has fallen quiet, as at nightfall, from a scanner that works for seconds at a time.
//
// Both bring one unusual silence after another. Between those, the scanner that stutters still hears its crowd.

import { CROWD, type Strangers } from "./strangers.ts";

/** Unusual silences are taken for a fault once they have gone on for this long, without the room's proving to be quiet. */
const PATIENCE_MS = 10 * 60_000;
/** A crowd has gone if it takes this many silences to hear each new member of it. */
const SILENCES_A_MEMBER = 5;

/** `maybe`: it is too early to tell. `yes` comes with the mean of the silences that have shown it. */
export type QuietVerdict = { readonly is: "no" | "maybe" } | { readonly is: "yes"; readonly silenceMs: number };

export class FallingQuiet {
  /** The run of unusual silences since the scanner last heard most of a crowd. */
  private run = { firstAt: -Infinity, latestAt: -Infinity, silences: 0, sumMs: 0 };

  constructor(private readonly strangers: Strangers) {}

  /** Takes note of an unusual silence. */
  after(from: number, to: number): QuietVerdict {
    const since = this.strangers.heardSince(this.run.latestAt);
    if (from - this.run.latestAt > PATIENCE_MS || (since.heard >= CROWD && since.heard > since.around / 2))
      this.run = { firstAt: from, latestAt: from, silences: 0, sumMs: 0 };
    const { run } = this;
    run.latestAt = from;
    run.silences++;
    run.sumMs += to - from;
    if (run.silences === 1 || to - run.firstAt >= PATIENCE_MS) return { is: "no" };
    const { around, heard } = this.strangers.heardSince(run.firstAt);
    const hasGone = around >= CROWD && heard < around / 2 && run.silences >= SILENCES_A_MEMBER * Math.max(heard, 1);
    return hasGone ? { is: "yes", silenceMs: run.sumMs / run.silences } : { is: "maybe" };
  }
}
