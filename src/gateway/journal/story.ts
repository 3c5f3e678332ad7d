// Puts the journal's entries into plain sentences, for `inrange why` and the page alike.

import { formatDuration, listed } from "../../support/text.ts";
import type { Departure, Entry, EntryOf } from "./format.ts";

export interface Story {
  readonly title: string;
  readonly details: string[];
}

export interface Teller {
  /** Finds the entry that another names as its cause. */
  entry(key: string): Entry | undefined;
  /** Without it, no time of day is named, as the reader may be in another time zone. */
  timeOfDay?(at: number): string;
}

function sentence(text: string | undefined): string[] {
  return text ? [`${text.charAt(0).toUpperCase()}${text.slice(1)}${/[.?!]$/.test(text) ? "" : "."}`] : [];
}

/** A reason that starts with a name must keep that name's own letter case. */
const because = (reason: string) => [`That is because ${reason.replace(/\.$/, "")}.`];

function lastHeard(at: number, departure: Departure, teller: Teller): string {
  const { last_heard, scanner, room, rssi } = departure;
  if (last_heard === undefined) return `It had not been heard since inrange started.`;
  const earlier = `${formatDuration(Math.max(at - last_heard, 0))} earlier`;
  const when = teller.timeOfDay ? `at ${teller.timeOfDay(last_heard)}, ${earlier}` : earlier;
  const strength =
    rssi === undefined ? "" : `, at ${rssi} dBm (${rssi >= -70 ? "strong" : rssi >= -85 ? "fair" : "weak"})`;
  return `It was last heard ${when}${room && room !== scanner ? `, in ${room}` : ""}${scanner ? `, by the scanner ${scanner}` : ""}${strength}.`;
}

function coverage({ listening, down }: Departure): string {
  const were = (names: readonly string[]) =>
    `The scanner${names.length > 1 ? "s" : ""} ${listed(names, 8)} ${names.length > 1 ? "were" : "was"}`;
  const working = listening.length > 0 ? `${were(listening)} listening.` : "";
  return [working, down.length > 0 ? `${were(down)} down.` : ""].join(" ").trim();
}

function evidence({ at, was, reason, departure }: EntryOf<"device">, teller: Teller): string[] {
  if (!departure) return sentence(reason);
  const byProbes = reason.includes("name request");
  const ranOut = byProbes
    ? `It counted as away: ${reason}.`
    : `Its timeout of ${formatDuration(departure.timeout_ms)} ran out.`;
  const details = [
    lastHeard(at, departure, teller),
    departure.door ? `The exit door ${departure.door} was used just as it fell silent.` : "",
    departure.unwatched_door
      ? `The exit door ${departure.unwatched_door} was not being watched, so a flat battery could not be ruled out.`
      : "",
    was === "unknown" ? "inrange has been restarted since, and has not heard it again." : "",
    coverage(departure),
    ranOut,
    departure.timeout_basis,
  ];
  return details.filter(Boolean);
}

function verdictTitle({ name, state, was, room }: EntryOf<"device" | "person">): string {
  if (state === "unavailable") return `${name} became unavailable`;
  if (state === "unknown") return `It is not known yet whether ${name} is home`;
  if (state === "not_home") return was === "home" ? `${name} left` : `${name} is away`;
  if (was === "home") return room ? `${name} moved to ${room}` : `${name} is home, in no known room`;
  return `${name} ${was === "not_home" ? "came home" : "is home"}${room ? `, in ${room}` : ""}`;
}

function deviceStory(entry: EntryOf<"device">, teller: Teller): Story {
  const { state, was, scanner, reason, departure } = entry;
  const heardBy = state === "home" && was !== state && scanner && reason.startsWith("heard");
  const details = departure
    ? evidence(entry, teller)
    : state === "unavailable"
      ? because(reason)
      : sentence(heardBy ? `${reason} by the scanner ${scanner}` : reason);
  return { title: verdictTitle(entry), details: state === "unknown" ? [] : details };
}

/** A shorter wait between a tracker's verdict and the household's needs no explaining. */
const NOTICEABLE_MS = 10_000;

/** A departure is told in full again, so that the one entry answers "why?". */
function causeOf({ kind, at, cause, state, reason }: EntryOf<"person" | "household">, teller: Teller): string[] {
  const device = cause === undefined ? undefined : teller.entry(cause);
  if (device?.kind !== "device") return because(reason);
  if (state === "home") return [`${device.name} came first: ${device.reason}.`];
  const waitMs = kind === "household" ? at - device.at : 0;
  const waited = `The household waited for another ${formatDuration(waitMs)}, until it was sure of everyone.`;
  return [
    `The last to go was ${device.name}.`,
    ...evidence(device, teller),
    ...(waitMs >= NOTICEABLE_MS ? [waited] : []),
  ];
}

const HOUSEHOLD = { home: "Someone is home", not_home: "Nobody is home" };
const SCANNER = { listening: "is listening", down: "went down", retired: "was retired", moved: "was moved" };

export function tell(entry: Entry, teller: Teller): Story {
  const story = (title: string, ...details: string[]) => ({ title, details });
  switch (entry.kind) {
    case "device":
      return deviceStory(entry, teller);
    case "person": {
      const { state, was, carrying } = entry;
      if (state !== was) return story(verdictTitle(entry), ...causeOf(entry, teller));
      return story(verdictTitle(entry), ...(carrying ? [`That is where ${carrying} is.`] : []));
    }
    case "household": {
      const isKnown = entry.state === "home" || entry.state === "not_home";
      const title = isKnown
        ? HOUSEHOLD[entry.state as keyof typeof HOUSEHOLD]
        : "It is not known whether anyone is home";
      return story(title, ...(isKnown ? causeOf(entry, teller) : sentence(entry.reason)));
    }
    case "scanner": {
      const place = entry.state === "moved" ? ` to ${entry.room}` : "";
      return story(`The scanner ${entry.name} ${SCANNER[entry.state]}${place}`, ...sentence(entry.reason));
    }
    case "broker":
      if (entry.state === "connected") return story("The broker is connected");
      return story(
        "The broker was lost",
        ...sentence(entry.reason),
        "Until it is back, Home Assistant is told nothing.",
      );
    case "start":
      return story(`inrange ${entry.version} started`);
    case "stop":
      if (entry.orderly) return story("inrange was stopped");
      return story(
        "inrange ended without warning",
        "It crashed, was killed or lost power at some time between this and its next start.",
      );
    case "restore":
      return story(
        "A backup was made, and later restored",
        "What happened between this and the next start is not in it.",
      );
    case "pause":
      return story(
        `inrange did not run for ${formatDuration(entry.length_ms)}`,
        "Its computer was asleep or too busy. Every timeout started afresh.",
      );
    case "removed":
      return story(`${entry.name} was removed`);
    case "correction":
      if (entry.silence_ms === 0) return story(`You took back that ${entry.name} was really home`);
      return story(
        `You said that ${entry.name} was really home`,
        `Its timeout now allows for a silence of ${formatDuration(entry.silence_ms)}, as far as its max_timeout does.`,
      );
    case "doors":
      if (entry.state === "left") return story(`You said that ${entry.name} has left`);
      return story(
        `${entry.name} fell silent with no exit door used`,
        "It is probably still at home, with a flat battery, so the house is not called empty.",
      );
    case "full":
      return story(`The journal is too full to keep ${entry.dropping} for the rest of this day (UTC)`);
  }
}
