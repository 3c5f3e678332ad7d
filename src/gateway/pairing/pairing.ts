// "Add a phone or watch", as the page and `inrange pair` both use it. Nothing on MQTT leads here.

import type { PairingAdapter } from "../../scanners/radio/pairing/adapter.ts";
import { bluezPairing } from "../../scanners/radio/pairing/bluez.ts";
import { InputError } from "../../support/errors.ts";
import { type OpenRequest, type OwnerAnswer, openSchema, type PairingStatus } from "./api.ts";
import { Attempt } from "./attempt.ts";
import { Bonds } from "./bonds.ts";
import type { PairingHost } from "./host.ts";

/** The name that `inrange pair` is given has not passed through the API's check. */
function checked(request: OpenRequest): OpenRequest {
  const { data, error } = openSchema.safeParse(request);
  if (!error) return data;
  const faults = error.issues.map(({ path, message }) => `${path.join(".") || "The request"}: ${message}.`);
  throw new InputError(faults.join(" ").slice(0, 300));
}

export class Pairing {
  private readonly adapter: PairingAdapter;
  private readonly bonds: Bonds;
  private attempt: Attempt | undefined;

  constructor(private readonly host: PairingHost) {
    this.adapter = (host.driver ?? bluezPairing)(host.config.bluetooth, host.clock);
    this.bonds = new Bonds(host, this.adapter);
  }

  /** The attempt that is under way, or how the last one ended. */
  status(): PairingStatus {
    return this.attempt?.status() ?? { phase: "idle" };
  }

  open(given: OpenRequest): PairingStatus {
    const request = checked(given);
    const last = this.status();
    if (!["idle", "done", "failed"].includes(last.phase))
      throw new InputError("A phone is being paired already. Finish that first, or cancel it on the web page.");
    if (request.without_code && !(last.phase === "failed" && last.may_skip_code))
      throw new InputError("Pairing without a code is only for a device that has just refused one. Try with a code.");
    this.attempt = new Attempt(this.host, this.adapter, this.bonds, request);
    return this.status();
  }

  answer({ attempt, accept }: OwnerAnswer): PairingStatus {
    const status = this.status();
    if (status.phase !== "confirming" || status.attempt !== attempt)
      throw new InputError("That device is no longer waiting for an answer.");
    this.attempt?.answer(accept);
    return this.status();
  }

  /** Resolves once the adapter is as it was. A phone that has been added by then stays. */
  async cancel(): Promise<PairingStatus> {
    await this.attempt?.cancel();
    return this.status();
  }

  recover(): Promise<void> {
    return this.attempt ? Promise.resolve() : this.bonds.remove();
  }

  async stop(): Promise<void> {
    this.bonds.stop();
    await this.cancel();
  }
}
