// The `/healthz` route, which watchdogs poll.

import { getHeapStatistics } from "node:v8";
import { VERSION } from "../../support/version.ts";
import { type Handler, reply } from "./server.ts";

export interface HealthInputs {
  /** Whether each scanner is listening. */
  readonly scanners: readonly boolean[];
  readonly brokerConnected: boolean;
  /** Whether some messages are not reaching the broker although it is connected. */
  readonly brokerRefuses: boolean;
}

/** With this share of the heap in use, the process does little but collect garbage. */
const HEAP_NEARLY_FULL = 0.9;

function radioHealth(scanners: HealthInputs["scanners"]): string {
  if (scanners.length === 0) return "none";
  if (scanners.every(Boolean)) return "listening";
  return scanners.some(Boolean) ? "partly down" : "down";
}

/**
 * Fails only for what a restart would cure: a process that has hung, and so does not answer, or is running out of
 * memory. A radio or broker that is down is retried for ever, and a restart would only lose time.
 */
export function healthOf({ scanners, brokerConnected, brokerRefuses }: HealthInputs, heapShare: number) {
  const radio = radioHealth(scanners);
  const broker = !brokerConnected ? "disconnected" : brokerRefuses ? "refusing" : "connected";
  const failing = heapShare >= HEAP_NEARLY_FULL;
  return {
    status: failing ? "failing" : radio.endsWith("down") || broker !== "connected" ? "degraded" : "ok",
    version: VERSION,
    process: failing ? "out of memory" : "ok",
    radio,
    broker,
  };
}

/** The route needs no password, so its answer names no device, host or scanner. */
export function healthRoute(healthInputs: () => HealthInputs): Handler {
  return (_request, response) => {
    const heap = getHeapStatistics();
    const health = healthOf(healthInputs(), heap.used_heap_size / heap.heap_size_limit);
    reply(response, health.status === "failing" ? 503 : 200, "application/json", `${JSON.stringify(health)}\n`);
  };
}
