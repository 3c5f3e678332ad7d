// Builds the HTTP server on `http.port` for a hub or a satellite, with the health route. The caller starts it.

import type { Clock } from "../../support/clock.ts";
import type { Log } from "../../support/log.ts";
import { AccessGuard, type AccessSettings } from "./guard.ts";
import { type HealthInputs, healthRoute } from "./health.ts";
import { HttpServer, type HttpSettings } from "./server.ts";

export function nodeServer(
  settings: HttpSettings & AccessSettings,
  healthInputs: () => HealthInputs,
  clock: Clock,
  log: Log,
): HttpServer {
  const httpLog = log.part("http");
  const http = new HttpServer(settings, "http", new AccessGuard(settings, clock, httpLog), clock, httpLog);
  // The route is open, because watchdogs have no password.
  http.route("ALL", "/healthz", healthRoute(healthInputs), "open");
  return http;
}
