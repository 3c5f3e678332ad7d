// Holds the events that reach Home Assistant against who has really come and gone.

const TOPIC = /^inrange\/(household|(?:devices|people)\/\w+)\/events\/presence$/;
const AWAY = ["left", "last_left"];

/** A device, a person or the household, which is in while any of its devices is. */
class Subject {
  told = "home";
  /** Its tracker's last verdict. */
  shown;
  /** The real absence that is under way. */
  absence;
  /** It is back from an absence that was told, and that has yet to be. */
  isBack = false;

  constructor(devices) {
    this.devices = devices;
  }

  get isOut() {
    return !this.devices.some(({ isInside }) => isInside);
  }

  get isOnItsWayIn() {
    return this.devices.some(({ person }) => !person.walk.out);
  }
}

export class EventScore {
  /** Home Assistant gets no event while it is down. */
  isListening = true;
  counts = {
    absences: 0,
    told: 0,
    /** The absence was over before the tracker had shown it, or began and ended within an outage. */
    unnoticed: 0,
    longestUnnoticedMs: 0,
    missing: 0,
    /** A tracker or the household turned away while a device was in, and the event said so too. */
    falseDepartures: 0,
    unfounded: 0,
    forgotten: 0,
    forgottenTold: 0,
    falselyLeftBehind: 0,
  };

  constructor(house) {
    this.house = house;
    this.subjects = new Map([
      ...house.devices.map((device) => [`devices/${device.id}`, new Subject([device])]),
      ...house.people.map(({ name, devices }) => [`people/${name}`, new Subject(devices)]),
      ["household", new Subject(house.devices)],
    ]);
    this.forgotten = new Map();
  }

  /** Someone has gone out of the door, or come in. */
  moved() {
    const { counts, house } = this;
    const now = house.time.now();
    for (const [name, subject] of this.subjects) {
      const { absence } = subject;
      if (subject.isOut && !absence) {
        if (subject.isBack && subject.shown === "home") this.fault("missing", `no arrival of ${name}`);
        subject.absence = { at: now, isTold: subject.told === "away", wasShown: false };
        subject.isBack = false;
      }
      if (subject.isOut || !absence) continue;
      subject.absence = undefined;
      subject.isBack = subject.told === "away";
      counts.absences++;
      if (absence.isTold) counts.told++;
      else if (absence.wasShown) this.fault("missing", `no departure of ${name}`);
      else {
        counts.unnoticed++;
        counts.longestUnnoticedMs = Math.max(counts.longestUnnoticedMs, now - absence.at);
      }
    }
    for (const person of house.people) {
      const hasForgotten = person.devices.length > 1 && person.devices.some(({ shelf }) => shelf !== undefined);
      if (!hasForgotten) this.forgotten.delete(person);
      else if (!this.forgotten.has(person)) {
        this.forgotten.set(person, false);
        counts.forgotten++;
        house.note(`(${person.name} leaves a device behind)`);
      }
    }
  }

  /** A tracker, or the household's sensor, has a verdict. */
  shows(name, state) {
    const subject = this.subjects.get(name);
    subject.shown = state;
    if (state === "not_home" && subject.absence && this.isListening) subject.absence.wasShown = true;
  }

  published(topic, payload) {
    const name = TOPIC.exec(topic)?.[1];
    if (!name) return;
    const { event_type: type } = JSON.parse(payload);
    this.house.note(`${name}: event ${type}${this.isListening ? "" : ", which is lost"}`);
    if (!this.isListening) return;
    if (type === "left_behind") return this.leftBehind(name);
    const subject = this.subjects.get(name);
    const state = AWAY.includes(type) ? "away" : "home";
    const isBacked = subject.shown === (state === "away" ? "not_home" : "home");
    if (state === subject.told || !isBacked) this.fault("unfounded", `${type} of ${name}`);
    else if (state === "home" && subject.isOut && !subject.isOnItsWayIn && this.isOutOfRange(subject))
      this.fault("unfounded", `${type} of ${name}, who is out`);
    else if (state === "away" && !subject.absence) this.counts.falseDepartures++;
    subject.told = state;
    subject.isBack = false;
    if (subject.absence && state === "away") subject.absence.isTold = true;
  }

  isOutOfRange({ devices }) {
    return devices.every(({ person }) => person.distance(this.house.time.now()) === 1);
  }

  leftBehind(name) {
    const person = this.house.people.find((one) => name === `people/${one.name}`);
    if (this.forgotten.get(person) !== false) return this.fault("falselyLeftBehind", `left_behind of ${name}`);
    this.forgotten.set(person, true);
    this.counts.forgottenTold++;
  }

  fault(kind, what) {
    this.counts[kind]++;
    this.house.note(`(EVENT ${kind}: ${what})`);
  }
}
