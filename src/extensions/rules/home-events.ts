import type { Device } from "../../gateway/devices/device.ts";
import type { ExtensionContext } from "../../gateway/extension.ts";
import type { SensorUpdate } from "../../gateway/extension-events.ts";
import type { Person } from "../../gateway/people/people.ts";
import type { Message } from "../../io/mqtt/subscriptions.ts";
import type { PersonPresence } from "../../presence/people/person.ts";
import { isAvailable } from "../../presence/reducer.ts";
import type { DevicePresence, PresenceState } from "../../presence/state.ts";
import { Timer } from "../../support/clock.ts";
import type { Log } from "../../support/log.ts";
import { LruMap } from "../../support/lru-map.ts";
import type { Trigger } from "../actions/templates/variables.ts";
import { AdvertEvents, subjectOf } from "./advert-events.ts";
import type { ClassicDiscovery } from "./classic-discovery.ts";
import type { Rule } from "./config.ts";
import { type Firing, RuleEngine, type RuleEvent } from "./engine.ts";
import { deviceFacts, firstOf, generalFacts, lookupIn, payloadFacts, previously, type RuleContext } from "./facts.ts";
import { eventOfChange, personEvent, personSubject } from "./person-events.ts";
import { type SavedWait, savedRulesSchema } from "./saved-rules.ts";

/** Longer MQTT payloads are ignored, because waits and action queues keep their messages in memory. */
const LONGEST_PAYLOAD = 64 * 1024;
const HOUSEHOLD = { key: "household" };

/** Tells the engine what happens in a home, and passes on what it decides. */
export class HomeEventSource {
  private readonly engine = new RuleEngine();
  private readonly adverts: AdvertEvents;
  private readonly timer: Timer;
  private readonly payloads = new LruMap<string, string>(250);
  private discovery: ClassicDiscovery | undefined;
  private timerDue = Infinity;
  /** The last state that the household was known to be in. */
  private household: PresenceState;
  /** The member that has last arrived or left since the household's state changed. */
  private lastMoved: Device | undefined;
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
    this.household = home.household;
    this.timer = new Timer(clock, () => this.review());
    this.adverts = new AdvertEvents(context, this.engine, lostAfterMs, log, (event) => this.notice(event));
    home.on("change", (device, before) => this.changed(device, before));
    home.on("person", (person, before, reconfigured) => this.personChanged(person, before, reconfigured));
    home.on("household", (state, reconfigured) => this.householdChanged(state, reconfigured));
    events.on("sensor", (update) => this.sensed(update)).on("sensorFailed", () => this.review());
    for (const event of ["household", "scanner", "devices", "people"] as const) home.on(event, () => this.review());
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
    this.notice({
      trigger: "mqtt",
      subject: { key: topic },
      facts,
      filter,
      role: retained ? "refresh" : undefined,
      reliable: connected,
    });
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
    if (trigger === "nobody_home") this.household = "not_home";
    const wasRemoved = subject.id !== undefined && trigger !== "sensor" && !device;
    const gone = () => wasRemoved || (trigger === "appears" && !this.adverts.addresses.get(subject.key));
    const facts = firstOf(generalFacts(this.context, trigger), deviceFacts(this.context, device), lookupIn(values));
    return { trigger, subject, facts, reliable: reliable[trigger], gone };
  }

  private changed(device: Device, before: DevicePresence): void {
    const { home } = this.context;
    const { state, room, address, available } = home.report(device.id);
    const subject = subjectOf(device, address);
    const earlier = { state: before.state, room: home.roomOf(before) };
    const raise = (trigger: Trigger) => {
      const facts = firstOf(deviceFacts(this.context, device), previously(lookupIn(earlier)));
      const reliable = () => isAvailable(device.presence) && device.presence.state === state;
      this.notice({ trigger, subject, facts, reliable, gone: () => home.devices.get(device.id) !== device });
    };
    if (state !== before.state && before.state !== "unknown" && device.settings.household) this.lastMoved = device;
    // A change from unknown, as after a restart, is neither an arrival nor a departure.
    if (state === "home" && before.state === "not_home") raise("arrives");
    if (state === "not_home" && before.state === "home") {
      this.engine.forget("changes_room", subject);
      raise("leaves");
    }
    if (before.state === "home" && room !== undefined && earlier.room !== undefined && room !== earlier.room)
      raise("changes_room");
    // The review is deferred to a timer, because an outage changes all devices at once.
    if (available !== isAvailable(before)) this.reviewAt(this.context.clock.now());
  }

  private personChanged(person: Person, before: PersonPresence, reconfigured: boolean): void {
    const { state, available } = person.presence;
    const subject = personSubject(person.id);
    if (state !== before.state) this.engine.forget("changes_room", subject);
    const event = reconfigured ? undefined : eventOfChange(this.context, person, before);
    if (event) this.notice(event);
    // A wait must not outlive the state that it began in, as it would if no event came to end it.
    else if (state !== before.state && before.state !== "unknown") this.engine.forget("leaves", subject);
    if (available !== before.available) this.reviewAt(this.context.clock.now());
  }

  private householdChanged(state: PresenceState, reconfigured: boolean): void {
    const { household: before, lastMoved } = this;
    if (reconfigured) this.lastMoved = undefined;
    if (state === "unknown" || state === before) return;
    this.household = state;
    this.lastMoved = undefined;
    // The state also changes when a member is added, removed or first heard. That is not an arrival or a departure.
    if (reconfigured || before === "unknown" || lastMoved?.presence.state !== state) {
      this.engine.forget("nobody_home", HOUSEHOLD);
      return;
    }
    const facts = deviceFacts(this.context, lastMoved);
    const reliable = () => this.context.home.household === state;
    this.notice({ trigger: state === "home" ? "someone_home" : "nobody_home", subject: HOUSEHOLD, facts, reliable });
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
