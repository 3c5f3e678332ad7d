import type { ChangeOf, Move } from "../../engine/changes.ts";
import type { ExtensionContext } from "../../gateway/extension.ts";
import type { SensorUpdate } from "../../gateway/extension-events.ts";
import type { Message } from "../../io/mqtt/subscriptions.ts";
import { isAvailable } from "../../presence/reducer.ts";
import type { PresenceState } from "../../presence/state.ts";
import { Timer } from "../../support/clock.ts";
import type { Log } from "../../support/log.ts";
import { LruMap } from "../../support/lru-map.ts";
import type { Trigger } from "../actions/templates/variables.ts";
import { AdvertEvents, subjectOf } from "./advert-events.ts";
import type { ClassicDiscovery } from "./classic-discovery.ts";
import type { Rule } from "./config.ts";
import { type Firing, RuleEngine, type RuleEvent } from "./engine.ts";
import { deviceFacts, firstOf, generalFacts, lookupIn, payloadFacts, previously, type RuleContext } from "./facts.ts";
import { personEvent, personSubject } from "./person-events.ts";
import { type SavedWait, savedRulesSchema } from "./saved-rules.ts";

/** Longer MQTT payloads are ignored, because waits and action queues keep their messages in memory. */
const LONGEST_PAYLOAD = 64 * 1024;
const HOUSEHOLD = { key: "household" };
const TRIGGER_OF: Record<Move, Trigger> = { arrived: "arrives", left: "leaves", changed_room: "changes_room" };

/** Tells the rules what happens in a home, and passes on those that fire. */
export class HomeEventSource {
  private readonly engine = new RuleEngine();
  private readonly adverts: AdvertEvents;
  private readonly timer: Timer;
  private readonly payloads = new LruMap<string, string>(250);
  private discovery: ClassicDiscovery | undefined;
  private timerDue = Infinity;
  /** `not_home` if a `nobody_home` wait has outlived a restart, which shows that the house was empty before it. */
  private resumedIn: PresenceState = "unknown";
  private needsSaving = () => {};
  private savedRevision = 0;
  private stopped = false;

  constructor(
    private readonly context: RuleContext,
    lostAfterMs: number,
    private readonly log: Log,
    private readonly fired: (firing: Firing) => void,
  ) {
    const { home, events, clock } = context;
    this.timer = new Timer(clock, () => this.review());
    this.adverts = new AdvertEvents(context, this.engine, lostAfterMs, log, (event) => this.notice(event));
    home.on("device", (change) => this.deviceChanged(change));
    home.on("person", (change) => this.personChanged(change));
    home.on("household", (change) => this.householdChanged(change));
    events.on("sensor", (update) => this.sensed(update)).on("sensorFailed", () => this.review());
    home.on(["scanner", "settings"], () => this.review());
  }

  /** Whether a rule can still fire without any further input. */
  get pending(): boolean {
    return this.timer.pending || this.adverts.addresses.size > 0;
  }

  setRules(rules: readonly Rule[]): void {
    this.engine.setRules(rules);
  }

  /** Lets `appears` and `lost` be about Classic devices too. */
  discoverClassic(): void {
    this.discovery ??= this.adverts.discoverClassic();
  }

  /** Keeps waits and cooldowns across a restart, and takes over those of the run before. Call it after `setRules`. */
  keepIn(state: ExtensionContext["state"], connected: () => boolean): void {
    const { clock } = this.context;
    const { value, downtime } = state.keep("rules", () => ({
      version: 1,
      rules: this.engine.save(clock.now(), clock.wall()),
    }));
    const saved = downtime < Infinity ? savedRulesSchema.safeParse(value).data?.rules : undefined;
    const time = { now: clock.now(), wall: clock.wall(), downtime };
    this.engine.restore(saved ?? [], time, (wait) => this.resumedEvent(wait, connected));
    this.needsSaving = () => state.moved();
    this.review();
  }

  /** Ends the waits that are over. Call it when the broker connects or disconnects. */
  review(): void {
    if (!this.stopped) this.decided(this.engine.review(this.context.clock.now()));
  }

  /** A retained message may be of any age, so it can end a wait, but sets nothing off. */
  message(filter: string, { topic, payload, retained }: Message, connected: () => boolean): void {
    if (payload.length > LONGEST_PAYLOAD) {
      this.log.warn(`A message for ${filter} was kept from the rules, as it is over their limit of 64 kB.`);
      return;
    }
    const key = `${filter} ${topic}`;
    const facts = firstOf(lookupIn({ topic }), payloadFacts(payload), previously(payloadFacts(this.payloads.get(key))));
    this.payloads.set(key, payload);
    const role = retained ? "refresh" : undefined;
    this.notice({ trigger: "mqtt", subject: { key: topic }, facts, filter, role, reliable: connected });
  }

  stop(): void {
    this.stopped = true;
    this.engine.setRules([]);
    this.timer.cancel();
    this.discovery?.stop();
    this.adverts.addresses.stop();
  }

  /** The event behind a wait that has outlived a restart. What is known now beats the values that were saved with it. */
  private resumedEvent({ trigger, subject, values }: SavedWait, connected: () => boolean): RuleEvent {
    const { home, events } = this.context;
    const saved = firstOf(generalFacts(this.context, trigger), lookupIn(values));
    if (subject.isPerson) return personEvent(this.context, subject.key, trigger, saved);
    const device = home.devices.get(subject.id ?? "");
    const isIn = (state: PresenceState) => () => device?.presence.state === state && isAvailable(device.presence);
    const listening = () => home.anyListening;
    const reliable: Record<Trigger, () => boolean> = {
      arrives: isIn("home"),
      changes_room: isIn("home"),
      leaves: isIn("not_home"),
      someone_home: () => home.household === "home",
      nobody_home: () => home.household === "not_home",
      appears: listening,
      lost: listening,
      reading: device ? isIn("home") : listening,
      mqtt: connected,
      sensor: () => events.sensors.has(subject.key),
    };
    if (trigger === "nobody_home") this.resumedIn = "not_home";
    const wasRemoved = subject.id !== undefined && trigger !== "sensor" && !device;
    const gone = () => wasRemoved || (trigger === "appears" && !this.adverts.addresses.get(subject.key));
    const facts = firstOf(generalFacts(this.context, trigger), deviceFacts(this.context, device), lookupIn(values));
    return { trigger, subject, facts, reliable: reliable[trigger], gone };
  }

  private deviceChanged({ device, before, after, roomBefore, move }: ChangeOf<"device">): void {
    const { home } = this.context;
    if (move) {
      const subject = subjectOf(device, home.report(device.id).address);
      if (move === "left") this.engine.forget("changes_room", subject);
      this.notice({
        trigger: TRIGGER_OF[move],
        subject,
        facts: firstOf(
          deviceFacts(this.context, device),
          previously(lookupIn({ state: before.state, room: roomBefore })),
        ),
        reliable: () => isAvailable(device.presence) && device.presence.state === after.state,
        gone: () => home.devices.get(device.id) !== device,
      });
    }
    // The review is deferred to a timer, because an outage changes all devices at once.
    if (isAvailable(after) !== isAvailable(before)) this.reviewAt(this.context.clock.now());
  }

  private personChanged({ before, after: { id, state, available }, move }: ChangeOf<"person">): void {
    const subject = personSubject(id);
    const earlier = previously(lookupIn({ state: before.state, room: before.room }));
    if (state !== before.state) this.engine.forget("changes_room", subject);
    if (move) this.notice(personEvent(this.context, id, TRIGGER_OF[move], earlier));
    // A wait must not outlive the state that it began in, as it would if no event came to end it.
    else if (state !== before.state && before.state !== "unknown") this.engine.forget("leaves", subject);
    if (available !== before.available) this.reviewAt(this.context.clock.now());
  }

  private householdChanged({ before, after: { state }, known, move, by }: ChangeOf<"household">): void {
    if (state === before) return;
    const reliable = () => this.context.home.household === state;
    const trigger = move === "arrived" ? "someone_home" : "nobody_home";
    if (move) this.notice({ trigger, subject: HOUSEHOLD, facts: deviceFacts(this.context, by), reliable });
    // A wait for an empty house that has outlived a restart goes on once the house is found empty again.
    else if (state !== "unknown" && state !== (known === "unknown" ? this.resumedIn : known))
      this.engine.forget("nobody_home", HOUSEHOLD);
    this.review();
  }

  private sensed({ id, values, previous, momentary }: SensorUpdate): void {
    const event = {
      trigger: "sensor",
      subject: { key: id, id },
      reliable: () => this.context.events.sensors.has(id),
    } as const;
    const isFirst = !previous && !momentary;
    this.notice({
      ...event,
      facts: firstOf(lookupIn(values), previously(lookupIn(previous))),
      role: isFirst ? "initial" : undefined,
    });
    const lasting = momentary
      ? lookupIn({ id, name: values.name })
      : firstOf(lookupIn(values), previously(lookupIn(values)));
    this.notice({ ...event, facts: lasting, role: "refresh" });
    if (isFirst) this.review();
  }

  private notice(event: RuleEvent): void {
    const facts = firstOf(event.facts, generalFacts(this.context, event.trigger));
    this.decided(this.engine.notice({ ...event, facts }, this.context.clock.now()));
  }

  private decided(firings: readonly Firing[]): void {
    const { nextDue, revision } = this.engine;
    if (revision !== this.savedRevision) this.needsSaving();
    this.savedRevision = revision;
    if (nextDue < (this.timer.pending ? this.timerDue : Infinity)) this.reviewAt(nextDue);
    for (const firing of firings) this.fired(firing);
  }

  private reviewAt(at: number): void {
    this.timerDue = at;
    this.timer.set(at - this.context.clock.now());
  }
}
