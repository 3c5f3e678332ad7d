import { isAvailable, whyUnavailable } from "../presence/reducer.ts";
import { AFTER_PUBLISH_MS, type Clock } from "../support/clock.ts";
import type { Log } from "../support/log.ts";
import type { Home } from "./home.ts";
import { WAYS_OUT } from "./household-report.ts";
import { clashProblem } from "./problems.ts";

const HOUSEHOLD = {
  home: "Someone is home",
  not_home: "Nobody is home",
  unknown: "It is not known whether anyone is home",
};

/** Logs each verdict with its reason. */
export function logChanges(home: Home, clock: Clock, log: Log): void {
  const say = (line: string) => clock.after(AFTER_PUBLISH_MS, () => log.info(line));
  home.on("change", ({ id, settings: { name }, presence }, before) => {
    if (presence.state !== before.state) say(`${name} is ${presence.state}: ${presence.reason}`);
    else if (isAvailable(before) && !isAvailable(presence)) say(`${name} is unavailable: ${whyUnavailable(presence)}`);
    else
      log.debug(
        `${name} is ${isAvailable(presence) ? `available, in ${home.report(id).room ?? "no room"}` : "unavailable"}`,
      );
  });
  home.on("person", ({ settings: { name }, presence }, before) => {
    if (presence.state !== before.state) say(`${name} is ${presence.state}: ${presence.reason}`);
  });
  home.on("household", (state) => say(HOUSEHOLD[state]));
  home.on("retired", (name) => log.info(`The scanner ${name} is retired, and is no longer waited for`));

  let awaited = "";
  const warnOfAwaited = () => {
    const { awaiting, reason } = home.householdReport;
    // A scanner that has not reported yet, just after a start, is no fault, and the reason would name it too.
    if (awaiting.some((name) => home.scanners.get(name)?.listening === undefined)) return;
    const down = awaiting.filter((name) => home.scanners.get(name)?.report().problem !== undefined).join();
    if (down && down !== awaited) log.warn(`The house cannot be called empty: it is ${reason}.`);
    awaited = down;
  };
  home.on("householdReport", () => clock.after(AFTER_PUBLISH_MS, warnOfAwaited));

  const clashes = new Set<string>();
  const hasListened = new Set<string>();
  home.on("scanner", ({ name, listening, unproven, problem, needed }) => {
    const { info, neighbours } = home.scanners.get(name) ?? {};
    for (const [wanted, given] of home.table.clashes) {
      if (!clashes.has(given)) log.error(clashProblem(wanted, given));
      clashes.add(given);
    }
    if (listening) hasListened.add(name);
    // This node's own radio logs the faults that it knows of itself.
    if (!info?.local || neighbours?.isSuspect) {
      // One that has not worked since the start may have been switched off for good, long ago.
      const effect =
        needed && !listening && !hasListened.has(name) ? ` The house is not called empty without it. ${WAYS_OUT}.` : "";
      if (listening && !unproven) log.info(`The scanner ${name} is listening`);
      else if (problem)
        log.warn(`The scanner ${name} ${listening ? "proves nothing" : "is down"}. ${problem}${effect}`);
    }
    clock.after(AFTER_PUBLISH_MS, warnOfAwaited);
  });
}
