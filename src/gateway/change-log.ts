import type { HomeView } from "../engine/engine.ts";
import { WAYS_OUT } from "../engine/household-report.ts";
import { isAvailable, whyUnavailable } from "../presence/reducer.ts";
import { AFTER_PUBLISH_MS, type Clock, Timer } from "../support/clock.ts";
import type { Log } from "../support/log.ts";

const HOUSEHOLD = {
  home: "Someone is home",
  not_home: "Nobody is home",
  unknown: "It is not known whether anyone is home",
};

/** Logs each verdict with its reason. */
export function logChanges(home: HomeView, clock: Clock, log: Log): void {
  const say = (line: string) => clock.after(AFTER_PUBLISH_MS, () => log.info(line));
  home.on("device", ({ device: { settings, room }, before, after: presence }) => {
    const { name } = settings;
    if (presence.state !== before.state) say(`${name} is ${presence.state}: ${presence.reason}`);
    else if (isAvailable(before) && !isAvailable(presence)) say(`${name} is unavailable: ${whyUnavailable(presence)}`);
    else log.debug(`${name} is ${isAvailable(presence) ? `available, in ${room ?? "no room"}` : "unavailable"}`);
  });
  home.on("person", ({ before, after: { name, state, reason } }) => {
    if (state !== before.state) say(`${name} is ${state}: ${reason}`);
  });
  home.on("household", ({ before, after: { state } }) => state !== before && say(HOUSEHOLD[state]));
  home.on("retired", ({ scanner }) => log.info(`The scanner ${scanner.name} is retired, and is no longer waited for`));

  let awaited = "";
  const warnOfAwaited = () => {
    const { awaiting, reason } = home.householdReport;
    // A scanner that has not reported yet, just after a start, is no fault, and the reason would name it too.
    if (awaiting.some((name) => home.scanners.get(name)?.listening === undefined)) return;
    const down = new Set(home.scannerReports().flatMap(({ name, problem }) => (problem === undefined ? [] : name)));
    const names = awaiting.filter((name) => down.has(name)).join();
    if (names && names !== awaited) log.warn(`The house cannot be called empty: it is ${reason}.`);
    awaited = names;
  };
  const warning = new Timer(clock, warnOfAwaited);
  home.on(["household", "scanner"], () => warning.pending || warning.set(AFTER_PUBLISH_MS));

  const hasListened = new Set<string>();
  home.on("scanner", ({ scanner: { id, source, isSuspect }, report, formerName }) => {
    const { name, listening, unproven, problem, needed } = report;
    if (formerName !== undefined) log.info(`The scanner ${formerName} is now called ${name}`);
    if (listening) hasListened.add(id);
    // This node's own radio logs the faults that it knows of itself.
    if (!source.local || isSuspect) {
      // One that has not worked since the start may have been switched off for good, long ago.
      const effect =
        needed && !listening && !hasListened.has(id) ? ` The house is not called empty without it. ${WAYS_OUT}.` : "";
      if (listening && !unproven) log.info(`The scanner ${name} is listening`);
      else if (problem)
        log.warn(`The scanner ${name} ${listening ? "proves nothing" : "is down"}. ${problem}${effect}`);
    }
  });
}
