// Probes through the adapter that a bt_monitor request names, which need not be the one that inrange scans with.

import { readAddress } from "../../advert/address.ts";
import type { ExtensionContext } from "../../gateway/extension.ts";
import type { ProbeResult } from "../../presence/probing.ts";
import { Pager } from "../../scanners/radio/classic/pager.ts";
import { READ_ADDRESS } from "../../scanners/radio/hci/commands.ts";
import { kernelTransport } from "../../scanners/radio/hci/kernel.ts";
import type { HciLink } from "../../scanners/radio/hci/link.ts";
import { messageOf } from "../../support/errors.ts";
import { SerialQueue } from "../../support/serial-queue.ts";

/** Every bt_monitor request names an adapter, and most name this one without giving it a thought. */
const USUAL = "hci0";
/** As many requests may wait here as in bt_monitor's own queue. */
const LONGEST_QUEUE = 30;

/** Returns the function that probes. If the adapter cannot be used, all of inrange's scanners are asked instead. */
export function namedAdapterProber({ home, prober, clock, log }: ExtensionContext) {
  const queue = new SerialQueue(LONGEST_QUEUE);
  const transports = new Map<string, ReturnType<typeof kernelTransport>>();
  const ownRadio = () => [...home.scanners.values()].find(({ source }) => source.local);

  async function through(link: HciLink, address: string): Promise<ProbeResult> {
    const own = ownRadio();
    const adapterAddress = readAddress((await link.command(READ_ADDRESS)).result, 0);
    // The radio's own pager keeps pages apart, and leaves it time to scan.
    if (own?.address === adapterAddress) return prober.probeAddress(address, own.name);
    const result = await new Pager(async () => link, clock).probe(address);
    if (result.outcome === "error") throw new Error(result.problem);
    return result;
  }

  async function probe(adapter: string, address: string): Promise<ProbeResult> {
    const transport = transports.get(adapter) ?? kernelTransport(adapter, clock, "beside BlueZ");
    transports.set(adapter, transport);
    const link = await transport.open({ packet() {}, lost() {} }).catch((error) => {
      if (adapter !== USUAL)
        log
          .part("compat")
          .warn(`A bt_monitor request names ${adapter}, but inrange's scanners are asked. ${messageOf(error)}`);
      return undefined;
    });
    if (!link) return prober.probeAddress(address);
    return through(link, address).finally(() => link.close("The request has been answered."));
  }

  return (adapter: string | undefined, address: string): Promise<ProbeResult> => {
    const usesKernel = ["hci", "bluez"].includes(ownRadio()?.source.kind ?? "");
    if (adapter === undefined || (adapter === USUAL && !usesKernel)) return prober.probeAddress(address);
    return (
      queue.add(() => probe(adapter, address)) ?? Promise.reject(new Error(`${LONGEST_QUEUE} are waiting already.`))
    );
  };
}
