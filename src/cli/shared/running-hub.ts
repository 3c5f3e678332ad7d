// Lets a command find the hub that is running on the same data folder, whichever port that has got. The hub holds an
// abstract socket, which Linux removes with the process, and which tells nothing but the port.

import { existsSync, realpathSync } from "node:fs";
import { connect, createServer } from "node:net";
import { resolve } from "node:path";
import { text } from "node:stream/consumers";
import type { Config } from "../../config/complete.ts";
import { shortHash } from "../../support/text.ts";

const ANSWER_MS = 10_000;

/** The node's name is part of it, because containers that share the host's network all call their folder /data. */
const socketOf = ({ data_dir, node }: Config) =>
  `\0inrange-${shortHash(`${existsSync(data_dir) ? realpathSync(data_dir) : resolve(data_dir)} ${node.name}`)}`;

export function announceHub(config: Config, http: { readonly url: string | undefined }): void {
  if (process.platform !== "linux") return;
  createServer((client) => client.on("error", () => {}).end(http.url?.split(":").at(-1) ?? "", () => client.destroy()))
    .on("error", () => {})
    .listen(socketOf(config))
    .unref();
}

/** Resolves with nothing if no hub is running, and without a port if one is that serves no HTTP. */
export async function runningHub(config: Config): Promise<{ port: number | undefined } | undefined> {
  if (process.platform !== "linux") return undefined;
  const signal = AbortSignal.timeout(ANSWER_MS);
  try {
    return { port: Number(await text(connect({ path: socketOf(config), signal }))) || undefined };
  } catch {
    return signal.aborted ? { port: undefined } : undefined;
  }
}
