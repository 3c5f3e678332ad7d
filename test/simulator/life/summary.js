// Adds up the scores of several houses, and prints them.

import { printTable, quantile } from "../../../bench/table.js";
import { MINUTE, SECOND } from "./numbers.js";

const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);
const percent = (part, whole) => (whole > 0 ? Math.floor((1000 * part) / whole) / 10 : null);

const EVENT_LINES = {
  absences: "Real absences of devices, people and the household",
  told: "Of those, told by events",
  unnoticed: "Of those, over before the tracker showed them",
  longestUnnoticed: "The longest of these, s",
  missing: "Events missing for a change that a tracker showed",
  falseDepartures: "Events for a false departure",
  unfounded: "Other events for no real change",
  forgotten: "Devices left behind",
  forgottenTold: "Of those, told",
  falselyLeftBehind: "Told as left behind, wrongly",
};

/** `rules` is `hub` or `bermuda`. A departure that was never shown counts with its whole length. */
export function summarise(scores, rules) {
  const cards = scores.map((score) => score[rules]);
  const alarms = (kind) => cards.flatMap((card) => card.alarms).filter((alarm) => alarm.kind === kind).length;
  const departures = cards.flatMap((card) => card.departures);
  const hasDoors = scores.some((score) => score.hasDoors);
  const quick = departures.filter(({ isQuick }) => isQuick);
  const within = (limit) =>
    percent(departures.filter((one) => !one.missed && one.lateMs <= limit(one)).length, departures.length);
  const delay = (share) =>
    Math.round(
      quantile(
        departures.map(({ delayMs }) => delayMs),
        share,
      ) / SECOND,
    );
  const rates = scores.flatMap(({ days, [rules]: { noise = {} } }) =>
    Object.values(noise).map((count) => (7 * count) / days),
  );
  const rounded = (rate) => Math.round(100 * rate) / 100;
  const events = (key) => cards.map((card) => card.events?.[key] ?? 0);
  const eventTotals = Object.keys(EVENT_LINES).map((key) => [key, sum(events(key))]);
  const longestUnnoticed = Math.round(Math.max(...events("longestUnnoticedMs")) / SECOND);
  return {
    ...(cards[0].events && { ...Object.fromEntries(eventTotals), longestUnnoticed }),
    first: alarms("first"),
    arriving: alarms("arriving"),
    repeated: alarms("repeated"),
    unexplained: alarms("unexplained"),
    ...(hasDoors && {
      flatBatteries: sum(scores.map(({ hub }) => hub.flatBatteries)),
      battery: alarms("battery"),
      unseenBattery: alarms("unseenBattery"),
      hastened: alarms("hastened"),
      quick: quick.length,
      quickWithin: percent(quick.filter(({ delayMs }) => delayMs <= 90 * SECOND).length, quick.length),
      quickDelay:
        quick.length === 0
          ? null
          : Math.round(
              quantile(
                quick.map(({ delayMs }) => delayMs),
                0.5,
              ) / SECOND,
            ),
    }),
    departures: departures.length,
    withinMinute: within(() => MINUTE),
    withinTimeout: within(({ timeoutMs }) => Math.max(timeoutMs, MINUTE)),
    medianDelay: delay(0.5),
    p99Delay: delay(0.99),
    shownEmpty: percent(sum(cards.map((card) => card.shownEmptyMs)), sum(cards.map((card) => card.emptyMs))),
    meanNoise: rounded(sum(rates) / Math.max(rates.length, 1)),
    worstNoise: rounded(Math.max(0, ...rates)),
    wrongTrackers: sum(cards.map((card) => card.wrongTrackers)),
  };
}

const LINES = {
  first: "False alarms at a silence or a run longer than any before",
  arriving: "False alarms before an arrival was heard",
  repeated: "False alarms by a habit that had caused one",
  unexplained: "Other false alarms",
  flatBatteries: "Batteries that went flat while no door was used",
  battery: "False alarms by one of those",
  unseenBattery: "False alarms by a battery that went flat as a door was used or unwatched",
  hastened: "False alarms that a door has hastened",
  quick: "Departures with steady tags alone, straight from a watched door",
  quickWithin: "Of those, shown within 90 s of the door, %",
  quickDelay: "Of those, from the door, median, s",
  departures: "Departures",
  withinMinute: "Shown within a minute of being due, %",
  withinTimeout: "Shown within one more timeout, %",
  medianDelay: "From the door, median, s",
  p99Delay: "From the door, p99, s",
  shownEmpty: "Empty time shown as empty, %",
  meanNoise: "Unknown or unavailable a week, mean entity",
  worstNoise: "Unknown or unavailable a week, worst entity",
  wrongTrackers: "Trackers that left while at home",
  ...EVENT_LINES,
};

/** `columns` has a summary under each heading. */
export function printSummaries(title, columns) {
  const rows = Object.entries(LINES)
    .filter(([key]) => Object.values(columns).some((one) => key in one))
    .map(([key, line]) => [line, ...Object.values(columns).map((one) => one[key] ?? "-")]);
  printTable(title, [["What", ...Object.keys(columns)], ...rows]);
}
