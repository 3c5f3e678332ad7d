import { setTimeout as sleep } from "node:timers/promises";

/** An emulated machine sets this higher, where frequent polling would starve the program that is waited for. */
const POLL_MS = Number(process.env.TEST_POLL_MS ?? 10);

/** Resolves with the first truthy result of `condition`. `describe` adds evidence to the error if none comes. */
export async function until(condition, { timeout = 30_000, describe = () => "", interval = POLL_MS } = {}) {
  const deadline = performance.now() + timeout;
  for (let round = 0; ; round++) {
    const result = await condition();
    if (result) return result;
    if (performance.now() > deadline) throw new Error(`Timed out waiting for ${condition}\n${await describe()}`);
    await (round < 200 && interval <= 10 ? new Promise(setImmediate) : sleep(pause(round, interval)));
  }
}

/** Most waits that outlast the spinning end a millisecond later, so the first pauses are short. */
const pause = (round, interval) => (interval <= 10 ? Math.min(Math.ceil((round - 199) / 5), interval) : interval);

let quiet;

/**
 * Resolves once this process has nothing left to run without a timer or real input: no promise, tick or immediate.
 * Callers share one wait, since each would otherwise see the other's immediate for ever.
 */
export function idle() {
  quiet ??= (async () => {
    const deadline = performance.now() + 30_000;
    try {
      do await new Promise(setImmediate);
      while (hasOtherImmediates() && performance.now() < deadline);
      if (hasOtherImmediates())
        throw new Error("The process did not come to rest: something keeps setting immediates.");
    } finally {
      quiet = undefined;
    }
  })();
  return quiet;
}

const hasOtherImmediates = () => process.getActiveResourcesInfo().includes("Immediate");
