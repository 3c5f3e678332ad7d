import type { CoveringScanner } from "./coverage.ts";
import { isAvailable } from "./reducer.ts";
import type { DevicePresence, PresenceState } from "./state.ts";

/** A satellite's latest proof is up to two of its batches old. */
const FRESH_MS = 3000;

/**
 * The household turns `not_home` only at a moment when every member's absence is proven, and stays so through gaps.
 * `incomplete` means that a member or a scanner may exist that is not known, as when a stored list cannot be read.
 */
export function householdState(
  members: Iterable<DevicePresence>,
  before: PresenceState,
  incomplete = false,
): PresenceState {
  let away = 0;
  let unknown = 0;
  for (const member of members) {
    const available = isAvailable(member);
    if (available && member.state === "home") return "home";
    const counts = member.absence === "proven" || (member.absence === "presumed" && before === "not_home");
    if (available && counts) away++;
    else unknown++;
  }
  return away > 0 && unknown === 0 && !incomplete ? "not_home" : "unknown";
}

/**
 * A scanner may have finished its part of a proof long before another, and have failed unnoticed since. So once the
 * household could turn `not_home`, at `emptyAt`, these scanners must still show that they were listening about then.
 */
export function unconfirmed(scanners: Iterable<CoveringScanner>, emptyAt: number): string[] {
  const isStale = ({ needed, record }: CoveringScanner) =>
    needed && record.listening && record.provenAt < emptyAt - FRESH_MS;
  return [...scanners].filter(isStale).map(({ id }) => id);
}
