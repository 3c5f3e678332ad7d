// Runs one scan for a CLI command that ends by itself. Unlike the gateway, it gives up when the radio fails.

import type { Advertisement } from "../../advert/advertisement.ts";
import type { Clock } from "../../support/clock.ts";
import { SILENT_LOG } from "../../support/log.ts";
import type { ScannerListener } from "../scanner.ts";
import type { RadioDriver } from "./radio.ts";
import { RadioSupervisor } from "./supervisor.ts";

interface Session {
  /** Called once the radio is listening; the session ends when it resolves. */
  until(): Promise<unknown>;
  advert(advert: Advertisement): void;
}

export async function listenFor(driver: RadioDriver, clock: Clock, session: Session): Promise<void> {
  let supervisor: RadioSupervisor | undefined;
  try {
    await new Promise((resolve, reject) => {
      let started = false;
      const alive = () => {
        if (!started) session.until().then(resolve, reject);
        started = true;
      };
      const listener: ScannerListener = {
        shortestTimeout: () => Infinity,
        nextDeparture: () => Infinity,

        attach: () => ({
          advert: session.advert,
          relayed: session.advert,
          alive,
          resumed: alive,
          replaced() {},
          connected() {},
          quiet() {},
          down: (problem) => reject(new Error(problem)),
        }),
      };
      supervisor = new RadioSupervisor({ name: "", room: "", driver, listener, clock, log: SILENT_LOG });
    });
  } finally {
    await supervisor?.stop();
  }
}
