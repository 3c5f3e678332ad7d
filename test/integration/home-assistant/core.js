import { cpSync, writeFileSync } from "node:fs";
import { networkInterfaces } from "node:os";
import { join } from "node:path";
import { stringify } from "yaml";
import { Program, ROOT } from "../../helpers/program.js";
import { until } from "../../helpers/wait.js";

const URL = "http://127.0.0.1:8123";
// The host's D-Bus is hidden, so that Core's Bluetooth never touches a real adapter.
const ENTER = `[ ! -d /run/dbus ] || mount -t tmpfs none /run/dbus
  exec env -u DBUS_SYSTEM_BUS_ADDRESS "$0/bin/python" -I -m homeassistant -c "$1" --skip-pip`;

/** Real Home Assistant Core, with the project's blueprints installed. */
export class Core {
  log = "";

  constructor(folder, configuration) {
    this.root = process.env.HOME_ASSISTANT_ROOT;
    if (!this.root || Object.keys(networkInterfaces()).some((name) => name !== "lo")) {
      throw new Error("Run this suite with `npm run test:home-assistant`, which gives it a network of its own.");
    }
    this.folder = folder;
    cpSync(join(ROOT, "blueprints"), join(folder, "blueprints/automation/inrange"), { recursive: true });
    writeFileSync(join(folder, "configuration.yaml"), stringify(configuration));
  }

  async request(path, body, method = body ? "POST" : "GET") {
    const form = body instanceof URLSearchParams;
    const headers = { Authorization: `Bearer ${this.token}`, ...(!form && { "Content-Type": "application/json" }) };
    const response = await fetch(URL + path, { method, headers, body: form ? body : JSON.stringify(body) });
    return response.ok ? response.json() : undefined;
  }

  wait(condition, describe = () => this.program.output.slice(-3000)) {
    const attempt = Object.assign(() => condition().catch(() => undefined), { toString: () => String(condition) });
    return until(attempt, { timeout: 180_000, interval: 200, describe });
  }

  async start() {
    this.program = new Program("unshare", ["-m", "sh", "-ec", ENTER, this.root, this.folder]);
    if (!this.token) {
      const client_id = `${URL}/`;
      const owner = { name: "Owner", username: "owner", password: "owner", client_id, language: "en" };
      const { auth_code: code } = await this.wait(() => this.request("/api/onboarding/users", owner));
      this.token = (
        await this.request("/auth/token", new URLSearchParams({ grant_type: "authorization_code", code, client_id }))
      ).access_token;
    }
    await this.wait(async () => (await this.request("/api/config")).state === "RUNNING");
  }

  async stop() {
    this.log += (await this.program.stop()).output;
  }

  async connect(port) {
    const flow = await this.request("/api/config/config_entries/flow", { handler: "mqtt" });
    const other = flow.data_schema.some(({ name }) => name === "other_settings") && {
      other_settings: { set_client_cert: false, set_ca_cert: "off" },
    };
    const result = await this.request(`/api/config/config_entries/flow/${flow.flow_id}`, {
      broker: "127.0.0.1",
      port,
      ...other,
    });
    if (result?.type !== "create_entry") throw new Error(`The MQTT integration was refused: ${JSON.stringify(result)}`);
  }

  entity(id) {
    return this.request(`/api/states/${id}`);
  }

  /** Resolves with the entity once it has this state; `undefined` waits for it to be gone. */
  async becomes(id, state) {
    const describe = async () => `${id} is ${(await this.entity(id))?.state}, not ${state}`;
    await this.wait(async () => (await this.entity(id))?.state === state, describe);
    return this.entity(id);
  }

  /** Resolves once none of this automation's runs is still going. */
  idle(automation) {
    return this.wait(async () => (await this.entity(automation)).attributes.current === 0);
  }

  /** The warnings and errors in its log that may be about inrange. */
  complaints() {
    const lines = (this.log + this.program.output).split("\n").filter((line) => /WARNING|ERROR/.test(line));
    const ours = lines.filter((line) =>
      /mqtt|inrange|device_tracker|person|template|automation|blueprint|sensor|\.event/i.test(line),
    );
    // A restart of the broker, and a Core that was killed, are the tests' own doing.
    return ours.filter(
      (line) =>
        !/MQTT server|reset by peer|connection (was )?lost|not currently connected|shutdown cleanly/i.test(line),
    );
  }

  async template(template) {
    const headers = { Authorization: `Bearer ${this.token}` };
    return (await fetch(`${URL}/api/template`, { method: "POST", headers, body: JSON.stringify({ template }) })).text();
  }
}
