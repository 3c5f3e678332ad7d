// Announces and withdraws entities, so that each links to the hub's page and none loses an id that its owner gave it.

import type { RetainedSet } from "../io/mqtt/retained.ts";
import type { RetainedMessage } from "./entity.ts";

const MOST_WITHDRAWN = 5000;

export class Announcements {
  /** The discovery topics that have been cleared, oldest first. */
  private readonly withdrawn: Set<string>;
  private readonly announced = new Map<string, { readonly payload: string; readonly view: string }>();
  private page: string | undefined;

  /** `changed` is called when there is something new to `save`. */
  constructor(
    private readonly retained: RetainedSet,
    withdrawn: readonly string[] = [],
    private readonly changed = () => {},
  ) {
    this.withdrawn = new Set(withdrawn);
  }

  /** Returns the function that replaces a set of entities as a whole. Their device links to this `view` of the page. */
  group(view = ""): (messages: Iterable<RetainedMessage>) => void {
    let topics: string[] = [];
    return (messages) => {
      const next = new Map(messages);
      for (const topic of topics) if (!next.has(topic)) this.withdraw(topic);
      for (const message of next) this.announce(message, view);
      topics = [...next.keys()];
    };
  }

  announce([topic, payload]: RetainedMessage, view = ""): void {
    this.announced.set(topic, { payload, view });
    this.retained.set(topic, this.completed(topic, payload, view));
  }

  withdraw(topic: string): void {
    this.announced.delete(topic);
    this.retained.clear(topic);
    this.withdrawn.delete(topic);
    this.withdrawn.add(topic);
    const [oldest = ""] = this.withdrawn;
    if (this.withdrawn.size > MOST_WITHDRAWN) this.withdrawn.delete(oldest);
    this.changed();
  }

  linkTo(page: string | undefined): void {
    this.page = page;
    for (const [topic, { payload, view }] of this.announced) this.announce([topic, payload], view);
  }

  save(): string[] {
    return [...this.withdrawn];
  }

  private completed(topic: string, payload: string, view: string): string {
    const { page } = this;
    const isBack = this.withdrawn.has(topic);
    if (!isBack && page === undefined) return payload;
    const config = JSON.parse(payload);
    // Home Assistant remembers a deleted entity's id, but would replace it by this one.
    if (isBack) config.default_entity_id = undefined;
    // The add-on's page is shown in a frame, which cannot be sent to a view.
    if (page !== undefined) config.device.configuration_url = page.startsWith("http") ? `${page}/${view}` : page;
    return JSON.stringify(config);
  }
}
