import { count, listed } from "../support/text.ts";
import { missesToShorten } from "./misses.ts";
import { explainProbes } from "./probe-history.ts";
import { explainTimeout } from "./silence-history.ts";
import type { PresenceEntry } from "./tracker.ts";

/** How a device's timeout came about. `unreached` are the needed scanners in whose rooms no probe has reached it. */
export function timeoutExplanation(
  { settings, presence }: Readonly<PresenceEntry>,
  unreached: readonly { readonly room: string }[],
): string {
  const { probing, stale_timeout } = settings;
  const learned =
    stale_timeout === "auto"
      ? explainTimeout(presence.silences, settings)
      : "Fixed by its stale_timeout. With auto, it is learned from the device's own silences.";
  if (!probing) return learned;
  const misses = count(probing.misses, "unanswered probe");
  if (!probing.alsoAdvertises) return `It is asked for its name, and is away after ${misses} in a row.`;

  const verdict = missesToShorten(presence, settings);
  if (verdict === undefined)
    return `${learned} It is also asked for its name, and leaving takes ${misses} in a row too.`;
  const probes = `${learned} ${explainProbes(presence.probes, probing.misses, presence.silences.observed)}`;
  if (typeof verdict !== "number" || unreached.length === 0) return probes;
  const rooms = listed([...new Set(unreached.map(({ room }) => room))]);
  return `${probes} That applies once it has answered in ${rooms}: use it there for ten minutes.`;
}
