// Starts the parts of a hub that pairing needs, for when none is running. It connects to no broker and saves no state.

import type { Config } from "../../config/complete.ts";
import { Home } from "../../gateway/home.ts";
import { Pairing } from "../../gateway/pairing/pairing.ts";
import { Prober } from "../../gateway/scanning/prober.ts";
import { startRadio } from "../../gateway/scanning/start.ts";
import { EnteredFiles } from "../../gateway/storage/entered.ts";
import { ownRadioIn } from "../../gateway/storage/scanner-list.ts";
import { SettingsStore } from "../../gateway/storage/settings-store.ts";
import { SYSTEM_DISK } from "../../io/storage/disk.ts";
import { chooseDriver } from "../../scanners/radio/drivers.ts";
import type { Clock } from "../../support/clock.ts";
import type { Log } from "../../support/log.ts";
import { checkDataOwner } from "../shared/data-owner.ts";

export async function startStandalone(config: Config, clock: Clock, log: Log) {
  checkDataOwner(config.data_dir);
  const folder = { path: config.data_dir, disk: SYSTEM_DISK };
  const home = new Home(clock);
  const files = new EnteredFiles(folder, ownRadioIn(folder, config.node.name), log);
  const settings = new SettingsStore(config, files, home, clock, log);
  const prober = new Prober(home, config.classic, clock, log);
  await settings.start();
  const driver = await chooseDriver(config.bluetooth, clock);
  const radio = driver && startRadio(config, driver, home, clock, log);
  const pairing = new Pairing({ config, home, settings, prober, folder, clock, log, radio: () => radio });
  return {
    pairing,
    async stop(): Promise<void> {
      await pairing.stop();
      for (const part of [prober, home, settings]) part.stop();
      await radio?.stop();
    },
  };
}
