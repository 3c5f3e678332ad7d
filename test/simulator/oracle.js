// Knows where everyone really is, and holds the household's state to that.

const HOUSEHOLD = "inrange/household/state";
/** An advert can be this long on its way, or at a scanner whose failure cannot have been noticed yet. */
const IN_FLIGHT_MS = 12_000;

export class Oracle {
  violations = [];
  /** How often the household has turned `not_home`. */
  departures = 0;
  /** For each person at home: when they came, and their latest adverts with the scanners in range. */
  stays = new Map();
  /** The rooms that each person has spent time in while all scanners worked. */
  learned = new Map();
  lastPublished;

  constructor(house) {
    this.house = house;
  }

  violation(text) {
    this.house.note(`VIOLATION: ${text}`);
    this.violations.push({ text, log: [...this.house.lines] });
  }

  moved(person) {
    this.house.note(
      `${person.name} ${person.room === undefined ? "leaves" : `is at ${this.house.scanners[person.room].name}`}`,
    );
    if (person.room === undefined) this.stays.delete(person);
    else if (!this.stays.has(person)) this.stays.set(person, { since: this.house.time.now(), adverts: [] });
  }

  advertised(person, scanners) {
    const { adverts } = this.stays.get(person);
    const at = this.house.time.now();
    // A scanner that the owner has retired or marked as not needed may be left out.
    const counted = scanners.filter(({ needed, retired }) => needed && !retired);
    // A phone that only answers probes is away after three misses, so where it was before it went out of reach is no evidence.
    if (person.probed === "only" && counted.length === 0) adverts.length = 0;
    adverts.push({ at, room: person.room, counted });
    while (adverts[0].at < at - this.house.timeoutMs) adverts.shift();
  }

  /** Rules act on the hub's own verdict, whether or not the broker is there. */
  started({ home }, process) {
    home.on("household", ({ before, after: { state } }) => {
      // An old backup looks like any other file, so until the broker has been read there is no telling that it is old.
      const blind = this.house.hub.hasOldFiles && !home.lists.brokerRead;
      if (process.alive && state !== before && state === "not_home" && !blind) this.checkEmpty("the hub decided");
    });
  }

  published(topic, payload) {
    if (topic !== HOUSEHOLD) return;
    if (payload === "not_home" && this.lastPublished !== payload) {
      this.departures++;
      this.checkEmpty("the hub published");
    }
    this.lastPublished = payload;
  }

  /** Safety: nobody is where a scanner would hear them, be it working or broken. */
  checkEmpty(who) {
    const { time, timeoutMs, plan } = this.house;
    const now = time.now();
    for (const [person, { since, adverts }] of this.stays) {
      const isNew = now - since < timeoutMs + IN_FLIGHT_MS;
      const missed = adverts.find(
        ({ at, room, counted }) =>
          at > now - 0.8 * timeoutMs - (isNew ? 0.2 * timeoutMs : 0) &&
          (at < now - IN_FLIGHT_MS || (!isNew && adverts.every((other) => other.counted.length > 0))) &&
          counted.some(({ retired }) => !retired) &&
          // Redundancy cannot be learned for a place where the person has never stayed.
          (!plan.learns || this.learned.get(person)?.has(room)),
      );
      if (missed)
        this.violation(
          `${who} not_home, but ${person.name} is in range of ${missed.counted.map(({ name }) => name).join(", ")}`,
        );
    }
  }

  /** Liveness: what the broker holds is right. */
  expectRetained(state) {
    const { retained } = this.house.broker;
    const [status, household] = [retained.get("inrange/bridge/state"), retained.get(HOUSEHOLD)];
    if (status === "online" && household === state) return;
    const reason = retained.get("inrange/household/attributes");
    this.violation(
      `with every fault over, the household should be ${state}, but it is ${household} and ${status}: ${reason}`,
    );
  }
}
