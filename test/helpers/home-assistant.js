// A stand-in for Home Assistant and its inrange integration on a World's broker. The real ones are used in
// test/integration/home-assistant/, which is too slow for the many ways in which messages can be lost.
import { Keyring, parseIrk } from "../../src/advert/irk.ts";
import { fixtureJson } from "./disk.js";

const BASE = "inrange/home_assistant";

export const area = (id, name, more) => ({ id, name, ...more });

/** The events that the hub has sent, as `<whose> <type>`. */
export function eventsSent({ broker }) {
  return broker.messages.flatMap(({ topic, payload }) =>
    topic.endsWith("/presence") ? `${topic.split("/").at(-3)} ${JSON.parse(payload).event_type}` : [],
  );
}

export class ScriptedHomeAssistant {
  registry = { ready: true, areas: [], people: [], phones: [] };
  /** The key of each Private BLE Device, by its entry's id. */
  keys = {};
  /** While it is not, it gets nothing and answers nothing, and nobody is told. */
  isConnected = true;
  /** An event entity that is unavailable does not show its last event. */
  areEntitiesAvailable = true;
  /** Called when an event has fired and has been confirmed. */
  onEvent = () => {};
  /** The events that have reached its automations. */
  fired = [];
  links = [];
  #lastEvents = new Map();

  constructor(world) {
    this.world = world;
    const note = world.broker.note.bind(world.broker);
    world.broker.note = (packet) => {
      note(packet);
      if (this.isConnected) this.#take(packet.topic, packet.payload.toString());
    };
  }

  async tell(registry = {}) {
    Object.assign(this.registry, registry);
    await this.world.publish(`${BASE}/registry`, { version: 1, ...this.registry });
    // The areas are taken over once they have been saved.
    await this.world.gateway.settings.edit(() => {});
    await this.world.settle();
  }

  /** It comes back without the events that its entities had got. */
  crash() {
    this.isConnected = false;
    this.#lastEvents.clear();
  }

  #take(topic, payload) {
    const [, kind, id] = /^inrange\/(devices|people|household)\/(?:(\w+)\/)?events\/presence$/.exec(topic) ?? [];
    if (kind) {
      const uniqueId = { devices: `inrange_${id}-presence`, people: `inrange-person_${id}-presence` }[kind];
      const event = JSON.parse(payload);
      this.#lastEvents.set(uniqueId ?? "inrange-household", event.id);
      this.fired.push(`${id ?? kind} ${event.event_type}`);
      const fired = { ...fixtureJson("integration-fired-1.json"), id: event.id };
      if (this.isConnected) setImmediate(() => this.world.broker.publish(`${BASE}/fired`, fired));
      this.onEvent();
    }
    const registry = { version: 1, ...this.registry };
    if (topic === "inrange/bridge/integration")
      setImmediate(() => this.world.broker.publish(`${BASE}/registry`, registry));
    if (topic !== `${BASE}/request`) return;
    const question = JSON.parse(payload);
    const response = { version: 1, id: question.id, answer: this.#answer(question) };
    setImmediate(() => this.world.broker.publish(`${BASE}/response`, response));
  }

  #answer({ ask, addresses, unique_id, entities, person }) {
    if (ask === "last_event" && !this.areEntitiesAvailable) return { entity: "unavailable" };
    if (ask === "last_event") return { entity: "available", event: this.#lastEvents.get(unique_id), fired: true };
    if (ask === "entity_ids") return { entity_ids: entities.map((entity) => entity.default) };
    if (ask === "link") return { linked: this.links.push([unique_id, person]) > 0 };
    const keyring = new Keyring();
    for (const [entry, key] of Object.entries(this.keys)) keyring.add(parseIrk(key), entry);
    const owners = keyring.resolve(addresses);
    return { keys: Object.keys(this.keys), owners: Object.fromEntries(addresses.map((one, n) => [one, owners[n]])) };
  }
}
