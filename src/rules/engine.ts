import { isDeepStrictEqual } from "node:util";
import type { Rule } from "../config/rules.ts";
import { holds } from "../language/comparison.ts";
import type { Lookup, Value } from "../language/template.ts";
import { type Trigger, WATCHES } from "../language/vocabulary.ts";
import { Recent } from "../support/recent.ts";

/** For each rule, of the devices, addresses or topics that it is true of. */
const MOST_SUBJECTS = 10_000;

/** Who or what something happened to. */
export interface Subject {
  /** A device's or a sensor's id, an address, a topic, or `household`. */
  readonly key: string;
  readonly id?: string | undefined;
  readonly address?: string | undefined;
}

export interface Occurrence {
  readonly trigger: Trigger;
  readonly subject: Subject;
  readonly facts: Lookup;
  /** Whether the facts can be relied on at this moment. A wait does not end while the radio is down. */
  sure(): boolean;
  /** It tells how things stand, and is no news in itself: it can make a condition true or false, and no more. */
  readonly quiet?: boolean;
  /** The filter that an MQTT message came by. */
  readonly filter?: string;
}

export interface Firing {
  readonly rule: Rule;
  readonly trigger: Trigger;
  readonly subject: Subject;
  /** The values of the names that the rule uses, as they were at that moment. */
  readonly values: ReadonlyMap<string, Value | undefined>;
}

interface Memory {
  rule: Rule;
  /** What the rule is true of, by what it watches and the subject. */
  readonly met: Recent<string, true>;
  readonly waits: Map<string, { dueAt: number; occurrence: Occurrence }>;
  readonly firedAt: Recent<string, number>;
}

function applies({ device, address }: Rule, subject: Subject): boolean {
  if (device && !device.includes(subject.id ?? "")) return false;
  return !address || address.some((pattern) => subject.address !== undefined && pattern.test(subject.address));
}

/** Whether each occurrence fires, and not just the one that makes the conditions true. */
function repeats(rule: Rule, trigger: Trigger): boolean {
  if (trigger === "reading") return rule.repeat ?? false;
  if (trigger === "mqtt") return rule.repeat ?? rule.for === 0;
  if (trigger === "sensor") return rule.repeat ?? (rule.for === 0 && Object.keys(rule.if).length === 0);
  return rule.repeat ?? true;
}

/** Decides which rules fire. It has no clock and does no I/O: time comes in with each call. */
export class Engine {
  /** No wait ends before this. */
  nextDue = Infinity;
  private memories: Memory[] = [];
  private byWatch = new Map<string, Memory[]>();

  /** A rule that is unchanged keeps its waits and cooldowns. */
  setRules(rules: readonly Rule[]): void {
    const spare = new Set(this.memories);
    this.memories = rules.map((rule) => {
      const kept = [...spare].find((old) => old.rule.name === rule.name && isDeepStrictEqual(old.rule, rule));
      if (kept) spare.delete(kept);
      return kept ?? { rule, met: new Recent(MOST_SUBJECTS), waits: new Map(), firedAt: new Recent(MOST_SUBJECTS) };
    });
    const watching = (watch: string) =>
      this.memories.filter(({ rule }) => rule.when.some((one) => WATCHES[one] === watch));
    this.byWatch = new Map(Object.values(WATCHES).map((watch) => [watch, watching(watch)]));
  }

  /** Whether any rule could come to fire for this. */
  concerns(trigger: Trigger, subject: Subject): boolean {
    return this.byWatch.get(WATCHES[trigger])?.some(({ rule }) => applies(rule, subject)) ?? false;
  }

  notice(occurrence: Occurrence, now: number): Firing[] {
    const { trigger, subject, facts, quiet, filter } = occurrence;
    const key = `${WATCHES[trigger]} ${subject.key}`;
    const firings: Firing[] = [];
    for (const memory of this.byWatch.get(WATCHES[trigger]) ?? []) {
      const { rule, met, waits } = memory;
      if (!applies(rule, subject) || (trigger === "mqtt" && filter !== rule.topic)) continue;
      if (!rule.when.includes(trigger) || !holds(rule.if, facts)) {
        met.delete(key);
        waits.delete(key);
        continue;
      }
      const again = repeats(rule, trigger);
      const wait = waits.get(key);
      // An arrival or a move is a new start, where a reading or a message only goes on being true.
      if (wait && ["reading", "mqtt", "sensor"].includes(trigger)) wait.occurrence = occurrence;
      else if (again ? quiet : met.get(key)) continue;
      else if (rule.for === 0) firings.push(...this.fire(memory, occurrence, now));
      else if (waits.size < MOST_SUBJECTS) waits.set(key, { dueAt: now + rule.for, occurrence });
      met.set(key, true);
      this.nextDue = Math.min(this.nextDue, waits.get(key)?.dueAt ?? Infinity);
    }
    return firings;
  }

  /** Ends the waits that are over. */
  due(now: number): Firing[] {
    const firings: Firing[] = [];
    this.nextDue = Infinity;
    for (const memory of this.memories) {
      for (const [key, wait] of memory.waits) {
        if (wait.dueAt <= now && !wait.occurrence.sure()) wait.dueAt = now + memory.rule.for;
        if (wait.dueAt > now) {
          this.nextDue = Math.min(this.nextDue, wait.dueAt);
          continue;
        }
        memory.waits.delete(key);
        if (holds(memory.rule.if, wait.occurrence.facts)) firings.push(...this.fire(memory, wait.occurrence, now));
        else memory.met.delete(key);
      }
    }
    return firings;
  }

  /** Drops the waits that have lost their point. */
  forget(gone: (subject: Subject, trigger: Trigger) => boolean): void {
    for (const { waits } of this.memories)
      for (const [key, wait] of waits) if (gone(wait.occurrence.subject, wait.occurrence.trigger)) waits.delete(key);
  }

  private fire({ rule, firedAt }: Memory, { trigger, subject, facts }: Occurrence, now: number): Firing[] {
    if (now - (firedAt.get(subject.key) ?? -Infinity) < rule.cooldown) return [];
    if (rule.cooldown > 0) firedAt.set(subject.key, now);
    const values = new Map(rule.names.map((name) => [name, name === "rule" ? rule.name : facts(name)]));
    return [{ rule, trigger, subject, values }];
  }
}
