// Reaches the pairing engine of a running hub, over the API that the page uses.

import type { Config } from "../../config/complete.ts";
import { type OpenRequest, type OwnerAnswer, type PairingStatus, statusSchema } from "../../gateway/pairing/api.ts";
import { hubApi } from "../shared/hub-api.ts";

type PairingReply = PairingStatus | Promise<PairingStatus>;

export interface PairingClient {
  status(): PairingReply;
  open(request: OpenRequest): PairingReply;
  answer(answer: OwnerAnswer): PairingReply;
  cancel(): PairingReply;
}

/** Resolves with nothing if no hub is running. */
export async function hubClient(config: Config): Promise<PairingClient | undefined> {
  const api = await hubApi(config, "pairing");
  if (!api) return undefined;
  const call = async (method: string, path = "", request?: object) => {
    const { data } = statusSchema.safeParse(await api(method, `pairing${path}`, request));
    if (data) return data;
    throw new Error(
      "The program on http.port cannot pair. If it is another release of inrange, restart it; if it is something " +
        "else, change http.port.",
    );
  };
  return {
    status: () => call("GET"),
    open: (request) => call("POST", "", request),
    answer: (answer) => call("POST", "/answer", answer),
    cancel: () => call("DELETE"),
  };
}
