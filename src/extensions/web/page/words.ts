// Turns states, times and signals into the text that the page shows.

import type { DeviceRow, Overview, PersonRow, State } from "../api/answers.ts";

export const STATES: Record<State, string> = {
  home: "Home",
  not_home: "Away",
  unknown: "Unknown",
  unavailable: "Unavailable",
};

/** The build fills this in from the table in advert/identity.ts, whose code cannot run in a browser. */
declare const IDENTITY_LABELS: Record<string, string>;
export const identityLabel = (kind: string) => IDENTITY_LABELS[kind] ?? kind;

export function span(seconds: number): string {
  const whole = Math.round(seconds);
  if (whole < 120) return `${whole} s`;
  if (whole < 3600) return `${Math.floor(whole / 60)} min${whole < 600 && whole % 60 ? ` ${whole % 60} s` : ""}`;
  return whole < 2 * 86_400 ? `${Math.round(whole / 3600)} h` : `${Math.round(whole / 86_400)} days`;
}

export function ago(at: number | undefined, now: number): string {
  if (at === undefined) return "Never";
  return now - at < 3000 ? "Just now" : `${span((now - at) / 1000)} ago`;
}

export function timeOfDay(at: number, timeStyle: "short" | "medium" = "short"): string {
  return new Date(at).toLocaleTimeString([], { timeStyle });
}

const daysAgo = (at: number, now: number) =>
  Math.round((new Date(now).setHours(12, 0, 0, 0) - new Date(at).setHours(12, 0, 0, 0)) / 86_400_000);

export function dayName(at: number, now: number): string {
  const name = ["Today", "Yesterday"][daysAgo(at, now)];
  return name ?? new Date(at).toLocaleDateString([], { weekday: "long", day: "numeric", month: "long" });
}

/** A time of day, with its day unless that is today. */
export function moment(at: number, now: number): string {
  const days = daysAgo(at, now);
  const style = days < 7 ? ({ weekday: "long" } as const) : ({ day: "numeric", month: "short" } as const);
  const day = days === 0 ? "" : days === 1 ? "yesterday " : `${new Date(at).toLocaleDateString([], style)} `;
  return day + timeOfDay(at);
}

/** "Home since 17:40". What is in doubt gets its reason instead. */
export function standing(
  { state, since, reason }: { state: State; since?: number; reason: string },
  now: number,
): string {
  if (state !== "home" && state !== "not_home") return sentence(reason);
  return since === undefined ? STATES[state] : `${STATES[state]} since ${moment(since, now)}`;
}

/** An earlier signal says little about the present. */
const SILENT_MS = 60_000;

/** Says that a device which still counts as home has fallen silent. */
export function silenceOf({ state, last_seen }: DeviceRow, now: number): string | undefined {
  const isSilent = state === "home" && last_seen !== undefined && now - last_seen >= SILENT_MS;
  return isSilent ? `Not heard for ${span(Math.floor((now - last_seen) / 60_000) * 60)}` : undefined;
}

export function leftBehind({ left_behind }: PersonRow, { devices }: Overview): string {
  return `Left ${inWords(devices.filter(({ id }) => left_behind.includes(id)).map(({ name }) => name))} behind`;
}

export function inWords(names: readonly string[]): string {
  return names.length < 2 ? names.join("") : `${names.slice(0, -1).join(", ")} and ${names.at(-1)}`;
}

export function sentence(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

/** Keeps a number on one line with its unit, and gives it a real minus sign. */
export function typeset(text: string): string {
  return text.replace(/(\d) (?=(?:s|min|h|dBm)\b)/g, "$1\u00a0").replace(/ -(?=\d)/g, " −");
}

export const dBm = (rssi: number) => `${String(rssi).replace("-", "−")} dBm`;

export const percent = (share: number) => `${Math.round(100 * share)}%`;
