// `inrange demo`: runs a hub on a simulated home. It reads neither the user's config nor the environment, so it cannot
// reach their broker or data.

import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Config } from "../config/complete.ts";
import { ConfigSource } from "../config/source.ts";
import { resolveSettings } from "../engine/settings/resolve.ts";
import { RecentSightings } from "../engine/watches/recent-sightings.ts";
import { buildConfig } from "../extensions/config.ts";
import { EXTENSIONS } from "../extensions/index.ts";
import { Home } from "../gateway/home.ts";
import { startHub } from "../gateway/hub.ts";
import { DAY_MS } from "../gateway/journal/format.ts";
import { Journal } from "../gateway/journal/journal.ts";
import { JournalRecorder } from "../gateway/journal/recorder.ts";
import { startEmbeddedBroker } from "../io/mqtt/embedded.ts";
import { SYSTEM_DISK } from "../io/storage/disk.ts";
import { endingAt, type MotionLessons } from "../presence/rooms/motion/lessons.ts";
import { SIMULATED_DEVICES, SIMULATED_PEOPLE, SIMULATED_SENSOR, simulateHome } from "../scanners/simulated-home.ts";
import { type Clock, systemClock } from "../support/clock.ts";
import { SILENT_LOG } from "../support/log.ts";
import { openLog, ownStreams } from "../support/open-log.ts";
import { SimulatedClock } from "../support/simulated-clock.ts";
import { timeOfDay } from "../support/time.ts";
import { type CommonOptions, logSettings } from "./shared/setup.ts";
import { exit, runUntil, stopRequested } from "./shared/stopping.ts";

/** The demo avoids port 1883, so that clients that are waiting for the user's own broker do not find this one. */
const DEMO_PORT = 18830;
const LEARNING_MS = 2 * 3_600_000;

/** Simulates the day before into the journal, so that the page has something to show at once. */
async function pastDay(config: Config, present: Clock): Promise<RecentSightings> {
  const clock = new SimulatedClock(present.wall() - DAY_MS);
  const home = new Home(clock);
  const sightings = new RecentSightings();
  const journal = new Journal({ path: config.data_dir, disk: SYSTEM_DISK }, clock, SILENT_LOG);
  home.configure(
    resolveSettings({ ...config, devices: config.devices.map((one) => ({ ...one, stale_timeout: "auto" })) }),
  );
  sightings.follow(home, present.now() - DAY_MS);
  const past = new RecentSightings();
  past.follow(home);
  const recorder = new JournalRecorder(home, journal, past, clock);
  simulateHome(home, clock, { pace: { stepMs: 20_000, secondMs: DAY_MS / 80, firstSecond: 3 } });
  clock.advanceTo(DAY_MS);
  recorder.stop();
  await journal.stop();
  return sightings;
}

/** Gives a home the study's motion sensor, and returns the function that sets it. */
function motionSensor(home: Home): (isOn: boolean) => void {
  home.take({ kind: "sensors", sensors: [SIMULATED_SENSOR], isWhole: true });
  return (on) => home.take({ kind: "sensor", id: SIMULATED_SENSOR.id, on });
}

/** Simulates some hours of Sam's life, from which the study is learned as it would be in a real house. */
function pastLessons(config: Config, wall: number): MotionLessons {
  const clock = new SimulatedClock();
  const home = new Home(clock);
  home.configure(resolveSettings(config));
  const pace = { stepMs: 1000, secondMs: 15_000, firstSecond: 0 };
  simulateHome(home, clock, { pace, only: "sam_keys", motion: motionSensor(home) });
  clock.advanceTo(LEARNING_MS);
  home.take({ kind: "learnNow" });
  return endingAt(home.savedMotion(), wall);
}

export async function demo(options: CommonOptions): Promise<void> {
  const stopped = stopRequested();
  const folder = await mkdtemp(join(tmpdir(), "inrange-demo-"));
  const source = new ConfigSource("demo", {
    bluetooth: { driver: "none", storage_dir: folder },
    node: { name: "demo" },
    http: { port: "0" },
    mqtt: { attribute_interval: "5s" },
    presence: { stale_timeout: "4s" },
    log: { level: "warn" },
    devices: SIMULATED_DEVICES,
    people: SIMULATED_PEOPLE,
  });
  const { config } = buildConfig(source, folder);
  const clock = systemClock();
  const { log, print, closeLog } = await openLog(logSettings(config, options), clock, await ownStreams(clock));
  const { url, close } = await startEmbeddedBroker({ host: "127.0.0.1", usualPort: DEMO_PORT }, log);
  const gateway = await startHub(config, {
    clock,
    log,
    extensions: EXTENSIONS,
    sightings: await pastDay(config, clock),
    broker: { access: async () => ({ url }), close },
  });
  const { home } = gateway;
  home.take({ kind: "lessons", lessons: pastLessons(config, clock.wall()) });

  print("A simulated home: no Bluetooth is used, and a device is away after 4 s of silence. Ctrl-C stops it.");
  print(`See it in a browser: ${gateway.http.url}/`);
  print("Watch what Home Assistant would get, in another terminal:\n");
  print(`  mosquitto_sub -h ${url.host} -p ${url.port} -v -t 'inrange/#' -t 'homeassistant/#'\n`);
  const say = (who: string, state: string, reason: string) =>
    print(`${timeOfDay(clock.wall())}  ${who.padEnd(14)}${state.padEnd(10)}${reason}`.trimEnd());
  home.on("device", ({ device: { id }, before, move }) => {
    const { name, state, room, reason } = home.report(id);
    if (state !== before.state) say(name, state, room ? `${room}: ${reason}` : reason);
    else if (move) say(name, state, `${room}: moved there`);
  });
  home.on("person", ({ before, after: { name, state, room, reason } }) => {
    if (state !== before.state) say(name, state, reason);
    else if (room !== undefined && room !== before.room) say(name, state, `${room}: moved there`);
  });
  home.on("household", ({ before, after: { state } }) => state !== before && say("Household", state, ""));
  const walk = () => {
    const status = gateway.calibration.session?.status();
    return status?.state === "walking" ? status : undefined;
  };
  gateway.scanners.push(simulateHome(home, clock, { walk, motion: motionSensor(home) }));

  await runUntil(stopped, clock, () => gateway.stop().then(closeLog));
  await rm(folder, { recursive: true, force: true });
  await exit();
}
