// Asks Home Assistant's Supervisor where the broker is, and where the add-on may listen. A failure rejects with the cause.

import { z } from "zod";
import { send } from "../../io/http/client.ts";
import type { BrokerAccess } from "../../io/mqtt/settings.ts";
import { messageOf } from "../../support/errors.ts";
import { parseObject } from "../../support/json.ts";
import { Secret } from "../../support/secret.ts";

const mqttService = z.object({
  result: z.literal("ok"),
  // The answer's `protocol` is not used: it is an MQTT version, and not a URL scheme.
  data: z.object({
    host: z.string(),
    port: z.coerce.number(),
    ssl: z.boolean().nullish(),
    username: z.string().nullish(),
    password: z.string().nullish(),
  }),
});

/** The manifest's name for the metrics port. Supervisor keeps the user's choice under it, so it must never change. */
const METRICS_PORT = "8000/tcp";

const port = z.number().int().min(0).max(65_535);

const addonInfo = z.object({
  result: z.literal("ok"),
  data: z.object({
    // Supervisor gives 0.0.0.0 for an address that it does not know. Listening there would face the whole network.
    ip_address: z.ipv4().refine((address) => address !== "0.0.0.0"),
    slug: z
      .string()
      .regex(/^[\w-]+$/)
      .optional()
      .catch(undefined),
    ingress_port: port.min(1),
    // Supervisor reports the ports under Network even on the host's network, where it does not have Docker map them.
    network: z.record(z.string(), port.nullable()).nullish(),
  }),
});

export interface AddonNetwork {
  /** Where Supervisor's ingress proxy expects the page: the host's end of the internal network, and a port it chose. */
  readonly ingress: { readonly host: string; readonly port: number };
  /** The port of the host that the user has given to metrics, if any. */
  readonly metricsPort: number | undefined;
  /** The name by which Home Assistant's own links lead to the add-on's page. */
  readonly slug?: string | undefined;
}

function ask(path: string, env: NodeJS.ProcessEnv) {
  const headers = { Authorization: `Bearer ${env.SUPERVISOR_TOKEN}` };
  return send(`${env.SUPERVISOR_API ?? "http://supervisor"}${path}`, { headers, timeoutMs: 5000 });
}

export async function supervisorNetwork(env: NodeJS.ProcessEnv): Promise<AddonNetwork> {
  const { status, text } = await ask("/addons/self/info", env);
  const info = addonInfo.safeParse(parseObject(text)).data?.data;
  // The answer is not quoted, because it holds the options and their passwords.
  if (!info) throw new Error(status === 200 ? "its answer names no address and port" : `HTTP ${status}`);
  return {
    ingress: { host: info.ip_address, port: info.ingress_port },
    metricsPort: info.network?.[METRICS_PORT] || undefined,
    slug: info.slug,
  };
}

export async function supervisorBroker(env: NodeJS.ProcessEnv): Promise<BrokerAccess> {
  const { status, text } = await ask("/services/mqtt", env).catch((error) => {
    throw new Error(`Supervisor cannot be reached (${messageOf(error)}), so the broker is not known yet.`);
  });
  if (status === 401 || status === 403) {
    throw new Error(
      "Supervisor refuses to say where the broker is. Reinstall the add-on, or enter a broker in its options.",
    );
  }
  const service = mqttService.safeParse(parseObject(text)).data?.data;
  if (!service) {
    throw new Error(
      "Supervisor knows of no MQTT broker. Install and start the Mosquitto broker add-on, or enter a broker in the options.",
    );
  }
  const { host, port, ssl, username, password } = service;
  return {
    url: { protocol: ssl ? "mqtts" : "mqtt", host, port, path: "" },
    username: username ?? undefined,
    password: password ? new Secret(password) : undefined,
  };
}
