// A house's exit doors, and Home Assistant as it tells of them.

import { HomeAssistant } from "../proxies.js";
import { DOORS, MINUTE, SECOND } from "./numbers.js";

const BASE = "inrange/home_assistant";
const REPEAT_MS = 10 * SECOND;

export const DOOR_IDS = ["binary_sensor.front_door", "binary_sensor.back_door"];

export class ExitDoors {
  doors = DOOR_IDS.map((id) => ({ id, open: 0, dropped: 0 }));
  /** When one was really last used, and when one was last out of the hub's sight. */
  usedAt = -Infinity;
  blindAt = 0;
  sentAt = -Infinity;
  number = 0;
  lastEvents = new Map();

  constructor(house, { dropouts, parcels }) {
    this.house = house;
    house.homeAssistant ??= new HomeAssistant(house);
    for (const [n, door] of this.doors.entries()) for (const span of dropouts[n]) this.during(span, door, "dropped");
    for (const { at, lastsMs } of parcels) house.at(at, () => house.random.pick(house.people).takeParcel(lastsMs));
  }

  during(span, door, key) {
    const change = (by) => () => {
      door[key] += by;
      if (key === "open") this.usedAt = this.house.time.now();
      this.send();
    };
    this.house.during(span, change(1), change(-1));
  }

  use(lastsMs = this.house.random.between(...DOORS.openMs)) {
    const { house } = this;
    house.note("(a door is used)");
    this.during({ at: house.time.now(), lastsMs }, this.doors[Number(house.random.chance(DOORS.backDoor))], "open");
  }

  /** Whether the doors were watched and none was used, from some minutes before `at` until now. */
  wereUnusedSince(at) {
    return Math.max(this.usedAt, this.blindAt) < at - 5 * MINUTE;
  }

  step(now) {
    const { sending, client } = this.house.homeAssistant;
    if (!sending || this.house.isInOutage || this.doors.some(({ dropped }) => dropped > 0))
      this.blindAt = now + REPEAT_MS;
    if (sending && client !== this.client) this.serve(client);
    if (now - this.sentAt >= REPEAT_MS) this.send();
  }

  tell(leaf, message) {
    const { sending, client } = this.house.homeAssistant;
    if (sending) client.publish(`${BASE}/${leaf}`, JSON.stringify({ version: 1, ...message }));
  }

  send() {
    const having = (isOpen) =>
      this.doors.flatMap(({ id, open, dropped }) => (!dropped && open > 0 === isOpen ? id : []));
    this.sentAt = this.house.time.now();
    this.tell("sensors", { run: "run", number: ++this.number, on: having(true), off: having(false) });
  }

  /** A hub that has heard from the integration also has its events confirmed by it. */
  serve(client) {
    this.client = client;
    const sensors = DOOR_IDS.map((id) => ({ id, name: id, kind: "door" }));
    const registry = () => this.tell("registry", { ready: true, areas: [], people: [], phones: [], sensors });
    const topics = ["bridge/integration", "home_assistant/request", "+/events/presence", "+/+/events/presence"];
    for (const topic of topics) client.subscribe(`inrange/${topic}`, {}, () => {});
    client.on("message", (topic, payload) => {
      if (topic.startsWith("inrange/bridge/")) return registry();
      const { id, unique_id } = JSON.parse(payload);
      if (topic.endsWith("/request"))
        return this.tell("response", {
          id,
          answer: { entity: "available", event: this.lastEvents.get(unique_id), fired: true },
        });
      if (!this.house.judge.events.isListening) return;
      const [, kind, whose] = topic.split("/");
      const uniqueId = { devices: `inrange_${whose}-presence`, people: `inrange-person_${whose}-presence` }[kind];
      this.lastEvents.set(uniqueId ?? "inrange-household", id);
      this.tell("fired", { id });
    });
  }
}
