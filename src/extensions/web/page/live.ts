// Keeps the page's data up to date from the gateway's event stream. While the stream is silent it polls instead,
// because older releases of Home Assistant hold a stream back.

import { useEffect, useState } from "preact/hooks";
import type { NearbyRow, Overview } from "../api/answers.ts";
import { request } from "./request.ts";

/** The stream sends a message every second, so it is checked as often. */
const CHECK_MS = 1000;
const SILENT_MS = 1500;
const STALE_MS = 4000;
const RECONNECT_MS = 15_000;

export interface Live {
  readonly overview: Overview | undefined;
  readonly nearby: readonly NearbyRow[] | undefined;
  readonly stale: boolean;
}

export function useLive(withNearby: boolean): Live {
  const [overview, setOverview] = useState<Overview>();
  const [nearby, setNearby] = useState<readonly NearbyRow[]>();
  const [stale, setStale] = useState(false);

  useEffect(() => {
    let source: EventSource | undefined;
    let current = true;
    let asking = false;
    let [streamedAt, updatedAt, connectedAt] = [-Infinity, 0, 0];
    const take = (latest: Overview) => {
      updatedAt = performance.now();
      setOverview(latest);
      setStale(false);
    };
    // Browsers allow six connections to a host, so a hidden tab gives up its own.
    const connect = () => {
      source?.close();
      connectedAt = performance.now();
      if (document.hidden) return;
      source = new EventSource(withNearby ? "api/events?nearby" : "api/events");
      source.addEventListener("nearby", ({ data }) => setNearby(JSON.parse(data)));
      source.addEventListener("overview", ({ data }) => {
        streamedAt = performance.now();
        take(JSON.parse(data));
      });
    };
    const ask = async () => {
      const [latest, rows] = await Promise.all([
        request<Overview>("GET", "overview"),
        withNearby ? request<NearbyRow[]>("GET", "nearby") : undefined,
      ]);
      if (!current) return;
      take(latest);
      setNearby(rows);
    };
    const check = async () => {
      const now = performance.now();
      if (document.hidden || now - streamedAt < SILENT_MS) return;
      if (now - updatedAt > STALE_MS) setStale(true);
      if (now - Math.max(streamedAt, connectedAt) > RECONNECT_MS) connect();
      if (asking) return;
      asking = true;
      await ask().catch(() => {});
      asking = false;
    };
    const begin = () => {
      updatedAt = performance.now();
      connect();
    };
    begin();
    const timer = setInterval(check, CHECK_MS);
    document.addEventListener("visibilitychange", begin);
    return () => {
      current = false;
      document.removeEventListener("visibilitychange", begin);
      clearInterval(timer);
      source?.close();
      setNearby(undefined);
    };
  }, [withNearby]);

  return { overview, nearby, stale };
}
