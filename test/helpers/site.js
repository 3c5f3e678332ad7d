import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { stringify } from "yaml";
import { M } from "./adverts.js";
import { VirtualController } from "./controller.js";
import { startInrange } from "./program.js";

/** One installation in real time: a folder, a virtual controller, and the built executable. */
export class Site {
  /** Address to advert options, sent five times a second. */
  inRange = new Map();

  constructor(folder, brokerUrl, settings = {}, controllerOptions = {}) {
    mkdirSync(folder, { recursive: true });
    this.folder = folder;
    this.brokerUrl = brokerUrl;
    this.file = join(folder, "config.yaml");
    this.controller = new VirtualController(join(folder, "radio"), controllerOptions);
    this.configure(settings);
    this.advertising = setInterval(() => {
      for (const [address, options] of this.inRange) this.controller.advertise(address, options);
    }, 200);
  }

  configure({ mqtt, bluetooth, ...rest }) {
    const settings = {
      mqtt: { url: this.brokerUrl, ...mqtt },
      bluetooth: { driver: "uart", port: this.controller.path, ...bluetooth },
      node: { name: "hall" },
      http: { port: 0 },
      presence: { stale_timeout: 3 },
      devices: [{ name: "Keys", mac: M }],
      ...rest,
    };
    writeFileSync(this.file, stringify(settings));
  }

  start(args = [], options = {}) {
    this.program = startInrange(["run", "-c", this.file, ...args], { cwd: this.folder, ...options });
    return this.program;
  }

  /** Resolves with the address of the gateway's HTTP server. */
  async http() {
    return (await this.program.prints(/http:\/\/127\.0\.0\.1:\d+/))[0];
  }

  /** Resolves with the answer of the JSON API, and rejects with its refusal. */
  async api(method, path, body) {
    const headers = body && { "content-type": "application/json" };
    const response = await fetch(`${await this.http()}/api/${path}`, { method, headers, body: JSON.stringify(body) });
    if (!response.ok) throw new Error(`${method} ${path} was refused: ${await response.text()}`);
    return response.json();
  }

  async close() {
    clearInterval(this.advertising);
    await this.program?.stop();
    this.controller.unplug();
  }
}
