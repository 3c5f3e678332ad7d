import { configFor } from "../../bench/away-rules.js";
import { resolveSettings } from "../../src/engine/settings/resolve.ts";
import { Home } from "../../src/gateway/home.ts";
import { Prober } from "../../src/gateway/scanning/prober.ts";
import { SILENT_LOG } from "../../src/support/log.ts";
import { SimulatedClock } from "../../src/support/simulated-clock.ts";
import { M, PHONE } from "./adverts.js";

export const HOUR = 3600;
const [ANSWER_MS, MISS_MS] = [1000, 5120];

/**
 * The real home and prober, with a phone that both advertises and answers. It has no broker, since days on one take too
 * long. `scanners` maps each name to the rooms that its probes reach, or to nothing if it cannot probe.
 */
export class ProbedPhone {
  clock = new SimulatedClock();
  /** It is missing while the phone is out. */
  room;
  answers = () => true;
  /** While set, probes cannot be made, and fail with these words. */
  fault;
  probes = 0;
  departures = [];

  constructor(scanners = { hall: ["hall"] }, device = {}, restored = undefined) {
    const config = configFor({ devices: [{ name: "Phone", mac: M, classic: PHONE, ...device }] });
    this.home = new Home(this.clock);
    this.prober = new Prober(this.home, config.classic, this.clock, SILENT_LOG);
    this.home.on("device", ({ before, after: presence }) => {
      if (presence.state === "not_home" && before.state === "home") this.departures.push(this.seconds);
    });
    this.home.configure(resolveSettings(config), { state: restored });
    this.feeds = Object.fromEntries(Object.entries(scanners).map(([name, reach]) => [name, this.attach(name, reach)]));
    this.room = Object.keys(scanners)[0];
  }

  get seconds() {
    return this.clock.now() / 1000;
  }

  get device() {
    return this.home.devices.get("phone");
  }

  attach(name, reach, room = name) {
    const probe = reach && (() => this.probe(reach));
    const feed = this.home.attach({ name, room, kind: "test", probe, check: () => feed.alive() });
    feed.alive();
    return feed;
  }

  probe(reach) {
    this.probes++;
    const answered = reach.includes(this.room) && this.answers();
    const result = this.fault
      ? { outcome: "error", problem: this.fault }
      : { outcome: answered ? "answer" : "miss", name: "" };
    return new Promise((resolve) =>
      this.clock.after(result.outcome === "miss" ? MISS_MS : ANSWER_MS, () => resolve(result)),
    );
  }

  async silent(seconds) {
    const end = this.clock.now() + 1000 * seconds;
    while (this.clock.nextDue <= end) {
      this.clock.advanceTo(this.clock.nextDue);
      if (this.prober.running) await new Promise(setImmediate);
    }
    this.clock.advanceTo(end);
  }

  /** It advertises every `gap` seconds, and last of all at the end. */
  async stay(seconds, gap = 120) {
    for (let passed = 0; passed <= seconds; passed += gap) {
      if (passed > 0) await this.silent(gap);
      this.feeds[this.room].advert({ address: M, rssi: -60, data: Buffer.of() });
    }
  }

  /** Returns the seconds that it took to be noticed, if that was within `seconds`. */
  async leave(seconds = 600) {
    const [room, leftAt] = [this.room, this.seconds];
    this.room = undefined;
    await this.silent(seconds);
    this.room = room;
    const noticedAt = this.departures.find((at) => at > leftAt);
    return noticedAt && noticedAt - leftAt;
  }
}

/** A phone that has slept at home for over a day, in the first scanner's room. `setUp` runs before that. */
export async function learnedPhone(scanners, device, setUp = () => {}) {
  const phone = new ProbedPhone(scanners, device);
  setUp(phone);
  await phone.stay(25 * HOUR);
  return phone;
}
