import { createHash } from "node:crypto";
import { once } from "node:events";
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import mqtt from "mqtt";
import { nthAddress } from "../test/helpers/adverts.js";
import { VirtualController } from "../test/helpers/controller.js";
import { Mosquitto } from "../test/helpers/mosquitto.js";
import { EXECUTABLE, Program, ROOT, startInrange } from "../test/helpers/program.js";
import { until } from "../test/helpers/wait.js";

/** `count` devices, of which the last `keys` are IRKs. */
export function devicesFor(count, keys = 0) {
  return Array.from({ length: count }, (_, n) => ({
    id: `d${n}`,
    ...(n < count - keys ? { mac: nthAddress(n, 0xc0) } : { irk: createHash("md5").update(`key ${n}`).digest("hex") }),
  }));
}

/** Microseconds of CPU that all of a process's threads have used. */
export function cpuOf(pid) {
  const nanoseconds = readdirSync(`/proc/${pid}/task`).map((task) =>
    Number.parseInt(readFileSync(`/proc/${pid}/task/${task}/schedstat`, "utf8"), 10),
  );
  return nanoseconds.reduce((sum, time) => sum + time, 0) / 1000;
}

/** Runs the built program to its end, and gives its time in milliseconds and its peak memory in megabytes. */
export async function measureRun(args) {
  const hook = 'data:text/javascript,process.on("exit",()=>console.error("\\n"+process.resourceUsage().maxRSS))';
  const started = performance.now();
  const { code, stderr } = await startInrange(args, { nodeFlags: ["--import", hook] }).exited;
  if (code !== 0) throw new Error(stderr);
  return { ms: performance.now() - started, peak: Number(stderr.trim().split("\n").at(-1)) / 1024 };
}

/** Resident megabytes, now or at their peak. */
export function memoryOf(pid, field = "VmRSS") {
  return Number(new RegExp(`${field}:\\s+(\\d+)`).exec(readFileSync(`/proc/${pid}/status`, "utf8"))[1]) / 1024;
}

/** A Mosquitto and a subscriber, on which inrange and the bare script are started side by side. */
export class Testbed {
  folder = mkdtempSync(join(tmpdir(), "inrange-bench-"));
  started = 0;
  running = new Set();

  async open() {
    this.broker = await new Mosquitto(this.folder, ["allow_anonymous true", "max_queued_messages 100000"]).start();
    this.client = await mqtt.connectAsync(this.broker.url);
    this.client.stream.setNoDelay(true);
    this.client.on("message", (topic, payload) => this.client.emit(`${topic} ${payload}`, performance.now()));
    return this;
  }

  /** Resolves with the time at which the subscriber gets this message. */
  async arrival(topic, payload) {
    return (await once(this.client, `${topic} ${payload}`, { signal: AbortSignal.timeout(180_000) }))[0];
  }

  /** `kind` is "inrange" or "bare". */
  async start(kind, devices, more = {}, nodeFlags = []) {
    const base = `run${++this.started}`;
    const controller = new VirtualController(join(this.folder, `${base}.radio`));
    const file = join(this.folder, `${base}.json`);
    const settings = {
      mqtt: { url: this.broker.url, base_topic: base, discovery_prefix: `${base}-discovery` },
      bluetooth: { driver: "uart", port: controller.path },
      http: { port: 0 },
      data_dir: base,
      devices,
      ...more,
    };
    writeFileSync(file, JSON.stringify(settings));
    await this.client.subscribeAsync(`${base}/bridge/state`);
    const online = this.arrival(`${base}/bridge/state`, "online");
    const program = new Program(
      process.execPath,
      kind === "bare" ? [`${ROOT}bench/bare.js`, file] : [...nodeFlags, EXECUTABLE, "-c", file],
    );
    await online;
    if (settings.bluetooth.port) await until(() => controller.scanning);
    const stop = async () => {
      this.running.delete(stop);
      await program.stop();
      controller.unplug();
    };
    this.running.add(stop);
    return { base, controller, program, pid: program.child.pid, stop };
  }

  async close() {
    await Promise.all([...this.running].map((stop) => stop()));
    await this.client.endAsync(true);
    await this.broker.stop();
    rmSync(this.folder, { recursive: true, force: true });
  }
}
