import { networkInterfaces } from "node:os";
import type { Config } from "../config/complete.ts";

/** The address by which Home Assistant links to the page. `local` is the one at which the server listens, if it does. */
export function pageLink({ url, host, ingress_peer }: Config["http"], local: string | undefined): string | undefined {
  if (url !== undefined || ingress_peer !== undefined) return url;
  if (host !== "0.0.0.0" && host !== "::") return local;
  const own = Object.values(networkInterfaces())
    .flat()
    .find((one) => one?.family === "IPv4" && !one.internal);
  return own ? local?.replace("127.0.0.1", own.address) : local;
}
