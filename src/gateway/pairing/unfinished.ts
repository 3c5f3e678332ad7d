// `pairing.json`: the devices that an open window may have left paired. It is written before any of them is accepted,
// so that the next start can remove them if this process is killed.

import { z } from "zod";
import { filesOf } from "../storage/catalogue.ts";
import type { PairingHost } from "./host.ts";

const VERSION = 1 as const;

const visitors = z.object({
  adapter: z.string(),
  bonded_before: z.array(z.string()).readonly(),
  addresses: z.array(z.string()).readonly(),
  /** The identity of a phone that is about to be tracked by its bond. */
  kept: z.string().optional(),
});
export type Unfinished = z.output<typeof visitors>;
const schema = z.object({ version: z.literal(VERSION), unfinished: z.array(visitors) });

export function unfinishedFile({ folder, log }: Pick<PairingHost, "folder" | "log">) {
  const [file] = filesOf(folder, "pairing", schema);
  return {
    read: () => file.readOrSetAside(log)?.unfinished ?? [],
    write: (unfinished: Unfinished[]) => file.write({ version: VERSION, unfinished }),
  };
}
