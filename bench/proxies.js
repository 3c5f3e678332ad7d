// npm run bench:proxies: what hearing through Home Assistant's proxies costs there, and how fast it is.
import { cpus } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { field, IBEACON, nthAddress, privateAddress } from "../test/helpers/adverts.js";
import { ProxyCore } from "../test/integration/home-assistant/proxy-core.js";
import { VirtualProxy } from "../test/integration/home-assistant/virtual-proxy.js";
import { verdict } from "./cost.js";
import { cpuOf, devicesFor, Testbed } from "./subjects.js";
import { median, printTable } from "./table.js";

const [PROXIES, ADDRESSES, ARRIVALS] = [12, 500, 40];
const [ROUNDS, WARM_UP_S, MEASURED_S] = [2, 5, 20];
const STEP_MS = 100;
const SENSORS = Array.from({ length: 60 }, (_, n) => `motion_${n}`);
/** Each sensor changes twice a minute, which is as often as one that stays on for 30 s can. */
const CHANGE_MS = 30_000 / SENSORS.length;
const NEARBY_INFO = `02011a${field(0xff, "4c001005031c7a2f41")}`;

const isPhone = (n) => n >= 20 && n < 40;
/** The milliseconds between the nth address's adverts. */
const LOADS = {
  "40 of them busy": (n) => (n < 20 ? 1000 : isPhone(n) ? 300 : 30_000),
  "each heard every second": () => 1000,
};

/** Has every proxy hear every address, until the function that it returns is called. */
function advertise(proxies, intervalOf) {
  const addresses = Array.from({ length: ADDRESSES }, (_, n) => nthAddress(n));
  let step = 0;
  const timer = setInterval(() => {
    step++;
    for (const [n, address] of addresses.entries()) {
      if ((step + n) % (intervalOf(n) / STEP_MS)) continue;
      const data = isPhone(n) ? NEARBY_INFO : n < 20 ? IBEACON : field(0xff, `ffff${"a5".repeat(20)}`);
      for (const [index, proxy] of proxies.entries()) proxy.hear(address, { data, rssi: -55 - 3 * index - (step % 4) });
    }
  }, STEP_MS);
  return () => clearInterval(timer);
}

/** Core's share of a CPU core with something switched off and on, in turns, under the same load. */
async function cpu(core, forward) {
  const shares = { idle: 0, forwarding: 0 };
  for (let round = 0; round < ROUNDS; round++) {
    for (const phase of ["idle", "forwarding"]) {
      await forward(phase === "forwarding");
      await sleep(WARM_UP_S * 1000);
      const [before, started] = [cpuOf(core.program.child.pid), performance.now()];
      await sleep(MEASURED_S * 1000);
      shares[phase] += (cpuOf(core.program.child.pid) - before) / ((performance.now() - started) * 1000) / ROUNDS;
    }
    // An integration that sent nothing would cost nothing.
    await core.becomes("device_tracker.resident", "home");
  }
  const ratio = shares.forwarding / shares.idle;
  const [on, off] = [shares.forwarding, shares.idle].map((share) => (share * 100).toFixed(1));
  return { ratio, measured: `${on} / ${off}% of a core = ${ratio.toFixed(2)}×` };
}

/** The hub asks for a motion sensor only while that is in an area. */
async function sensorsCpu(core, { client }) {
  let change = 0;
  const timer = setInterval(() => {
    const isOn = Math.floor(++change / SENSORS.length) % 2 === 0;
    client.publish(`bench/${SENSORS[change % SENSORS.length]}`, isOn ? "ON" : "OFF");
  }, CHANGE_MS);
  const topic = "run1/home_assistant/sensors";
  let forwarded = 0;
  await client.subscribeAsync(topic);
  client.on("message", (own) => own === topic && forwarded++);
  const result = await cpu(core, async (isOn) => {
    for (const id of SENSORS)
      await core.command("config/entity_registry/update", {
        entity_id: `binary_sensor.${id}`,
        area_id: isOn ? "kitchen" : null,
      });
  }).finally(() => clearInterval(timer));
  if (forwarded < ROUNDS * MEASURED_S) throw new Error(`Only ${forwarded} messages of the sensors were sent`);
  return result;
}

/** The seconds from each device's first advert at a proxy until Home Assistant's API says that it is home. */
async function arrivals(core, proxies, devices) {
  const delays = [];
  for (const [n, { id, mac, irk }] of devices.entries()) {
    await core.becomes(`device_tracker.${id}`, "not_home");
    // This spreads the arrivals evenly over the integration's cycle.
    await sleep((n * 618) % 1000);
    const started = performance.now();
    proxies[n % PROXIES].hear(mac ?? privateAddress(irk, n), { data: mac ? IBEACON : NEARBY_INFO });
    while ((await core.entity(`device_tracker.${id}`)).state !== "home") {
      if (performance.now() - started > 10_000) throw new Error(`${id} never came home`);
      await sleep(10);
    }
    delays.push((performance.now() - started) / 1000);
  }
  return delays;
}

async function measure(testbed, core, proxies) {
  await core.connect(testbed.broker.port);
  for (const proxy of proxies) await core.adopt(await proxy.start(), proxy.name);
  await core.addIntegration();
  const devices = devicesFor(ARRIVALS, ARRIVALS / 2);
  await testbed.start("inrange", [...devices, { id: "resident", mac: nthAddress(0) }], {
    mqtt: { url: testbed.broker.url, base_topic: "run1" },
    bluetooth: { driver: "none" },
    presence: { stale_timeout: 10 },
  });

  const rows = [["What", "Measured", "Target", ""]];
  for (const [name, intervalOf] of Object.entries(LOADS)) {
    const stop = advertise(proxies, intervalOf);
    try {
      if (rows.length === 1) {
        const delays = await arrivals(core, proxies, devices);
        const measured = `${median(delays).toFixed(2)} s (worst ${Math.max(...delays).toFixed(2)} s)`;
        rows.push(["Advert at a proxy to `home`, median", measured, "at most 0.5 s", verdict(median(delays) <= 0.5)]);
      }
      const { ratio, measured } = await cpu(core, (isOn) => core.enable("inrange", isOn));
      rows.push([`Core's CPU, ${ADDRESSES} addresses, ${name}`, measured, "at most 2.5×", verdict(ratio <= 2.5)]);
    } finally {
      stop();
    }
  }
  const stop = advertise(proxies, LOADS["40 of them busy"]);
  const { ratio, measured } = await sensorsCpu(core, testbed).finally(stop);
  rows.push([
    `Core's CPU, forwarding ${SENSORS.length} motion sensors too`,
    measured,
    "at most 1.1×",
    verdict(ratio <= 1.1),
  ]);
  printTable(`Home Assistant with ${PROXIES} proxies`, rows);
}

console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0].model}`);
const testbed = await new Testbed().open();
const core = new ProxyCore(join(testbed.folder, "core"), {
  mqtt: {
    binary_sensor: SENSORS.map((id) => ({
      name: id,
      unique_id: id,
      device_class: "motion",
      state_topic: `bench/${id}`,
    })),
  },
});
const proxies = Array.from({ length: PROXIES }, (_, n) => new VirtualProxy(`proxy-${n}`, n + 1));
try {
  await core.start();
  await measure(testbed, core, proxies);
} finally {
  await core.stop();
  for (const proxy of proxies) proxy.kill();
  await testbed.close();
}
