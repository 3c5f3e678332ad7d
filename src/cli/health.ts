// `inrange health`: asks the running gateway's `/healthz`. It is for a container's health check, which has no curl and
// does not know the port.

import { send } from "../io/http/client.ts";
import { localUrl } from "../io/http/server.ts";
import { InputError, messageOf } from "../support/errors.ts";
import { type CommonOptions, configLoader, print } from "./shared/setup.ts";

export async function health(options: CommonOptions): Promise<void> {
  const { http } = (await configLoader(options))().config;
  if (http.port === 0) throw new InputError("http.port is 0, so the gateway's port is not known. Give it a fixed one.");
  const url = `${localUrl(http)}/healthz`;
  const { status, text } = await send(url, { timeoutMs: 5000 }).catch((error) => {
    throw new Error(`${url} does not answer (${messageOf(error)}). Start or restart inrange.`);
  });
  print(text.trim());
  if (status !== 200) process.exitCode = 1;
}
