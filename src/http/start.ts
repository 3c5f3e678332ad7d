import type { Clock } from "../support/clock.ts";
import type { Log } from "../support/log.ts";
import { healthRoute, type Vitals } from "./health.ts";
import { HttpServer, type HttpSettings } from "./server.ts";

/** The server on `http.port`, with the one route that every node has. It is not listening yet. */
export function nodeServer(settings: HttpSettings, vitals: () => Vitals, clock: Clock, log: Log): HttpServer {
  const http = new HttpServer(settings, "http", clock, log.part("http"));
  http.routes.set("/healthz", healthRoute(vitals));
  return http;
}
