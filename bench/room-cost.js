import { resolveSettings } from "../dist/engine/settings/resolve.js";
import { Replay } from "../dist/gateway/replay.js";
import { configFor } from "./away-rules.js";
import { verdict } from "./cost.js";
import { SimulatedHouse } from "./houses.js";
import { walksFrom } from "./room-rules.js";
import { printTable } from "./table.js";

const [DEVICES, SCANNERS, WARM_UP_S, MEASURED_S] = [100, 12, 60, 240];

const addressOf = (n) => `C0:00:00:00:01:${n.toString(16).padStart(2, "0").toUpperCase()}`;

/** The share of a core that it takes to follow the adverts, from their arrival at the hub to the decision. */
function share(adverts, walks) {
  const devices = Array.from({ length: DEVICES }, (_none, n) => ({ name: `Device ${n}`, mac: addressOf(n) }));
  const replay = new Replay({ ...resolveSettings(configFor({ devices })), walks }, () => {});
  const start = adverts.findIndex(({ t }) => t >= WARM_UP_S);
  const measured = adverts.slice(start);
  replay.play(adverts.slice(0, start));
  const before = process.cpuUsage();
  replay.play(measured);
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1e6 / MEASURED_S;
}

export function roomCost() {
  const house = new SimulatedHouse(1, { columns: 5, rows: 4, wallDb: 3 });
  house.scanners = house.scanners.filter((_scanner, n) => (n * SCANNERS) % house.rooms.length < SCANNERS);
  const walks = walksFrom(house.walk());
  const data = Buffer.alloc(0);
  const adverts = Array.from({ length: DEVICES }, (_none, n) =>
    house.life(WARM_UP_S + MEASURED_S, { every: 1 }).map((reading) => ({ ...reading, address: addressOf(n), data })),
  )
    .flat()
    .sort((a, b) => a.t - b.t);
  const [uncalibrated, calibrated] = [[], walks].map((used) => share(adverts, used));
  const rate = Math.round(adverts.length / (WARM_UP_S + MEASURED_S));
  const percent = (value) => `${(100 * value).toFixed(1)}% of a core`;
  printTable(
    `${house.rooms.length} rooms, ${house.scanners.length} scanners, ${DEVICES} devices, ${rate} adverts a second`,
    [
      ["What", "Measured", "Target", ""],
      ["Uncalibrated", percent(uncalibrated), "", ""],
      ["Calibrated", percent(calibrated), "under 5%", verdict(calibrated < 0.05)],
    ],
  );
}
