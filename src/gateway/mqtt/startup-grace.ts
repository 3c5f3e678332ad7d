// Holds back the announcement after each connection, until the engine says that its verdicts may be published.

import { type Cancel, Timer } from "../../support/clock.ts";
import type { ExtensionContext } from "../extension.ts";

const LOOK_AGAIN_MS = 20;

export function holdDuringStartupGrace({ home, mqtt, clock }: ExtensionContext, restarted: boolean): Cancel {
  const { connection, retained } = mqtt;
  let connectedAt = 0;
  const timer = new Timer(clock, () => {
    if (home.mayPublish(clock.now() - connectedAt, restarted)) retained.release();
    else timer.set(LOOK_AGAIN_MS);
  });
  connection.on("connect", () => {
    connectedAt = clock.now();
    timer.set(0);
  });
  connection.on("disconnect", () => {
    restarted = true;
    timer.cancel();
    retained.hold();
  });
  return () => timer.cancel();
}
