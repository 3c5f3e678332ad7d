// The rules by which a radio is kept scanning, as a pure transition function. `RadioSupervisor` carries out its effects.
//
// A scan can stop without the controller saying so. After a silence it is therefore restarted, and an advert that
// follows at once shows that the scan had stalled, whereas more silence shows that the home is just quiet.

import { MISS_MS } from "../../presence/probing.ts";
import { backoffMs } from "../../support/backoff.ts";

/** The longest silence before the first restart of the scan. Short stale timeouts shorten it. */
const FIRST_RESTART_MS = 10_000;
/** The time between later restarts, while the home stays quiet. */
const QUIET_RESTART_MS = 60_000;
/** A shorter silence than this is ordinary even where there is traffic, so it does not suggest a stall. */
const SUSPECT_SILENCE_MS = 3000;
/** Nor does a silence of fewer mean ones than this: a lone thermometer's adverts are sometimes lost three in a row. */
const SUSPECT_SILENCES = 4;
/** The mean follows this many of the latest silences. */
const MEAN_OF_SILENCES = 32;
/** An advert that comes this soon after a restart shows that the scan had stalled. */
const STALL_TEST_MS = 750;
/** Silences are seconds long, so in a crowd the state is not copied for every advert. */
const HEARD_STEP_MS = 10;
const RETRY_MS = [500, 1000, 2000, 5000];

export type Operation = "start" | "restart" | "reset" | "rest" | "ping";

export interface RadioState {
  readonly phase: "starting" | "scanning" | "resting" | "down" | "stopped";
  /** The radio takes one operation at a time. This is the one whose answer is awaited. */
  readonly operation: Operation | undefined;
  /** A restart is under way or just over, and an advert now would show that the scan had stalled. */
  readonly testingStall: boolean;
  /** Another program has changed the scan, so it is restarted as soon as the radio is free. */
  readonly interrupted: boolean;
  /** It seems to be deaf, so it is opened anew as soon as it is free. */
  readonly resetWanted: boolean;
  readonly failures: number;
  readonly heardAt: number;
  readonly meanSilenceMs: number;
  /** The Classic probes that it has begun since its latest advert. */
  readonly pages: number;
  readonly restartedAt: number;
  readonly stallFoundAt: number;
  readonly restAt: number;
}

export type RadioEvent =
  | { readonly kind: "wake" | "advert" | "paging" | "interrupted" | "answered" | "stall test over" | "stop" }
  /** A departure is waiting for proof that the radio listens. */
  | { readonly kind: "check" }
  /** The radio answers, but seems to have gone deaf. */
  | { readonly kind: "recover" }
  /** `refused`: the operation failed. `lost`: the adapter went away, whether or not one is under way. */
  | { readonly kind: "refused" | "lost"; readonly problem: string };

export type RadioEffect =
  | { readonly kind: "run"; readonly operation: Operation }
  /** Replaces the timer that sends this event. Without `ms`, it is only cancelled. */
  | { readonly kind: "timer"; readonly event: "wake" | "stall test over"; readonly ms?: number }
  /** Sends `wake` once the effects before it are done, since a report can move the next departure. */
  | { readonly kind: "wake" }
  | { readonly kind: "report"; readonly report: "alive" | "gap" | "rest" }
  | { readonly kind: "down"; readonly problem: string }
  | { readonly kind: "log"; readonly level: "debug" | "info"; readonly message: string };

/** What a transition needs to know of the world. Times are monotonic milliseconds. */
export interface RadioFacts {
  readonly now: number;
  readonly shortestTimeout: number;
  readonly nextDeparture: number;
  /** Without it, the scan never rests. */
  readonly cycle?: { readonly scanMs: number; readonly restMs: number } | undefined;
}

export type Transition = readonly [next: RadioState, ...effects: RadioEffect[]];

export const STARTING: RadioState = {
  phase: "starting",
  operation: undefined,
  testingStall: false,
  interrupted: false,
  resetWanted: false,
  failures: 0,
  heardAt: 0,
  meanSilenceMs: 0,
  pages: 0,
  restartedAt: -Infinity,
  stallFoundAt: -Infinity,
  restAt: Infinity,
};

const ALIVE = { kind: "report", report: "alive" } as const;
const AFTER_GAP = { kind: "report", report: "gap" } as const;
const AFTER_REST = { kind: "report", report: "rest" } as const;
const CANCEL_WAKE = { kind: "timer", event: "wake" } as const;
const CANCEL_STALL_TEST = { kind: "timer", event: "stall test over" } as const;

export function transition(state: RadioState, event: RadioEvent, conditions: RadioFacts): Transition {
  if (state.phase === "stopped") return [state];
  switch (event.kind) {
    case "advert":
      return heard(state, conditions.now);
    case "paging":
      return [{ ...state, pages: state.pages + 1 }];
    case "wake":
      return plan(state, conditions);
    case "interrupted": {
      const next = { ...state, interrupted: true };
      return state.phase === "scanning" ? plan(next, conditions) : [next];
    }
    case "check":
      if (state.phase !== "scanning" || state.operation || state.testingStall) return [state];
      return mayHaveStalled(state, conditions.now) ? restart(state, conditions.now) : run(state, "ping");
    case "recover":
      return then([{ ...state, resetWanted: true }], (next) =>
        next.phase === "scanning" ? plan(next, conditions) : [next],
      );
    case "answered":
      return then(answered(state, conditions), (next) => proceed({ ...next, operation: undefined }, conditions));
    case "stall test over":
      return [{ ...state, testingStall: false }, ALIVE];
    case "refused":
    case "lost": {
      const operation = event.kind === "lost" ? state.operation : undefined;
      const down: Transition = [
        { ...state, phase: "down", testingStall: false, operation },
        CANCEL_STALL_TEST,
        { kind: "down", problem: event.problem },
      ];
      return operation ? down : then(down, (next) => proceed(next, conditions));
    }
    case "stop":
      return [{ ...state, phase: "stopped", operation: undefined }, CANCEL_WAKE, CANCEL_STALL_TEST];
  }
}

function then([state, ...effects]: Transition, step: (state: RadioState) => Transition): Transition {
  const [next, ...more] = step(state);
  return [next, ...effects, ...more];
}

function run(state: RadioState, operation: Operation, ...effects: RadioEffect[]): Transition {
  return [{ ...state, operation }, CANCEL_WAKE, ...effects, { kind: "run", operation }];
}

/** Whether an advert at `now` would change nothing, as nearly all do. A caller may then skip its transition. */
export function isRoutineAdvert({ phase, testingStall, restartedAt, heardAt }: RadioState, now: number): boolean {
  return phase === "scanning" && !testingStall && restartedAt < heardAt && now - heardAt < HEARD_STEP_MS;
}

function heard(state: RadioState, now: number): Transition {
  if (isRoutineAdvert(state, now)) return [state];
  const { heardAt, meanSilenceMs: mean } = state;
  const ended = state.phase === "resting" || state.testingStall ? mean : Math.min(now - heardAt, FIRST_RESTART_MS);
  const next = { ...state, heardAt: now, pages: 0, meanSilenceMs: mean + (ended - mean) / MEAN_OF_SILENCES };
  if (state.testingStall) return [{ ...next, testingStall: false, stallFoundAt: now }, CANCEL_STALL_TEST, AFTER_GAP];
  return state.phase === "resting" ? [next, AFTER_REST] : [next];
}

function mayHaveStalled({ restartedAt, heardAt }: RadioState, now: number): boolean {
  return restartedAt <= heardAt && now - heardAt >= SUSPECT_SILENCE_MS;
}

function restart(state: RadioState, now: number): Transition {
  const unexplainedMs = now - state.heardAt - state.pages * MISS_MS;
  const isUnusual = unexplainedMs > SUSPECT_SILENCES * state.meanSilenceMs;
  // A stall is believed once a minute at most, or a tag that happens to advertise just after each restart would keep
  // every timeout from running.
  const suspect = isUnusual && mayHaveStalled(state, now) && now - state.stallFoundAt >= QUIET_RESTART_MS;
  const message = state.interrupted ? "The scan was changed; restarting it" : "Nothing heard; restarting the scan";
  const next = { ...state, interrupted: false, testingStall: suspect || state.testingStall };
  return run(next, "restart", { kind: "log", level: "debug", message }, ...(suspect ? [CANCEL_STALL_TEST] : []));
}

/**
 * When a silent scan is next restarted. One restart comes shortly before a departure, so that the device can still be
 * heard in time.
 */
function restartDue({ heardAt, restartedAt }: RadioState, silenceLimit: number, nextDeparture: number): number {
  if (restartedAt <= heardAt) return heardAt + silenceLimit;
  const beforeDeparture = nextDeparture - silenceLimit;
  const worthIt = beforeDeparture > restartedAt + silenceLimit / 2;
  return Math.min(restartedAt + QUIET_RESTART_MS, worthIt ? beforeDeparture : Infinity);
}

/** Starts the operation that is due, or sets the timer for the next one. */
function plan(state: RadioState, { now, shortestTimeout, nextDeparture }: RadioFacts): Transition {
  if (state.operation) return [state];
  if (state.phase !== "scanning") return run({ ...state, interrupted: false }, "start");
  if (state.restAt <= now) return run({ ...state, testingStall: false }, "rest", CANCEL_STALL_TEST);
  if (state.resetWanted) return run({ ...state, resetWanted: false, testingStall: false }, "reset", CANCEL_STALL_TEST);
  const silenceLimit = Math.min(FIRST_RESTART_MS, shortestTimeout / 3);
  const due = restartDue(state, silenceLimit, nextDeparture);
  if (due <= now || state.interrupted) return restart(state, now);
  return [state, { kind: "timer", event: "wake", ms: Math.min(due - now, silenceLimit, state.restAt - now) }];
}

function answered(state: RadioState, { now, cycle }: RadioFacts): Transition {
  if (state.operation === "start") {
    const restAt = now + (cycle?.scanMs ?? Infinity);
    const next = { ...state, phase: "scanning", failures: 0, heardAt: now, restAt } as const;
    if (state.phase === "resting") return [next, AFTER_REST];
    const message = state.phase === "down" ? "The radio is listening again" : "The radio is listening";
    return [next, { kind: "log", level: "info", message }, ALIVE];
  }
  // The adapter can be lost while an answer is on its way.
  if (state.phase !== "scanning") return [state];
  if (state.operation === "rest") return [{ ...state, phase: "resting" }, ALIVE];
  if (state.operation === "ping") return [state, ALIVE];
  const next = { ...state, restartedAt: now };
  if (state.operation === "reset") return [next, AFTER_GAP];
  return [next, state.testingStall ? { kind: "timer", event: "stall test over", ms: STALL_TEST_MS } : ALIVE];
}

/** What follows once the radio is free again. */
function proceed(state: RadioState, conditions: RadioFacts): Transition {
  if (state.phase === "scanning") return [state, { kind: "wake" }];
  if (state.phase === "resting") return [state, { kind: "timer", event: "wake", ms: conditions.cycle?.restMs ?? 0 }];
  const ms = backoffMs(RETRY_MS, state.failures);
  return [
    { ...state, failures: state.failures + 1 },
    { kind: "timer", event: "wake", ms },
  ];
}
