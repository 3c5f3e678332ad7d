// Asks Home Assistant whose each new private address is, for the phones whose keys it holds.

import type { HomeView } from "../../engine/engine.ts";
import type { LookupAnswer } from "../../engine/evidence.ts";
import { type Cancel, type Clock, Timer } from "../../support/clock.ts";
import type { IntegrationLink } from "./link.ts";

/** With no new address it is still asked this often, since only an answer shows that it could be asked. */
const ASK_MS = 1000;
/** A busy street's new addresses are asked about together. */
const SHORTEST_GAP_MS = 100;

export function lookUpAddresses(
  home: HomeView,
  take: (answer: LookupAnswer) => void,
  link: IntegrationLink,
  clock: Clock,
): Cancel {
  let [lastAt, nextAt] = [-Infinity, Infinity];
  let stopped = false;
  const timer = new Timer(clock, () => void ask());
  const askBy = (at: number) => {
    if (stopped || at >= nextAt) return;
    nextAt = at;
    timer.set(at - clock.now());
  };
  const soon = () => askBy(Math.max(lastAt + SHORTEST_GAP_MS, clock.now()));
  const ask = async () => {
    const addresses = home.unresolvedAddresses;
    const askedAt = clock.now();
    [lastAt, nextAt] = [askedAt, Infinity];
    if (!addresses) return;
    askBy(askedAt + ASK_MS);
    const answer = await link.ask("resolve", { addresses });
    if (!answer) return;
    take({ kind: "resolved", addresses, askedAt, keys: answer.keys, owners: new Map(Object.entries(answer.owners)) });
    if (home.unresolvedAddresses?.length) soon();
  };
  home.on("settings", () => home.unresolvedAddresses && soon());
  home.on("lookup", () => link.isOnline && soon());
  link.on("registry", () => home.unresolvedAddresses && soon());
  return () => {
    stopped = true;
    timer.cancel();
  };
}
