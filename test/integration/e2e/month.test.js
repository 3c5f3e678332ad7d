import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { expect, test } from "vitest";
import { seededRandom } from "../../../bench/random.js";
import { addDevice, removeDevice } from "../../../src/engine/settings/device-edits.ts";
import { IBEACON, KEY, M, meter, nthAddress, OTHER, privateAddress } from "../../helpers/adverts.js";
import { storedJson } from "../../helpers/disk.js";
import { until } from "../../helpers/wait.js";
import { KEYS, World } from "../../helpers/world.js";

setFlagsFromString("--expose-gc");
const collectGarbage = runInNewContext("gc");

const STEP_S = 20;
/** Whole days take half an hour, so by default each is cut short, with as many strangers as a whole one has. */
const HOURS_A_DAY = process.env.WHOLE_DAYS ? 24 : 3;
const CROWD = 24 / HOURS_A_DAY;
const SETTINGS = {
  bluetooth: { driver: "none" },
  presence: { stale_timeout: "auto" },
  devices: [
    KEYS,
    { name: "Phone", irk: KEY, report: { topic: "phone" } },
    { name: "Meter", mac: OTHER, household: false },
  ],
  sensors: [{ name: "Pi", heartbeat: true }],
  rules: [
    { when: ["appears", "lost"], cooldown: "1h", do: { log: "{name}", level: "debug" } },
    { if: { temperature: "> 20" }, for: "1m", do: { log: "{temperature}", level: "debug" } },
    { when: "nobody_home", for: "5m", do: { publish: "empty" } },
  ],
};

test("thirty simulated days leave no growth in memory, handles, timers, files or metric series", {
  timeout: HOURS_A_DAY * 300_000,
}, async () => {
  const world = await World.start(SETTINGS);
  const { home, settings, http, mqtt } = world.gateway;
  const feeds = ["hall", "attic"].map((name) => {
    const feed = home.attach({ name, room: name, kind: "test", check: () => feed.alive() });
    return feed;
  });
  const random = seededRandom(1);
  const hear = (address, data) =>
    random.pick(feeds).advert({
      address,
      addressType: "random",
      rssi: Math.round(random.between(-90, -50)),
      data: Buffer.from(data, "hex"),
    });
  const get = async (path) => (await fetch(http.url + path, { headers: { connection: "close" } })).text();
  const acknowledged = () => !mqtt.connection.connected || mqtt.retained.unanswered === 0;
  let step = 0;

  async function hour(isOut) {
    for (const end = step + 3600 / STEP_S; step < end; step++) {
      for (let part = 0; part < 4; part++) {
        world.clock.advanceTo(world.clock.now() + STEP_S * 250);
        // A clock that runs ahead of the broker's answers would have everything sent again and again.
        if (!acknowledged()) await until(acknowledged);
      }
      if (!isOut) for (const address of [M, privateAddress(KEY, Math.floor(step / 45))]) hear(address, "020106");
      hear(OTHER, meter(random.between(15, 25)));
      // Strangers: a phone that is never heard again, and a sensor that is heard twice.
      for (let stranger = step * CROWD; stranger < (step + 1) * CROWD; stranger++) {
        hear(nthAddress(stranger, 0x55), IBEACON);
        hear(nthAddress(Math.floor(stranger / 2)), meter(22));
      }
      await new Promise(setImmediate);
    }
    await world.settle();
  }

  const days = [];
  for (let day = 0; day < 30; day++) {
    const id = await settings.edit((draft) => addDevice(draft, { name: `Guest ${day}`, mac: nthAddress(day, 0xd0) }));
    await world.broker.stop();
    await hour(false);
    await world.broker.start();
    await settings.edit((draft) => removeDevice(draft, id));
    await world.gateway.reload(world.config(SETTINGS));
    for (let time = 1; time < HOURS_A_DAY; time++) await hour(Math.floor((3 * time) / HOURS_A_DAY) === 1);
    await Promise.all(["/api/nearby", "/api/devices/phone"].map(get));
    const series = (await get("/metrics")).match(/^inrange_/gm).length;
    expect([world.broker.on("empty").length, world.logged("error")]).toEqual([1, []]);
    world.broker.messages.length = 0;
    world.logs.length = 0;
    await world.settle();
    collectGarbage();
    const files = readdirSync(join(world.folder, "data")).filter((file) => !file.endsWith(".tmp"));
    // That file is meant to gain the id of each removed device, and nothing else.
    const sized = files.filter((file) => file !== "removed.json");
    expect(storedJson(world, "removed.json").devices).toHaveLength(day + 1);
    // This list is likewise meant to gain each removed device's entities, up to a limit.
    const { withdrawn } = storedJson(world, "state.json").extensions.discovery;
    expect(withdrawn.filter((topic) => !topic.includes("_guest_"))).toEqual([]);
    const bytes = sized.reduce((sum, file) => sum + statSync(join(world.folder, "data", file)).size, 0);
    const { heapUsed, arrayBuffers } = process.memoryUsage();
    days.push({
      megabytes: Math.round((heapUsed + arrayBuffers) / 1e5) / 10,
      handles: readdirSync("/proc/self/fd").length,
      timers: world.clock.timers.length,
      files: files.length,
      kilobytes: Math.ceil((bytes - JSON.stringify(withdrawn).length) / 1000),
      topics: world.broker.retained.size,
      series,
    });
  }

  // The caches fill in the first days, and then rise and fall, so means are compared.
  const mean = (from, to) =>
    Object.fromEntries(
      Object.keys(days[0]).map((key) => [
        key,
        Math.round(days.slice(from, to).reduce((sum, day) => sum + day[key], 0)) / 10,
      ]),
    );
  const [early, late] = [mean(10, 20), mean(20, 30)];
  console.table({ "days 11 to 20": early, "days 21 to 30": late });
  const slack = { megabytes: 3, handles: 2, timers: 2, series: 2 };
  for (const key of Object.keys(early)) expect(late[key], key).toBeLessThanOrEqual(early[key] + (slack[key] ?? 0));
});
