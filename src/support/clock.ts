// The clock that every part is given, and the timers that are built on it.

export type Cancel = () => void;

export interface Clock {
  /** Milliseconds for which this process has been running and awake. Every duration is measured with it. */
  now(): number;
  /** Like `now`, but it runs on while the process is paused, so it tells how old a message is. */
  uptime(): number;
  /** What `now` was at the end of the latest pause. It is missing for a clock that cannot be paused. */
  resumedAt?(): number;
  /** Unix milliseconds, for showing and saving only: the wall clock can be stepped. */
  wall(): number;
  after(ms: number, action: () => void): Cancel;
}

/** Work that follows a change of state waits this long, so that the state is on its way to Home Assistant first. */
export const AFTER_PUBLISH_MS = 5;

const HEARTBEAT_MS = 500;
/** A gap of two missed heartbeats means that the process was stopped or the host asleep, so nothing was listening. */
const PAUSE_MS = 3 * HEARTBEAT_MS;
/** setTimeout fires at once for anything longer. */
const LONGEST_TIMER_MS = 2 ** 31 - 1;

export function systemClock(): Clock {
  let last = performance.now();
  let paused = 0;
  let resumedAt = 0;
  const now = () => {
    const time = performance.now();
    if (time - last > PAUSE_MS) {
      paused += time - last - HEARTBEAT_MS;
      resumedAt = time - paused;
    }
    last = time;
    return time - paused;
  };
  setInterval(now, HEARTBEAT_MS).unref();
  return {
    now,
    uptime: () => performance.now(),
    resumedAt: () => resumedAt,
    wall: Date.now,
    after(ms, action) {
      const due = now() + ms;
      const arm = (wait: number) => setTimeout(fire, Math.min(Math.ceil(wait), LONGEST_TIMER_MS));
      const fire = () => {
        const left = due - now();
        if (left > 0) timer = arm(left);
        else action();
      };
      let timer = arm(Math.max(ms, 0));
      return () => clearTimeout(timer);
    },
  };
}

/** One action that can be scheduled, moved and cancelled. */
export class Timer {
  private cancelPending: Cancel | undefined;

  constructor(
    private readonly clock: Clock,
    private readonly action: () => void,
  ) {}

  get pending(): boolean {
    return this.cancelPending !== undefined;
  }

  set(ms: number): void {
    this.cancel();
    this.cancelPending = this.clock.after(ms, () => {
      this.cancelPending = undefined;
      this.action();
    });
  }

  cancel(): void {
    this.cancelPending?.();
    this.cancelPending = undefined;
  }
}

export function every(clock: Clock, ms: number, action: () => void): Cancel {
  const timer = new Timer(clock, () => {
    timer.set(ms);
    action();
  });
  timer.set(ms);
  return () => timer.cancel();
}

/** How many calls of a coalesced action run at once, and how long the rest then wait together. */
const [AT_ONCE, COALESCED_MS] = [8, 250];

/** For work that follows each of many changes: a few calls run at once, and a flood of them runs once, a moment later. */
export function coalesced(clock: Clock, action: () => void): (() => void) & { cancel: Cancel } {
  let spell = { endsAt: -Infinity, calls: 0 };
  const later = new Timer(clock, () => {
    // While the flood lasts, no further call runs at once.
    spell = { endsAt: clock.now() + COALESCED_MS, calls: AT_ONCE };
    action();
  });
  const call = () => {
    const now = clock.now();
    if (later.pending) return;
    if (now >= spell.endsAt) spell = { endsAt: now + COALESCED_MS, calls: 0 };
    if (spell.calls++ < AT_ONCE) action();
    else later.set(spell.endsAt - now);
  };
  return Object.assign(call, { cancel: () => later.cancel() });
}

export function sleep(clock: Clock, ms: number): Promise<void> {
  return new Promise((resolve) => clock.after(ms, resolve));
}

/** Resolves or rejects like `work`, or with the result of `late` (which may throw) once `ms` have passed. */
export async function within<T>(clock: Clock, ms: number, work: Promise<T>, late: () => T): Promise<T> {
  let cancel: Cancel | undefined;
  const deadline = new Promise<void>((resolve) => {
    cancel = clock.after(ms, resolve);
  });
  try {
    return await Promise.race([work, deadline.then(late)]);
  } finally {
    cancel?.();
  }
}
