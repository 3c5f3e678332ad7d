// What one event entity has been told, and what it has yet to be.

import type { KnownState } from "../../engine/changes.ts";
import type { PresenceState } from "../../presence/state.ts";

/** Without the integration no event is ever confirmed, so only the latest are remembered. */
const MOST_UNCONFIRMED = 5;

export type EventPayload = { readonly event_type: string } & Readonly<Record<string, unknown>>;

/** An event that was sent. An arrival or a departure has the state that had been told `before` it. */
export interface SentEvent {
  readonly id: string;
  readonly payload: EventPayload;
  readonly before?: KnownState | undefined;
}

const opposite = (state: KnownState): KnownState => (state === "home" ? "not_home" : "home");

export class EventChannel {
  /** The state that Home Assistant was last told of. */
  told: KnownState | undefined;
  /** An event that changes no state. */
  notice: EventPayload | undefined;
  unconfirmed: readonly SentEvent[] = [];
  private latest: { readonly state: KnownState; readonly payload: EventPayload } | undefined;

  /** Takes over from an earlier run, which had `told` this state. */
  resume(told: KnownState, unconfirmed: readonly SentEvent[]): void {
    const last = unconfirmed.findLast(({ before }) => before === opposite(told));
    this.told = told;
    this.unconfirmed = unconfirmed;
    this.latest = last && { state: told, payload: last.payload };
  }

  /** Without a payload nobody has come or gone, and there is nothing to tell. */
  turn(state: KnownState, payload: EventPayload | undefined): void {
    this.latest = payload && { state, payload };
    this.told = payload ? (this.told ?? opposite(state)) : state;
    if (!payload) this.unconfirmed = [];
  }

  get hasNews(): boolean {
    return this.notice !== undefined || (this.latest !== undefined && this.latest.state !== this.told);
  }

  /**
   * Returns the next event, and counts it as told under this id. What came and went in the meantime is left out. A late
   * departure could arm an alarm on someone who is back, so it waits while the `state` is not known to be the same.
   */
  next(id: string, state: PresenceState | undefined): EventPayload | undefined {
    const { latest, told, notice } = this;
    const isTurn = latest !== undefined && latest.state !== told && latest.state === state;
    const payload = isTurn ? latest.payload : notice;
    if (!payload) return undefined;
    if (isTurn) this.told = latest.state;
    else this.notice = undefined;
    this.unconfirmed = [...this.unconfirmed, { id, payload, before: isTurn ? told : undefined }].slice(
      -MOST_UNCONFIRMED,
    );
    return payload;
  }

  /** This event did not arrive, and nor did those after it. Returns whether there was such an event. */
  lost(id: string | undefined): boolean {
    const index = this.unconfirmed.findIndex((one) => one.id === id);
    if (index < 0) return false;
    for (const { before, payload } of this.unconfirmed.slice(index).reverse()) {
      if (before) this.told = before;
      else this.notice ??= payload;
    }
    this.unconfirmed = this.unconfirmed.slice(0, index);
    return true;
  }

  /** This event has fired, so those before it no longer matter. Returns whether there was such an event. */
  fired(id: string): boolean {
    const index = this.unconfirmed.findIndex((one) => one.id === id);
    this.unconfirmed = this.unconfirmed.slice(index + 1);
    return index >= 0;
  }

  /** Home Assistant's entity last got the event with this id, which may not have `fired`. Returns whether any was lost. */
  confirm(id: string | undefined, fired: boolean): boolean {
    const index = this.unconfirmed.findIndex((one) => one.id === id);
    const isLost = this.lost(this.unconfirmed[index < 0 ? 0 : index + Number(fired)]?.id);
    this.unconfirmed = [];
    return isLost;
  }
}
