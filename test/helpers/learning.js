import { resolveSettings } from "../../src/engine/settings/resolve.ts";
import { Home } from "../../src/gateway/home.ts";
import { redundancyStore } from "../../src/gateway/storage/redundancy-store.ts";
import { SYSTEM_DISK } from "../../src/io/storage/disk.ts";
import { ownRadio } from "../../src/presence/known-scanners.ts";
import { SILENT_LOG } from "../../src/support/log.ts";
import { SimulatedClock } from "../../src/support/simulated-clock.ts";
import { M } from "./adverts.js";

const STEP_MS = 10_000;

/**
 * Has M live at home for `days`, and leaves what the hub has learned in the config's data folder. M spends an hour at
 * each of the `spots` in turn, which map scanners to their signal. It has no broker, since a week on one takes too long.
 */
export async function liveAtHome(config, scanners, spots, days) {
  const clock = new SimulatedClock();
  const home = new Home(clock);
  home.configure(resolveSettings(config));
  const roomOf = (name) => (name === "hall" ? "Hall" : name);
  const feeds = scanners.map((name) => [name, home.attach({ name, room: roomOf(name), kind: "test", check() {} })]);
  const folder = { path: config.data_dir, disk: SYSTEM_DISK };
  const stop = redundancyStore(folder, ownRadio([], "hall"), clock, SILENT_LOG).keep(home);
  for (let at = 0; at < days * 86_400_000; at += STEP_MS) {
    clock.advanceTo(at);
    const spot = spots[Math.floor(at / 3_600_000) % spots.length];
    for (const [name, feed] of feeds) {
      if (spot[name]) feed.advert({ address: M, rssi: spot[name], data: Buffer.of() });
      else feed.alive();
    }
  }
  await stop();
  home.stop();
}
