import { isDeepStrictEqual } from "node:util";
import { LruMap } from "../../support/lru-map.ts";
import { holds } from "../actions/conditions/comparison.ts";
import type { Lookup, Value } from "../actions/templates/template.ts";
import { isSensorValue, type Trigger, WATCHES } from "../actions/templates/variables.ts";
import { ANY_PERSON, type Rule } from "./config.ts";
import { fingerprintOf, QUICK_RESTART_MS, type SavedRule, type SavedWait } from "./saved-rules.ts";

/** How many devices, addresses or topics one rule remembers as meeting its conditions. */
const MOST_SUBJECTS = 10_000;
/** How many `for` waits one rule may have running at once. */
const MOST_WAITS = 1000;
/** Of each rule's waits and of its cooldowns, this many are kept across a restart. */
const MOST_SAVED = 200;
const RESTART_GRACE_MS = 3000;
/** A further event of these triggers keeps a running `for` wait going. With any other trigger it restarts the wait. */
const LASTING: readonly Trigger[] = ["reading", "mqtt", "sensor"];

/** Who or what something happened to. */
export interface Subject {
  /** A device's, a person's or a sensor's id, an address, a topic, or `household`. */
  readonly key: string;
  readonly id?: string | undefined;
  readonly address?: string | undefined;
  readonly isPerson?: boolean | undefined;
}

export interface RuleEvent {
  readonly trigger: Trigger;
  readonly subject: Subject;
  readonly facts: Lookup;
  /**
   * `initial` is a sensor's first value, which is not a change. `refresh` only brings the facts up to date: it can make
   * a rule's conditions false, but never fires it. An ordinary event has no role.
   */
  readonly role?: "initial" | "refresh" | undefined;
  /** The topic filter that an MQTT message matched. */
  readonly filter?: string;
  /**
   * Whether the facts can be relied on just now. While they cannot, a `for` wait is suspended, and it restarts
   * afterwards.
   */
  reliable(): boolean;
  /** Whether the subject is no longer there, which cancels a `for` wait without firing. */
  gone?(): boolean;
}

export interface Firing {
  readonly rule: Rule;
  readonly trigger: Trigger;
  readonly subject: Subject;
  /** The values of the variables that the rule uses, as they were when it fired. */
  readonly values: ReadonlyMap<string, Value | undefined>;
}

interface Wait {
  dueAt: number;
  event: RuleEvent;
  /** A wait that has outlived a restart is left alone until this time, while scanners and the broker connect. */
  readonly graceUntil?: number;
}

interface RuleState {
  readonly rule: Rule;
  /** The subjects that meet the rule's conditions, by `keyOf`. */
  readonly met: LruMap<string, true>;
  readonly waits: Map<string, Wait>;
  readonly firedAt: LruMap<string, number>;
}

const keyOf = (trigger: Trigger, subject: Subject) => `${WATCHES[trigger]} ${subject.key}`;

function applies({ device, person, address }: Rule, subject: Subject): boolean {
  // A rule that names no person is for devices alone, or it would fire twice for everyone who has one.
  if (person || subject.isPerson)
    return subject.isPerson === true && (person ?? []).some((id) => id === subject.id || id === ANY_PERSON);
  if (device && !device.includes(subject.id ?? "")) return false;
  return !address || address.some((pattern) => subject.address !== undefined && pattern.test(subject.address));
}

/** Whether the rule fires on every event, and not just on the one that makes its conditions true. */
function repeats(rule: Rule, trigger: Trigger): boolean {
  if (trigger === "reading") return rule.repeat ?? false;
  if (trigger === "mqtt") return rule.repeat ?? rule.for === 0;
  if (trigger === "sensor") return rule.repeat ?? !Object.keys(rule.if).some(isSensorValue);
  return rule.repeat ?? true;
}

/** Decides which rules fire. It has no clock and does no I/O: time comes in with each call. */
export class RuleEngine {
  /** The earliest time at which a `for` wait can end. */
  nextDue = Infinity;
  /** Counts up whenever a wait or a cooldown starts or ends. */
  revision = 0;
  private states: RuleState[] = [];
  private byWatch = new Map<string, RuleState[]>();

  /** A rule that is unchanged keeps its waits and cooldowns. */
  setRules(rules: readonly Rule[]): void {
    const spare = new Set(this.states);
    this.states = rules.map((rule) => {
      const kept = [...spare].find((old) => old.rule.name === rule.name && isDeepStrictEqual(old.rule, rule));
      if (kept) spare.delete(kept);
      return kept ?? { rule, met: new LruMap(MOST_SUBJECTS), waits: new Map(), firedAt: new LruMap(MOST_SUBJECTS) };
    });
    const watching = (watch: string) =>
      this.states.filter(({ rule }) => rule.when.some((one) => WATCHES[one] === watch));
    this.byWatch = new Map(Object.values(WATCHES).map((watch) => [watch, watching(watch)]));
  }

  /** Whether any rule watches this trigger and applies to this subject. */
  concerns(trigger: Trigger, subject: Subject): boolean {
    return this.watching(trigger).some(({ rule }) => applies(rule, subject));
  }

  watches(trigger: Trigger): boolean {
    return this.watching(trigger).length > 0;
  }

  notice(event: RuleEvent, now: number): Firing[] {
    const { trigger, subject, filter } = event;
    const addressed = this.watching(trigger).filter(
      ({ rule }) => applies(rule, subject) && (filter === undefined || filter === rule.topic),
    );
    return addressed.flatMap((state) => this.consider(state, event, now));
  }

  /** Ends the waits that are over. Call it at `nextDue`, and whenever an event's `reliable` may have changed. */
  review(now: number): Firing[] {
    const firings: Firing[] = [];
    this.nextDue = Infinity;
    for (const state of this.states) {
      const { rule, met, waits } = state;
      for (const [key, wait] of waits) {
        const { event, graceUntil = now } = wait;
        if (now < graceUntil) {
          this.nextDue = Math.min(this.nextDue, graceUntil);
          continue;
        }
        const gone = event.gone?.() === true;
        wait.dueAt = event.reliable() ? Math.min(wait.dueAt, now + rule.for) : Infinity;
        if (wait.dueAt > now && !gone) {
          this.nextDue = Math.min(this.nextDue, wait.dueAt);
          continue;
        }
        waits.delete(key);
        this.revision++;
        if (!gone && holds(rule.if, event.facts)) firings.push(...this.fire(state, event, now));
        else met.delete(key);
      }
    }
    return firings;
  }

  /** Drops a subject's waits and met conditions, for all triggers that watch the same thing. */
  forget(trigger: Trigger, subject: Subject): void {
    for (const { met, waits } of this.watching(trigger))
      for (const map of [met, waits]) map.delete(keyOf(trigger, subject));
    this.revision++;
  }

  /** `wall` is the same moment as `now`, in Unix milliseconds. */
  save(now: number, wall: number): SavedRule[] {
    const toWall = (at: number) => Math.round(wall - now + at);
    return this.states.flatMap(({ rule, waits, firedAt }) => {
      // A cooldown that has ended is dropped, or every later save would go through all the strangers of the past.
      for (const [key, at] of firedAt.entries()) if (now - at >= rule.cooldown) firedAt.delete(key);
      const cooling = [...firedAt.entries()].slice(-MOST_SAVED);
      if (waits.size + cooling.length === 0) return [];
      return {
        fingerprint: fingerprintOf(rule),
        waits: [...waits.values()].slice(-MOST_SAVED).map(({ dueAt, event: { trigger, subject, facts } }) => ({
          trigger,
          subject,
          due_at: dueAt === Infinity ? undefined : toWall(dueAt),
          values: Object.fromEntries(rule.names.map((name) => [name, facts(name)])),
        })),
        fired_at: cooling.map(([key, at]): [string, number] => [key, toWall(at)]),
      };
    });
  }

  /** The downtime counts towards a cooldown, but not towards a wait, since nothing was watched in it. */
  restore(
    saved: readonly SavedRule[],
    time: { now: number; wall: number; downtime: number },
    eventOf: (wait: SavedWait) => RuleEvent,
  ): void {
    const { now, wall, downtime } = time;
    const byFingerprint = new Map(saved.map((one) => [one.fingerprint, one]));
    for (const { rule, met, waits, firedAt } of this.states) {
      const own = byFingerprint.get(fingerprintOf(rule));
      for (const [key, at] of own?.fired_at ?? []) firedAt.set(key, now - Math.max(wall - at, 0));
      for (const wait of downtime <= QUICK_RESTART_MS ? (own?.waits ?? []) : []) {
        const key = keyOf(wait.trigger, wait.subject);
        const dueAt = now + (wait.due_at ?? Infinity) - (wall - downtime);
        waits.set(key, { dueAt, event: eventOf(wait), graceUntil: now + RESTART_GRACE_MS });
        if (!repeats(rule, wait.trigger)) met.set(key, true);
      }
    }
  }

  private consider(state: RuleState, event: RuleEvent, now: number): Firing[] {
    const { rule, met, waits } = state;
    const { trigger, subject, facts, role } = event;
    const key = keyOf(trigger, subject);
    if (!rule.when.includes(trigger) || !holds(rule.if, facts)) {
      met.delete(key);
      if (waits.delete(key)) this.revision++;
      return [];
    }
    const wait = waits.get(key);
    // After a restart every address in range appears again, which is the same stay going on.
    if (wait && (LASTING.includes(trigger) || (trigger === "appears" && wait.graceUntil !== undefined))) {
      wait.event = event;
      return [];
    }
    const everyTime = repeats(rule, trigger);
    const setsOff = role !== "refresh" && (everyTime ? role !== "initial" : !met.get(key));
    if (!setsOff || (!wait && waits.size >= MOST_WAITS)) return [];
    if (!everyTime) met.set(key, true);
    if (rule.for === 0) return this.fire(state, event, now);
    waits.set(key, { dueAt: now + rule.for, event });
    this.revision++;
    this.nextDue = Math.min(this.nextDue, now + rule.for);
    return [];
  }

  private watching(trigger: Trigger): readonly RuleState[] {
    return this.byWatch.get(WATCHES[trigger]) ?? [];
  }

  private fire({ rule, firedAt }: RuleState, { trigger, subject, facts }: RuleEvent, now: number): Firing[] {
    if (now - (firedAt.get(subject.key) ?? -Infinity) < rule.cooldown) return [];
    if (rule.cooldown > 0) {
      firedAt.set(subject.key, now);
      this.revision++;
    }
    const values = new Map(rule.names.map((name) => [name, name === "rule" ? rule.name : facts(name)]));
    return [{ rule, trigger, subject, values }];
  }
}
