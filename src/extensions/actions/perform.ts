// Carries out one action. Each value is first made harmless for the place where it is used.

import type { Connection } from "../../io/mqtt/connection.ts";
import { FORBIDDEN_IN_TOPIC } from "../../io/mqtt/topic.ts";
import { type Clock, within } from "../../support/clock.ts";
import type { Log } from "../../support/log.ts";
import { type ProgramOptions, type ProgramResult, runProgram } from "../../support/program.ts";
import { printable } from "../../support/text.ts";
import type { Command } from "./commands/command.ts";
import type { Action } from "./config.ts";
import { fillPayload } from "./templates/payload.ts";
import { type Lookup, render } from "./templates/template.ts";
import { callWebhook } from "./webhook.ts";

const BROKER_TIMEOUT_MS = 10_000;
const LONGEST_LEVEL = 200;

/** What actions act on. A node without a broker or probes leaves those out. */
export interface ActionContext {
  readonly clock: Clock;
  readonly log: Log;
  readonly signal: AbortSignal;
  /** Takes each line that a program prints. */
  print(line: string): void;
  readonly connection?: Connection;
  /** Starts probes of these devices. Returns the cause if it cannot. */
  readonly probe?: (ids: readonly string[]) => string | undefined;
}

/** Keeps a value within one level of a topic. Only `{topic}` keeps its slashes. */
function inTopic(text: string, name: string): string {
  const clean = text.replace(new RegExp(FORBIDDEN_IN_TOPIC, "gu"), "_");
  return name === "topic" ? clean : clean.slice(0, LONGEST_LEVEL).replace(/[/\p{Cs}]/gu, "_");
}

/** Escapes control characters: the system cannot pass a NUL, and a program may write the others to a terminal. */
function inCommand(text: string): string {
  return text.replace(/[^\n\t]+/g, printable);
}

export function runCommand(
  { words, variables }: Command,
  lookup: Lookup,
  options: ProgramOptions,
  more: readonly string[] = [],
): Promise<ProgramResult> {
  const env = Object.entries(variables).map(([name, value]) => [name, render([value], lookup, inCommand)]);
  const filled = words.map((word) => render(word, lookup, inCommand));
  return runProgram([...filled, ...more.map(inCommand)], { ...options, env: Object.fromEntries(env) });
}

async function publish(
  action: Extract<Action, { kind: "publish" }>,
  lookup: Lookup,
  { connection, clock }: ActionContext,
) {
  const topic = render(action.topic, lookup, inTopic).replace(/^\$/, "_");
  if (!connection?.connected) return "the broker is not connected, and nothing is queued for it";
  if (topic === "" || topic.length > 2000) return "its topic came out empty, or over the limit of 2000 characters";
  const payload = action.payload ? fillPayload(action.payload, lookup) : "";
  const sent = new Promise<string | undefined>((resolve) =>
    connection.publish(topic, payload, action, (accepted) => resolve(accepted ? undefined : "the broker refused it")),
  );
  return within(clock, BROKER_TIMEOUT_MS, sent, () => "the broker did not answer");
}

/** Returns the cause if the action failed. */
export async function perform(action: Action, lookup: Lookup, context: ActionContext): Promise<string | undefined> {
  switch (action.kind) {
    case "run":
    case "shell": {
      const { clock, signal } = context;
      const { command, timeoutMs } = action;
      const { output, failure } = await runCommand(command, lookup, { timeoutMs, clock, signal });
      for (const line of output ? output.replace(/\r?\n$/, "").split(/\r?\n/) : []) context.print(printable(line));
      return failure;
    }
    case "webhook":
      return callWebhook(action, lookup);
    case "publish":
      return publish(action, lookup, context);
    case "log":
      context.log.say(action.level, render(action.message, lookup));
      return undefined;
    case "probe":
      return context.probe ? context.probe(action.devices) : "this command makes no probes";
  }
}
