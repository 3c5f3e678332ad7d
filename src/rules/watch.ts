import type { Advertisement } from "../advert/advertisement.ts";
import type { Update } from "../advert/readings/sender.ts";
import type { Rule } from "../config/rules.ts";
import type { Device } from "../hub/device.ts";
import type { SensorNews } from "../hub/signals.ts";
import type { Lookup } from "../language/template.ts";
import type { Trigger } from "../language/vocabulary.ts";
import type { Message } from "../mqtt/subscriptions.ts";
import { isAvailable, type PresenceState, type Tracked } from "../presence/reducer.ts";
import { Timer } from "../support/clock.ts";
import type { Log } from "../support/log.ts";
import { Recent } from "../support/recent.ts";
import { Engine, type Firing, type Occurrence, type Subject } from "./engine.ts";
import { deviceFacts, firstOf, from, generalFacts, payloadFacts, previously, type World } from "./facts.ts";
import { MOST_PASSERS, type Passer, Passers } from "./passers.ts";

/** Of a message that is kept for `previous.payload`. */
const LONGEST_KEPT = 4096;

/** Tells the engine what happens in a home, and passes on what it decides. */
export class RuleWatch {
  private readonly engine = new Engine();
  private readonly passers: Passers;
  private readonly timer: Timer;
  private readonly updates = new Map<Device | string, Update>();
  private readonly latestPasser = new WeakMap<Device, Passer>();
  private readonly payloads = new Recent<string, string>(500);
  private timerDue = Infinity;
  /** The last state that the household was known to be in. */
  private household: PresenceState;
  private lastMoved: Device | undefined;
  private stopped = false;

  constructor(
    private readonly world: World,
    lostAfterMs: number,
    private readonly log: Log,
    private readonly fired: (firing: Firing) => void,
  ) {
    const { home, readings, signals, clock } = world;
    this.household = home.household;
    this.timer = new Timer(clock, () => this.decided(this.engine.due(clock.now())));
    const appeared = (passer: Passer) => this.passed("appears", passer);
    this.passers = new Passers({ home, clock, lostAfterMs, appeared, lost: (passer) => this.lost(passer) });
    readings.on("update", ({ device, address }, update) => this.updates.set(device ?? address, update));
    home.on("advert", (advert, scanner, devices, at) => {
      for (const device of devices.length > 0 ? devices : [undefined]) this.heard(advert, scanner, device, at);
      if (this.updates.size > 0) this.updates.clear();
    });
    home.on("change", (device, before) => this.changed(device, before));
    home.on("household", (state, reconfigured) => this.householdTurned(state, reconfigured));
    home.on("devices", () =>
      this.engine.forget(({ id }) => id !== undefined && !home.devices.has(id) && !signals.sensors.has(id)),
    );
    signals.on("sensor", (news) => this.sensed(news));
  }

  /** Whether anything can still fire without further news. */
  get pending(): boolean {
    return this.timer.pending || this.passers.size > 0;
  }

  setRules(rules: readonly Rule[]): void {
    this.engine.setRules(rules);
  }

  /** A retained message may be of any age, so it sets nothing off. */
  message(filter: string, { topic, payload, retained }: Message, connected: () => boolean): void {
    const key = `${filter} ${topic}`;
    const facts = firstOf(from({ topic }), payloadFacts(payload), previously(payloadFacts(this.payloads.get(key))));
    if (payload.length <= LONGEST_KEPT) this.payloads.set(key, payload);
    else this.payloads.delete(key);
    if (!retained) this.notice({ trigger: "mqtt", subject: { key: topic }, facts, filter, sure: connected });
  }

  stop(): void {
    this.stopped = true;
    this.timer.cancel();
    this.passers.stop();
  }

  private readonly anyListening = () => [...this.world.home.scanners.values()].some(({ listening }) => listening);

  private heard(advert: Advertisement, scanner: string, device: Device | undefined, at: number): void {
    const subject = subjectOf(device, advert.address);
    const forReadings = this.engine.concerns("reading", subject);
    if (this.stopped || !(forReadings || this.engine.concerns("appears", subject))) return;
    const rssi = this.passers.get(advert.address)?.signal?.rssi;
    const passer = this.passers.note(advert, scanner, device, at);
    if (!passer)
      this.log.warn(
        `Rules follow at most ${MOST_PASSERS} addresses at once, so new ones are ignored. Give each rule a device or an address.`,
      );
    if (!passer || !forReadings) return;
    if (device) this.latestPasser.set(device, passer);
    const update = this.updates.get(device ?? advert.address);
    const now = deviceFacts(this.world, device, passer);
    const before: Lookup = (name) => (name === "rssi" ? rssi : update ? from(update.previous)(name) : now(name));
    this.notice({
      trigger: "reading",
      subject,
      facts: firstOf(from(update?.events), now, previously(before)),
      sure: this.anyListening,
    });
    // A press or a change is over at once, so that the next one is news again.
    if (update) this.settled(passer, device);
  }

  private settled(passer: Passer, device: Device | undefined): void {
    const now = deviceFacts(this.world, device, passer);
    const subject = subjectOf(device, passer.address);
    this.notice({
      trigger: "reading",
      subject,
      facts: firstOf(now, previously(now)),
      quiet: true,
      sure: this.anyListening,
    });
  }

  private passed(trigger: Trigger, passer: Passer): void {
    const { address, device } = passer;
    const facts = firstOf(
      from({ status: trigger === "appears" ? "NEW" : "DEL" }),
      deviceFacts(this.world, device, passer),
    );
    this.notice({ trigger, subject: { key: address, id: device?.id, address }, facts, sure: this.anyListening });
  }

  private lost(passer: Passer): void {
    this.passed("lost", passer);
    // Its signal is now unknown, while its readings stand: many sensors speak only when something changes.
    const { device } = passer;
    if (!device || this.latestPasser.get(device) === passer) this.settled(passer, device);
  }

  private changed(device: Device, before: Tracked): void {
    const { home } = this.world;
    const { state, room, address } = home.report(device.id);
    const earlier = { state: before.state, room: home.scanners.get(before.nearest?.scanner ?? "")?.info.room };
    const tell = (trigger: Trigger, sure: () => boolean) => {
      const facts = firstOf(deviceFacts(this.world, device), previously(from(earlier)));
      this.notice({ trigger, subject: subjectOf(device, address), facts, sure });
    };
    const known = () => isAvailable(device.tracked);
    if (state !== before.state) this.lastMoved = device;
    // From unknown, as after a restart, nobody has come or gone.
    if (state === "home" && before.state === "not_home") tell("arrives", known);
    if (state === "not_home" && before.state === "home") {
      this.engine.forget(({ key }, trigger) => key === device.id && trigger === "changes_room");
      tell("leaves", known);
    }
    if (room !== undefined && earlier.room !== undefined && room !== earlier.room && before.state === "home")
      tell("changes_room", known);
  }

  private householdTurned(state: PresenceState, reconfigured: boolean): void {
    const before = this.household;
    if (state !== "unknown" || reconfigured) this.household = state;
    if (reconfigured || state === "unknown" || state === before) return;
    if (before === "unknown") {
      this.engine.forget((_subject, trigger) => trigger === (state === "home" ? "nobody_home" : "someone_home"));
      return;
    }
    const facts = deviceFacts(this.world, this.lastMoved);
    const sure = () => this.world.home.household === state;
    this.notice({
      trigger: state === "home" ? "someone_home" : "nobody_home",
      subject: { key: "household" },
      facts,
      sure,
    });
  }

  private sensed({ id, values, previous, momentary }: SensorNews): void {
    const occurrence = {
      trigger: "sensor",
      subject: { key: id, id },
      sure: () => this.world.signals.sensors.has(id),
    } as const;
    this.notice({
      ...occurrence,
      facts: firstOf(from(values), previously(from(previous))),
      quiet: !previous && !momentary,
    });
    const lasting = momentary ? from({ id, name: values.name }) : firstOf(from(values), previously(from(values)));
    this.notice({ ...occurrence, facts: lasting, quiet: true });
  }

  private notice(occurrence: Occurrence): void {
    if (this.stopped) return;
    const facts = firstOf(occurrence.facts, generalFacts(this.world, occurrence.trigger));
    this.decided(this.engine.notice({ ...occurrence, facts }, this.world.clock.now()));
  }

  private decided(firings: readonly Firing[]): void {
    const { nextDue } = this.engine;
    if (nextDue < Infinity && (nextDue !== this.timerDue || !this.timer.pending))
      this.timer.set(nextDue - this.world.clock.now());
    this.timerDue = nextDue;
    for (const firing of firings) this.fired(firing);
  }
}

function subjectOf(device: Device | undefined, address: string | undefined): Subject {
  return { key: device?.id ?? address ?? "", id: device?.id, address };
}
