import { setMaxListeners } from "node:events";
import type { ExtensionEvents } from "../../gateway/extension-events.ts";
import { AFTER_PUBLISH_MS, sleep } from "../../support/clock.ts";
import { messageOf } from "../../support/errors.ts";
import { RateLimit } from "../../support/rate-limit.ts";
import { SerialQueue } from "../../support/serial-queue.ts";
import { type ActionContext, perform } from "../actions/perform.ts";
import type { Rule } from "./config.ts";
import type { Firing } from "./engine.ts";

/**
 * How many runs of one rule may wait. A rule that matches every address fires about this often at startup in a crowd.
 */
const LONGEST_QUEUE = 500;
/** The rate limit of an mqtt rule. Without it, a rule that publishes to its own topic would loop for ever. */
const MESSAGES_A_SECOND = 20;

/** Carries out what the rules decide. Each rule's actions run in order, and no rule waits for another. */
export class ActionRunner {
  private readonly queues = new WeakMap<Rule, { jobs: SerialQueue; messages: RateLimit }>();
  private readonly stopping = new AbortController();
  private readonly context: ActionContext;

  constructor(
    context: Omit<ActionContext, "signal">,
    private readonly events: ExtensionEvents,
  ) {
    this.context = { ...context, signal: this.stopping.signal };
    setMaxListeners(0, this.stopping.signal);
  }

  run(firing: Firing): void {
    const { rule, trigger, subject } = firing;
    const { clock, log } = this.context;
    const queue = this.queues.get(rule) ?? {
      jobs: new SerialQueue(LONGEST_QUEUE),
      messages: new RateLimit(clock, MESSAGES_A_SECOND, LONGEST_QUEUE),
    };
    this.queues.set(rule, queue);
    log.debug(`The rule "${rule.name}" fires: ${trigger}${trigger === "mqtt" ? "" : `, ${subject.key}`}`);
    if (trigger === "mqtt" && !queue.messages.take()) {
      this.drop(rule, `it fires more than ${MESSAGES_A_SECOND} times a second. Check that it does not set itself off`);
      return;
    }
    const turn = sleep(clock, AFTER_PUBLISH_MS);
    if (!queue.jobs.add(() => turn.then(() => this.act(firing))))
      this.drop(rule, `${LONGEST_QUEUE} of its runs are waiting already. Give it a cooldown, or a shorter timeout`);
  }

  /** Kills the programs that are running, and starts no more. */
  stop(): void {
    this.stopping.abort();
  }

  private drop(rule: Rule, why: string): void {
    this.context.log.warn(`The rule "${rule.name}" was skipped, as ${why}.`);
    for (const { kind } of rule.do)
      this.events.emit("action", { rule: rule.name, kind, outcome: "dropped", tookMs: 0 });
  }

  /** An action that fails does not keep the next from running. */
  private async act({ rule, values }: Firing): Promise<void> {
    const { clock, log, signal } = this.context;
    for (const action of rule.do) {
      if (signal.aborted) return;
      const startedAt = clock.now();
      const failure = await perform(action, (name) => values.get(name), this.context).catch(messageOf);
      if (failure) log.error(`The rule "${rule.name}" failed at its ${action.kind} action: ${failure}.`);
      const outcome = failure ? "failed" : "done";
      this.events.emit("action", { rule: rule.name, kind: action.kind, outcome, tookMs: clock.now() - startedAt });
    }
  }
}
