import { AFTER_THE_NEWS_MS, type Clock } from "../support/clock.ts";
import { isAvailable } from "../presence/reducer.ts";
import type { Log } from "../support/log.ts";
import type { Home } from "./home.ts";

const HOUSEHOLD = {
  home: "Someone is home",
  not_home: "Nobody is home",
  unknown: "It is not known whether anyone is home",
};

/** Logs each verdict with its reason. */
export function narrate(home: Home, clock: Clock, log: Log): void {
  const say = (line: string) => clock.after(AFTER_THE_NEWS_MS, () => log.info(line));
  home.on("change", ({ settings: { name }, tracked }, before) => {
    if (tracked.state !== before.state) say(`${name} is ${tracked.state}: ${tracked.reason}`);
    else if (isAvailable(tracked)) log.debug(`${name} is available`);
    else say(`${name} is unavailable: nothing that could hear it is listening`);
  });
  home.on("household", (state) => say(HOUSEHOLD[state]));
}
