// What one event entity has been told, and what it has yet to be.

import type { KnownState } from "../../engine/changes.ts";

/** Without the integration no event is ever confirmed, so only the latest are remembered. */
const MOST_UNCONFIRMED = 10;

export type EventPayload = { readonly event_type: string } & Readonly<Record<string, unknown>>;

interface SentEvent {
  readonly id: string;
  /** Makes things as they were before it was sent. */
  undo(): void;
}

export class EventChannel {
  /** The state that Home Assistant was last told of. */
  told: KnownState | undefined;
  /** It is told once, unless it has ceased to be true by then. */
  notice: { readonly payload: EventPayload; holds(): boolean } | undefined;
  private latest: { readonly state: KnownState; readonly payload: EventPayload } | undefined;
  private unconfirmed: SentEvent[] = [];

  /** Without a payload nobody has come or gone, and there is nothing to tell. */
  turn(state: KnownState, payload: EventPayload | undefined): void {
    this.latest = payload && { state, payload };
    if (payload) {
      this.told ??= state === "home" ? "not_home" : "home";
      return;
    }
    this.told = state;
    this.unconfirmed = [];
  }

  get hasNews(): boolean {
    return this.notice !== undefined || (this.latest !== undefined && this.latest.state !== this.told);
  }

  get hasUnconfirmed(): boolean {
    return this.unconfirmed.length > 0;
  }

  /** Returns the next event, and counts it as told under this id. What came and went in the meantime is left out. */
  next(id: string): EventPayload | undefined {
    const { latest, told, notice } = this;
    const sent = (undo: () => void) => {
      this.unconfirmed = [...this.unconfirmed, { id, undo }].slice(-MOST_UNCONFIRMED);
    };
    if (latest && latest.state !== told) {
      this.told = latest.state;
      sent(() => {
        this.told = told;
      });
      return latest.payload;
    }
    this.notice = undefined;
    if (!notice?.holds()) return undefined;
    sent(() => {
      this.notice ??= notice;
    });
    return notice.payload;
  }

  /** This event did not arrive, and nor did those after it. Returns whether there was such an event. */
  lost(id: string | undefined): boolean {
    const index = this.unconfirmed.findIndex((one) => one.id === id);
    if (index >= 0) for (const one of this.unconfirmed.splice(index).reverse()) one.undo();
    return index >= 0;
  }

  /** Home Assistant's entity last got the event with this id, which may not have `fired`. Returns whether any was lost. */
  confirm(id: string | undefined, fired: boolean): boolean {
    const index = this.unconfirmed.findIndex((one) => one.id === id);
    const isLost = this.lost(this.unconfirmed[index < 0 ? 0 : index + Number(fired)]?.id);
    this.unconfirmed = [];
    return isLost;
  }

  /** Nothing more can be found out about what was sent. */
  giveUp(): void {
    this.unconfirmed = [];
  }
}
