import { useEffect, useState } from "preact/hooks";
import type { NearbyRow, Overview } from "../api-types.ts";

/** A message comes every second. */
const STALE_MS = 4000;

export interface Live {
  readonly overview: Overview | undefined;
  readonly nearby: readonly NearbyRow[] | undefined;
  readonly stale: boolean;
}

/** Follows the gateway. A link that dies in silence is noticed by its missing messages, and made again. */
export function useLive(withNearby: boolean): Live {
  const [overview, setOverview] = useState<Overview>();
  const [nearby, setNearby] = useState<readonly NearbyRow[]>();
  const [stale, setStale] = useState(false);

  useEffect(() => {
    let source: EventSource | undefined;
    let watchdog = 0;
    const expectNews = () => {
      clearTimeout(watchdog);
      watchdog = setTimeout(() => {
        setStale(true);
        connect();
      }, STALE_MS);
    };
    // Browsers allow six connections to a host, so a hidden tab gives up its own.
    const connect = () => {
      source?.close();
      clearTimeout(watchdog);
      if (document.hidden) return;
      source = new EventSource(withNearby ? "api/events?nearby" : "api/events");
      source.addEventListener("nearby", ({ data }) => setNearby(JSON.parse(data)));
      source.addEventListener("error", () => setStale(true));
      source.addEventListener("overview", ({ data }) => {
        setOverview(JSON.parse(data));
        setStale(false);
        expectNews();
      });
      expectNews();
    };
    connect();
    document.addEventListener("visibilitychange", connect);
    return () => {
      document.removeEventListener("visibilitychange", connect);
      clearTimeout(watchdog);
      source?.close();
      setNearby(undefined);
    };
  }, [withNearby]);

  return { overview, nearby, stale };
}
