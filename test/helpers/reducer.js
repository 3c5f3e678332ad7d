import fc from "fast-check";
import { ListeningRecord, OUTAGE_MS } from "../../src/presence/listening.ts";
import { initialPresence } from "../../src/presence/reducer.ts";
import { PresenceTracker } from "../../src/presence/tracker.ts";

export const seeded = { seed: 20261221, numRuns: 500 };

export const FIXED = { stale_timeout: 60_000, min_timeout: 15_000, max_timeout: 600_000, scanner_hold: 600_000 };

/** One device under the tracker, with one scanner, `hall`, that does not listen yet. */
class OneScanner {
  record = new ListeningRecord(0);
  now = 0;

  constructor(settings, presence) {
    this.entry = { settings, presence };
    const hall = { id: "hall", name: "hall", record: this.record, needed: true, canProbe: true };
    this.tracker = new PresenceTracker(new Map([["hall", hall]]), () => {});
    this.tracker.devices.add(this.entry);
  }

  /** `kind` is `sighting`, `tick`, `deaf`, `listening`, `miss` or `failed probe`. Returns the device after it. */
  take({ kind, at = this.now, scanner, rssi, answered }) {
    const { record, tracker, entry } = this;
    this.now = Math.max(this.now, at);
    record.prove(this.now);
    if (kind === "deaf") record.lose();
    if (!record.listening && (kind === "listening" || kind === "sighting")) {
      tracker.review(this.now);
      record.resume(this.now, "gap");
    }
    if (kind === "sighting") tracker.sighted(entry, { at, scanner, rssi }, answered);
    if (kind === "miss") tracker.unanswered(entry, ["hall"], this.now);
    if (kind === "failed probe") tracker.unanswered(entry, [], this.now);
    tracker.review(this.now);
    return entry.presence;
  }
}

const settings = fc
  .record({
    stale_timeout: fc.integer({ min: 1, max: 90 }).map((seconds) => seconds * 1000),
    min_rssi: fc.option(fc.integer({ min: -95, max: -60 }), { nil: undefined }),
  })
  .map((chosen) => ({ ...FIXED, ...chosen }));

const steps = fc.array(
  fc.record({
    wait: fc.nat(40_000),
    what: fc.constantFrom("sighting", "tick", "tick", "deaf", "listening"),
    rssi: fc.oneof(fc.integer({ min: -100, max: -30 }), fc.constantFrom(0, 127)),
  }),
  { maxLength: 80, size: "max" },
);

function deepFreeze(value) {
  if (typeof value === "object" && value !== null) Object.values(Object.freeze(value)).forEach(deepFreeze);
  return value;
}

/** Runs the reducer on frozen input, beside the rules written as a plain stopwatch that each outage resets. */
function* run(given, script) {
  const house = new OneScanner(deepFreeze(given), initialPresence(0));
  const model = { state: "unknown", listening: false, silent: 0 };
  let at = 0;
  for (const { wait, what, rssi } of script) {
    at += model.listening ? wait : wait + OUTAGE_MS + 1;
    model.silent = model.listening ? model.silent + wait : 0;
    if (what !== "tick") model.listening = what !== "deaf";
    const strong = given.min_rssi === undefined || (rssi < 0 && rssi >= given.min_rssi);
    if (what === "sighting" && (strong || model.state === "home")) Object.assign(model, { state: "home", silent: 0 });
    if (model.listening && model.silent >= given.stale_timeout) model.state = "not_home";
    const before = deepFreeze(house.entry.presence);
    const device = house.take({ kind: what, at, rssi, scanner: "hall" });
    yield { before, device, model, at, what };
  }
}

export const always = (check) =>
  fc.assert(
    fc.property(settings, steps, (given, script) => {
      for (const step of run(given, script)) check(step, given);
    }),
    seeded,
  );

export const sighting = (seconds, rssi = -60, scanner = "hall") => ({
  kind: "sighting",
  at: seconds * 1000,
  scanner,
  rssi,
});

export const tick = (seconds) => ({ kind: "tick", at: seconds * 1000 });

/** A device after these events, with a scanner that has listened from the start. */
export function deviceAfter(events, given = FIXED, start = initialPresence(0)) {
  const house = new OneScanner(given, start);
  return [{ kind: "listening", at: 0 }, ...events].map((event) => house.take(event)).at(-1);
}
