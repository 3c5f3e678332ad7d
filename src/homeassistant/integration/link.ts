// The hub's end of its talk with the inrange integration: what that tells of Home Assistant, and questions to it.

import { randomBytes } from "node:crypto";
import { EventEmitter } from "node:events";
import type { z } from "zod";
import { LIVE } from "../../io/mqtt/live-topic.ts";
import { backoffMs } from "../../support/backoff.ts";
import { Timer, within } from "../../support/clock.ts";
import { parseObject } from "../../support/json.ts";
import type { BrokerParts } from "../settings.ts";
import {
  ANSWERS,
  firedSchema,
  type HubManifest,
  INTEGRATION_VERSION,
  type Registry,
  registrySchema,
  responseSchema,
  type SensorStates,
  sensorStatesSchema,
} from "./protocol.ts";

const ANSWER_MS = 3000;
/** An integration that has left a question unanswered may only have been busy, so it is called again after these. */
const RECALL_MS = [1000, 5000, 15_000, 60_000];

type Question = keyof typeof ANSWERS;

export class IntegrationLink extends EventEmitter<{
  registry: [Registry];
  fired: [id: string];
  sensors: [SensorStates];
}> {
  /** What the integration has last told in this run. */
  registry: Registry | undefined;
  /** It has spoken on this connection, and has left no question unanswered since. */
  isOnline = false;
  private readonly run = randomBytes(4).toString("hex");
  private asked = 0;
  private answered = 0;
  private recalls = 0;
  private readonly recall: Timer;
  private readonly awaited = new Map<string, (answer: unknown) => void>();
  private manifest: Omit<HubManifest, "gateway"> = { page: undefined, areas: {}, repairs: [] };

  constructor(private readonly parts: BrokerParts) {
    super();
    const { connection, topics, clock, log } = parts;
    this.recall = new Timer(clock, () => {
      if (this.isOnline) return;
      parts.retained.force(topics.manifest, parts.retained.payloadOf(topics.manifest) ?? "");
      this.recall.set(backoffMs(RECALL_MS, this.recalls++));
    });
    connection.subscribe(
      topics.integration("registry"),
      ({ payload, retained }) => {
        const registry = retained ? undefined : registrySchema.safeParse(parseObject(payload)).data;
        if (!registry && !retained)
          log.warn(
            "A message of Home Assistant's inrange integration was ignored. Give it the same version as this hub.",
          );
        if (!registry) return;
        this.registry = registry;
        this.isOnline = true;
        this.emit("registry", registry);
      },
      "optional",
    );
    this.listen("response", responseSchema, ({ id, answer }) => this.awaited.get(id)?.(answer));
    this.listen("fired", firedSchema, ({ id }) => this.emit("fired", id));
    this.listen("sensors", sensorStatesSchema, (states) => this.emit("sensors", states));
    connection.on("end", () => {
      this.isOnline = false;
    });
    this.tell({});
  }

  /** The integration answers each sending of this with its registry. */
  tell(part: Partial<Omit<HubManifest, "gateway">>): void {
    const { retained, topics } = this.parts;
    this.manifest = { ...this.manifest, ...part };
    const message = { version: INTEGRATION_VERSION, gateway: topics.gatewayId, ...this.manifest };
    retained.set(topics.manifest, JSON.stringify(message));
  }

  /** Resolves with nothing if no answer comes. */
  async ask<Name extends Question>(ask: Name, fields: object): Promise<z.output<(typeof ANSWERS)[Name]> | undefined> {
    const { connection, topics, clock } = this.parts;
    if (!connection.connected) return undefined;
    const number = ++this.asked;
    const id = `${this.run}-${number}`;
    const answered = new Promise((resolve) => this.awaited.set(id, resolve));
    const request = JSON.stringify({ version: INTEGRATION_VERSION, id, ask, ...fields });
    connection.publish(topics.integration("request"), request, LIVE);
    const answer = ANSWERS[ask].safeParse(await within(clock, ANSWER_MS, answered, () => undefined)).data;
    this.awaited.delete(id);
    if (answer) this.answered = Math.max(this.answered, number);
    if (number >= this.answered) this.noteAnswer(answer !== undefined);
    return answer as z.output<(typeof ANSWERS)[Name]> | undefined;
  }

  stop(): void {
    this.isOnline = false;
    this.recall.cancel();
  }

  private listen<Told>(
    leaf: "response" | "fired" | "sensors",
    schema: z.ZodType<Told>,
    take: (told: Told) => void,
  ): void {
    const { connection, topics } = this.parts;
    connection.subscribe(
      topics.integration(leaf),
      ({ payload, retained }) => {
        const told = schema.safeParse(parseObject(payload)).data;
        if (told && !retained) take(told);
      },
      "optional",
    );
  }

  private noteAnswer(hasCome: boolean): void {
    if (this.isOnline && !hasCome) {
      this.recalls = 0;
      this.recall.set(0);
    }
    this.isOnline = hasCome;
  }
}
