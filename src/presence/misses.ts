// How a device's probes have gone since it was last heard, and what that proves.

import type { Proof } from "./coverage.ts";
import { type MissesToLeave, missesToLeave } from "./probe-history.ts";
import type { DevicePresence, MissRun, PresenceSettings } from "./state.ts";

export const NO_RUN: MissRun = { misses: 0, conclusive: 0 };
export const NO_MISSES = { misses: 0, fullMisses: 0, run: NO_RUN };

/** One failure is often just a busy adapter. */
export const FAILED_PROBES = 2;

/** A round of probes got no answer. */
export interface Unanswered {
  readonly kind: "unanswered";
  readonly at: number;
  readonly proof: Proof;
  /** The scanners that asked have been seen to reach it in every needed scanner's room. */
  readonly reachedEverywhere: boolean;
}

/** How many misses shorten its timeout. It is missing if none can, as when its owner has fixed the timeout. */
export function missesToShorten(device: DevicePresence, settings: PresenceSettings): MissesToLeave | undefined {
  const { probing, stale_timeout } = settings;
  if (!probing?.alsoAdvertises || stale_timeout !== "auto") return undefined;
  return missesToLeave(device.probes, probing.misses, device.silences.observed);
}

/** `mayBeAsleep`: it is at home and within its timeout, so it needs no probe to stay so. */
export function unanswered(
  device: DevicePresence,
  { at, proof, reachedEverywhere }: Unanswered,
  settings: PresenceSettings,
  mayBeAsleep: boolean,
): DevicePresence {
  if (proof === "none")
    return { ...device, failedProbes: Math.min(device.failedProbes + 1, mayBeAsleep ? FAILED_PROBES - 1 : Infinity) };
  const oneMore = (misses: number) => Math.min(misses + 1, settings.probing?.misses ?? 0);
  const conclusive = proof === "full" && reachedEverywhere ? device.run.conclusive + 1 : 0;
  const enough = missesToShorten(device, settings);
  const silence = Math.max(at - Math.max(device.quietSince, device.afreshAt), settings.min_timeout);
  const shortened = typeof enough === "number" && conclusive >= enough;
  return {
    ...device,
    misses: oneMore(device.misses),
    fullMisses: proof === "full" ? oneMore(device.fullMisses) : 0,
    run: {
      misses: device.run.misses + 1,
      conclusive,
      ...(shortened && { timeoutMs: device.run.timeoutMs ?? silence }),
    },
    failedProbes: 0,
  };
}

/** A device that is probed is away only if its probes say so too. `proof` is what its silence has shown. */
export function proofWithMisses(device: DevicePresence, proof: Proof, { probing }: PresenceSettings): Proof {
  if (!probing || device.fullMisses >= probing.misses) return proof;
  return proof !== "none" && device.misses >= probing.misses ? "partial" : "none";
}
