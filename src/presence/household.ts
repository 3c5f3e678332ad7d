import type { CoveringScanner } from "./coverage.ts";
import { isAvailable } from "./reducer.ts";
import type { DevicePresence, PresenceState } from "./state.ts";

/** A satellite's latest proof is up to two of its batches old. */
const FRESH_MS = 3000;

/**
 * The household turns `not_home` only at a moment when every member's absence is proven, and stays so through
 * interruptions. While only time is lacking for that, it stays `home`. `incomplete` means that a member or a scanner may
 * exist that is not known, as when a stored list cannot be read.
 */
export function householdState(
  members: readonly DevicePresence[],
  before: PresenceState,
  incomplete = false,
): PresenceState {
  if (members.some((member) => member.state === "home" && isAvailable(member))) return "home";
  const inDoubt = members.some((member) => member.absence === "unproven" || member.hasStayed || !isAvailable(member));
  if (inDoubt || incomplete || members.length === 0) return "unknown";
  if (members.every(({ absence }) => absence === "proven")) return "not_home";
  return before === "not_home" && members.some(({ absence }) => absence === "pending") ? "unknown" : before;
}

/** `quietMs` is the longest silence of the scanner's own that would still count as listening. */
type ConfirmingScanner = CoveringScanner & { readonly quietMs: number };

/**
 * A scanner may have finished its part of a proof long before another, and have failed unnoticed since. So once the
 * household could turn `not_home`, at `emptyAt`, these scanners must still show that they were listening about then.
 */
export function unconfirmed(scanners: Iterable<ConfirmingScanner>, emptyAt: number): string[] {
  const isStale = ({ needed, record, quietMs }: ConfirmingScanner) =>
    needed && record.listening && record.provenAt < emptyAt - Math.max(FRESH_MS, quietMs);
  return [...scanners].filter(isStale).map(({ id }) => id);
}
