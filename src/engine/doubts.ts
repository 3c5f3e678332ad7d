// The reasons for which a hub doubts that it knows the whole household. While it has one, the house is not called empty.

import { listed } from "../support/text.ts";
import type { HomeEvidence } from "./evidence.ts";
import { isEmpty, NO_IDS } from "./settings/removed.ts";
import type { AddedIds } from "./settings/resolve.ts";

export class Doubts {
  /** What the broker shows to have been added on the page, and the hub's files have never heard of. */
  lost: AddedIds = NO_IDS;
  /** Another hub is using the same topics. */
  hasRival = false;

  take(evidence: Extract<HomeEvidence, { kind: "lost" | "rival" }>): void {
    if (evidence.kind === "lost") this.lost = evidence.ids;
    else this.hasRival = evidence.isThere;
  }

  /** Why no person can be called away either. */
  get aboutPeople(): string | undefined {
    return this.lost.devices.length > 0 ? "one of their devices may have been lost" : undefined;
  }

  get hasLost(): boolean {
    return !isEmpty(this.lost);
  }

  get reasons(): string[] {
    return [
      ...(this.hasRival ? ["another hub is using the same base topic"] : []),
      ...(this.hasLost ? [`its files have lost ${lostNames(this.lost)}`] : []),
    ];
  }
}

export const lostNames = ({ people, devices }: AddedIds) => listed([...people, ...devices], 10);
