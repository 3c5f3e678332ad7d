// Turns what happens in a home into the journal's entries.

import type { ChangeOf } from "../../engine/changes.ts";
import type { HomeView } from "../../engine/engine.ts";
import type { DeviceView } from "../../engine/views.ts";
import type { RecentSightings } from "../../engine/watches/recent-sightings.ts";
import { isWaitingForWord } from "../../presence/doors.ts";
import { isAvailable, whyUnavailable } from "../../presence/reducer.ts";
import type { HouseholdReport, ScannerReport } from "../../presence/report.ts";
import { whyThere } from "../../presence/room-words.ts";
import type { DevicePresence } from "../../presence/state.ts";
import { type Clock, Timer } from "../../support/clock.ts";
import { RateLimit } from "../../support/rate-limit.ts";
import { departureOf } from "./departure.ts";
import { DAY_MS, type Entry, type EntryOf, isDoubt } from "./format.ts";
import type { Journal, NewEntry } from "./journal.ts";
import { packTrace, TRACE_MS } from "./trace.ts";

type VerdictEntry = EntryOf<"device" | "person" | "household">;

/** A doubt that is over within this, as while the radio starts, is only noise. */
const BRIEF_MS = 1000;
/** One device that keeps dropping out must not use up the day's room for sightings. */
const TRACES_A_DAY = 40;
const HOUSEHOLD = "";

const roomOf = (entry: VerdictEntry) => (entry.kind === "household" ? undefined : entry.room);

export class JournalRecorder {
  /** The latest entry of each device, each person and the household, by id. */
  private readonly latest = new Map<string, VerdictEntry>();
  private readonly doubts = new Map<string, { entry: VerdictEntry; since: number }>();
  private readonly doubtTimer: Timer;
  private readonly scanners = new Map<string, "listening" | "down">();
  private readonly traces = new WeakMap<DeviceView, RateLimit>();
  /** The key of the latest arrival or departure of a household device, by its owner's id and for the household. */
  private readonly causes = new Map<string, { key: string; state: string }>();

  constructor(
    private readonly home: HomeView,
    private readonly journal: Journal,
    private readonly sightings: RecentSightings,
    private readonly clock: Clock,
  ) {
    this.doubtTimer = new Timer(clock, () => this.keepDoubts(clock.now() - BRIEF_MS));
    home.on("device", (change) => {
      this.device(change);
      this.doors(change);
    });
    home.on("person", (change) => this.person(change));
    home.on("household", ({ before, after }) => {
      if (after.state !== before) this.household(after, this.latest.get(HOUSEHOLD)?.state ?? "unknown");
    });
    home.on("scanner", ({ scanner, report, moved }) => this.scanner(scanner.id, report, moved));
    home.on("retired", ({ scanner: { id, name } }) => {
      this.scanners.delete(id);
      journal.add({ kind: "scanner", id, name, state: "retired" });
    });
    home.on("paused", ({ lengthMs }) => journal.add({ kind: "pause", length_ms: Math.round(lengthMs) }));
    home.on("settings", () => this.survey());
    this.survey();
    this.household(home.householdReport, undefined);
    for (const report of home.scannerReports())
      this.scanner(home.scanners.get(report.name)?.id ?? report.name, report, false);
  }

  stop(): void {
    this.keepDoubts(Infinity);
    this.doubtTimer.cancel();
  }

  private survey(): void {
    const { devices, people } = this.home;
    // Whatever follows from a change of the lists is not the doing of an earlier departure.
    this.causes.clear();
    for (const [id, entry] of [...this.latest, ...[...this.doubts].map(([id, { entry }]) => [id, entry] as const)]) {
      if (entry.kind === "household" || devices.has(id) || people.has(id)) continue;
      if (this.latest.delete(id)) this.journal.add({ kind: "removed", id, name: entry.name });
      this.doubts.delete(id);
    }
    for (const device of devices.values())
      this.device({ device, before: device.presence, roomBefore: device.room, cause: "settings" });
    for (const person of people.values())
      this.person({ before: person.presence, after: person.report(), cause: "settings" });
  }

  private device(change: Pick<ChangeOf<"device">, "device" | "before" | "roomBefore" | "cause">): void {
    const { home, journal } = this;
    const { device, before } = change;
    const { id, settings, presence } = device;
    const state = isAvailable(presence) ? presence.state : "unavailable";
    const room = state === "home" ? device.room : undefined;
    if (!this.isNews(id, { state, room }, change.cause)) return;
    const last = this.latest.get(id);
    const changed = presence.state !== before.state;
    const moved = changed && before.state !== "unknown";
    // One that was home before a long stop is unknown after it, but still has the scanners that last heard it.
    const leaves = changed && presence.state === "not_home" && (moved || before.witnesses.length > 0);
    const person = device.owner?.id;
    const heardBy = presence.room.signals[0]?.scanner;
    const entry = journal.stamp({
      kind: "device",
      id,
      name: settings.name,
      state,
      // An outage in between does not stop it from being an arrival or a departure.
      was: changed ? before.state : last?.state,
      reason: this.reasonFor(device, before, last),
      room,
      scanner: state === "home" ? heardBy && home.scannerName(heardBy) : undefined,
      person,
      departure: leaves ? departureOf(home, change) : undefined,
    });
    if ((moved || leaves) && settings.household)
      for (const whose of [HOUSEHOLD, person ?? HOUSEHOLD]) this.causes.set(whose, { key: entry.key, state });
    const origin = this.clock.wall() - this.clock.now();
    const trace = () => packTrace(entry.key, this.sightings.recording(id, this.clock.now(), TRACE_MS), origin);
    this.take(id, entry, leaves && this.mayTrace(device) ? trace : undefined);
  }

  private doors({ device: { id, settings, owner }, before, after, cause }: ChangeOf<"device">): void {
    if (
      isWaitingForWord(after) === isWaitingForWord(before) ||
      after.state === "home" ||
      after.doors?.is === "used" ||
      cause !== "evidence"
    )
      return;
    const state = after.hasStayed ? "unused" : "left";
    this.journal.add({ kind: "doors", id, name: settings.name, state, person: owner?.id });
  }

  private reasonFor({ id, presence }: DeviceView, before: DevicePresence, last: VerdictEntry | undefined): string {
    if (!isAvailable(presence)) return whyUnavailable(presence);
    if (presence.state !== before.state || !last || presence.state === "unknown") return presence.reason;
    return last.state === "home" ? whyThere(presence, this.home.report(id).rssi) : "a scanner is listening again";
  }

  private mayTrace(device: DeviceView): boolean {
    const limit = this.traces.get(device) ?? new RateLimit(this.clock, (1000 * TRACES_A_DAY) / DAY_MS, TRACES_A_DAY);
    this.traces.set(device, limit);
    return limit.take();
  }

  private person({
    before,
    after: presence,
    cause: why,
  }: Pick<ChangeOf<"person">, "before" | "after" | "cause">): void {
    const { id, name, available, room, reason, carrying } = presence;
    const state = available ? presence.state : "unavailable";
    if (!this.isNews(id, { state, room }, why)) return;
    const was = presence.state !== before.state && !isDoubt(state) ? before.state : this.latest.get(id)?.state;
    const device = room === undefined ? undefined : this.home.devices.get(carrying ?? "")?.settings.name;
    const cause = was === state ? undefined : this.takeCause(id, state);
    this.take(id, this.journal.stamp({ kind: "person", id, name, state, was, reason, room, carrying: device, cause }));
  }

  private household({ state, reason }: HouseholdReport, was: VerdictEntry["was"]): void {
    if (!this.isNews(HOUSEHOLD, { state })) return;
    const cause = this.takeCause(HOUSEHOLD, state);
    this.take(HOUSEHOLD, this.journal.stamp({ kind: "household", state, was, reason, cause }));
  }

  private takeCause(id: string, state: string): string | undefined {
    const cause = this.causes.get(id);
    if (cause?.state !== state) return undefined;
    this.causes.delete(id);
    return cause.key;
  }

  private scanner(id: string, { name, room, listening, problem }: ScannerReport, moved: boolean): void {
    const add = (entry: Partial<NewEntry> & Pick<EntryOf<"scanner">, "state">) =>
      this.journal.add({ id, name, room, ...entry, kind: "scanner" });
    if (moved) add({ state: "moved" });
    const state = listening ? "listening" : "down";
    const before = this.scanners.get(id);
    if (state === before || (!listening && problem === undefined)) return;
    this.scanners.set(id, state);
    add(listening ? { state, at_start: before === undefined || undefined } : { state, reason: problem });
  }

  /** A doubt that has not been kept yet is dropped as soon as things are as they were. */
  private isNews(id: string, now: Pick<EntryOf<"device">, "state" | "room">, cause = "evidence"): boolean {
    const last = this.latest.get(id);
    // A room that was renamed, or a scanner that was given another, has made nobody move.
    if (cause === "settings" && last && last.kind !== "household" && last.room && now.room)
      this.latest.set(id, { ...last, room: now.room });
    const isSame = (entry: VerdictEntry | undefined) => entry?.state === now.state && roomOf(entry) === now.room;
    if (isSame(this.doubts.get(id)?.entry)) return false;
    this.doubts.delete(id);
    return !isSame(this.latest.get(id));
  }

  private take(id: string, stamped: Entry, trace?: Parameters<Journal["keep"]>[1]): void {
    const entry = stamped as VerdictEntry;
    if (isDoubt(entry.state)) {
      this.doubts.set(id, { entry, since: this.clock.now() });
      if (!this.doubtTimer.pending) this.doubtTimer.set(BRIEF_MS);
    } else {
      this.latest.set(id, entry);
      this.journal.keep(entry, trace);
    }
  }

  private keepDoubts(until: number): void {
    for (const [id, { entry, since }] of this.doubts) {
      if (since > until) {
        // A rounding error is too short a wait for a simulated clock to move, so the timer would fire for ever.
        this.doubtTimer.set(Math.ceil(since - until));
        return;
      }
      this.doubts.delete(id);
      this.latest.set(id, entry);
      this.journal.keep(entry);
    }
  }
}
