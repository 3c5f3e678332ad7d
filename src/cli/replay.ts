// `inrange replay`: plays a recording through the config, and prints each change and each rule that would fire.

import { closest } from "../config/suggest.ts";
import type { ResolvedSettings } from "../engine/settings/resolve.ts";
import { Readings } from "../engine/watches/readings.ts";
import { HomeEventSource } from "../extensions/rules/home-events.ts";
import { ExtensionEvents } from "../gateway/extension-events.ts";
import type { Home } from "../gateway/home.ts";
import { Replay } from "../gateway/replay.ts";
import { knownScannersIn } from "../gateway/storage/scanner-list.ts";
import { SILENT_LOG } from "../support/log.ts";
import { listed, printable } from "../support/text.ts";
import { dateAndTime } from "../support/time.ts";
import { eachBatch } from "./shared/recording.ts";
import { type CommonOptions, print, readConfig, warn } from "./shared/setup.ts";

/** A time from 2001 on is taken to be Unix time. No recording is as long as that. */
const UNIX_S = 1e9;
const HOUSEHOLD = "household";

/** The local date and time, or else hours, minutes and seconds since the recording's origin. */
function readableTime(t: number): string {
  if (t >= UNIX_S) return dateAndTime(t * 1000);
  const seconds = Math.floor(Math.abs(t));
  const two = (amount: number) => String(Math.floor(amount) % 60).padStart(2, "0");
  return `${t < 0 ? "-" : ""}${Math.floor(seconds / 3600)}:${two(seconds / 60)}:${two(seconds)}`.padStart(9);
}

type ReplayOptions = CommonOptions & { json?: boolean; household?: boolean };

/** What the config or the recording has in vain, since a verdict that lacks it may not be the hub's. */
function unusedSettings(settings: ResolvedSettings, { sensors, scanners }: Home, showsHousehold: boolean): string[] {
  const names = [...scanners.values()].map(({ name }) => name);
  const unadjusted = names.filter((one) => !settings.adjustments.configured.has(one));
  const misspelt = settings.config.scanners.adjust.flatMap(({ name }) => {
    const near = names.includes(name) ? undefined : closest(name, unadjusted);
    return near ? `scanners.adjust names ${name}, which is not in this recording. Did you mean ${near}?` : [];
  });
  if (!showsHousehold) return misspelt;
  const { exitDoors } = settings.evidence;
  const missing = exitDoors.filter((id) => !sensors.has(id));
  const unused = [...sensors.values()].flatMap(({ id, kind }) => (kind === "door" && exitDoors.length === 0 ? id : []));
  return [
    ...misspelt,
    ...missing.map((id) => `The exit door ${id} is not in this recording, so the doors say nothing.`),
    ...unused.map((id) => `The door ${id} is in this recording, and is not used. List it under evidence.exit_doors.`),
  ];
}

export async function replay(file: string, options: ReplayOptions): Promise<void> {
  const { config, settings, entered, motion, warnings, file: configFile } = await readConfig(options);
  warnings.forEach(warn);
  if (config.devices.length === 0 && config.rules.length === 0)
    warn(`${configFile} lists no devices. \`inrange scan --from ${file}\` shows those in the recording.`);

  const least = options.household ? HOUSEHOLD.length : 0;
  const width = [...config.devices, ...config.people].reduce((widest, { id }) => Math.max(widest, id.length), least);
  const show = (line: { t: number }, who: string, what: string, why: string) =>
    print(
      options.json
        ? JSON.stringify(line)
        : printable(`${readableTime(line.t)}  ${who.padEnd(width)}  ${what.padEnd(8)}  ${why}`),
    );
  const changed: ConstructorParameters<typeof Replay>[1] = (change, was) => {
    const { state, room, reason } = change;
    // What has not been heard yet has not left.
    if (state === "not_home" && was === "unknown" && !options.json) return;
    show(change, "device" in change ? change.device : change.person, state, `${room ? `${room}: ` : ""}${reason}`);
  };
  for (const problem of Object.values(settings.unread)) if (problem) warn(problem);
  const player = new Replay(settings, changed, knownScannersIn(entered.folder), { motion: motion.peek(warn) });
  const { home, clock } = player;
  if (options.household)
    home.on("household", ({ before, after: { state, reason } }) => {
      const change = { t: player.time, household: state, reason };
      if (state !== before) show(change, HOUSEHOLD, state, reason);
    });
  const watchRules = () => {
    const context = { home, readings: new Readings(home), events: new ExtensionEvents(), clock };
    return new HomeEventSource(context, config.scanners.lost_after, SILENT_LOG, ({ rule, trigger, subject }) => {
      // Only the actions' kinds are shown, since a URL or a command can hold a token.
      const actions = rule.do.map(({ kind }) => kind);
      const firing = { t: player.time, rule: rule.name, trigger, subject: subject.key, actions };
      show(firing, subject.key, "rule", `"${rule.name}" would fire (${trigger}): ${actions.join(", ")}`);
    });
  };
  const watch = config.rules.length > 0 ? watchRules() : undefined;
  watch?.setRules(config.rules);

  await eachBatch(file, (lines) => player.play(lines));
  const hasMembers = settings.devices.some(({ household }) => household);
  const hasStayed = () => [...home.devices.values()].some(({ presence }) => presence.hasStayed);
  const isSettled = () => !options.household || !hasMembers || home.household === "not_home" || hasStayed();
  player.finish(() => watch?.pending === true || !isSettled());
  unusedSettings(settings, home, options.household === true).forEach(warn);
  const unheard = [...home.devices.values()].filter(({ lastSeen }) => lastSeen === undefined).map(({ id }) => id);
  if (unheard.length > 0 && !options.json) warn(`Not in this recording: ${listed(unheard, 10)}.`);
}
