// Leads the owner from room to room on the terminal. The running hub records each walk.

import { createInterface } from "node:readline";
import type { StartedWalk, WalkStatus } from "../../engine/rooms/api-types.ts";
import { sleep, systemClock } from "../../support/clock.ts";
import { InputError } from "../../support/errors.ts";
import { listed, printable } from "../../support/text.ts";
import type { HubApi } from "../shared/hub-api.ts";
import { print, warn } from "../shared/setup.ts";
import { stopRequested } from "../shared/stopping.ts";

const POLL_MS = 500;
/** A line for every poll would scroll the advice out of sight. */
const PROGRESS_STEPS = 10;

type Ask = (question: string) => Promise<string>;

function progressLine({ progress, scanners }: StartedWalk): string {
  const bar = "#".repeat(Math.floor(progress * PROGRESS_STEPS)).padEnd(PROGRESS_STEPS, ".");
  const heard = scanners.flatMap(({ name, rssi }) => (rssi === undefined ? [] : `${name} (${rssi} dBm)`));
  return `  [${bar}] heard by ${listed(heard, 6) || "no scanner"}`;
}

async function chooseDevice(hub: HubApi, ask: Ask): Promise<string> {
  const { devices } = await hub<{ devices: readonly string[] }>("GET", "walk/devices");
  if (devices.length === 0) throw new InputError("The walk needs a tracked device for you to carry. Add one first.");
  if (devices.length === 1) return devices[0] ?? "";
  return ask(`Which device do you carry (${listed(devices, 20)})?`);
}

/** Follows one walk until it ends, or until `stopped` says to give it up. */
async function follow(hub: HubApi, started: StartedWalk, stopped: () => boolean): Promise<void> {
  const clock = systemClock();
  let [status, step, message]: [WalkStatus, number, string | undefined] = [started, 0, undefined];
  while (status.state === "walking") {
    await sleep(clock, POLL_MS);
    status = await hub<WalkStatus>(stopped() ? "DELETE" : "GET", "walk");
    if (status.state === "idle" || status.room !== started.room) return warn("That walk was cancelled.");
    const reached = Math.floor(status.progress * PROGRESS_STEPS);
    if (reached > step) print(printable(progressLine(status)));
    if (status.message && status.message !== message) print(printable(`  ${status.message}`));
    [step, message] = [reached, status.message];
  }
  print(printable(`${started.room} ${status.state === "done" ? "is" : "was not"} learned.`));
  if (status.state === "failed") process.exitCode = 1;
}

export async function walkRooms(hub: HubApi, carried: string | undefined): Promise<void> {
  const input = createInterface({ input: process.stdin, terminal: false });
  const lines = input[Symbol.asyncIterator]();
  let stopped = false;
  void stopRequested().then(() => {
    stopped = true;
    input.close();
  });
  const ask: Ask = async (question) => {
    if (stopped) return "";
    print(printable(question));
    return String((await lines.next()).value ?? "").trim();
  };

  const device = carried ?? (await chooseDevice(hub, ask));
  while (device !== "") {
    const room = await ask("Go into a room and type its name, or just press Enter to finish.");
    if (room === "") break;
    const walk = await hub<StartedWalk>("POST", "walk", { device, room });
    print("Move about the whole room for a minute, and stop where you usually sit. Ctrl-C cancels.");
    await follow(hub, walk, () => stopped);
  }
  input.close();
}
