// A setting of a node by which it stays online and goes on counting adverts, but does not report some devices.

import type { Identities } from "../advert/identity.ts";

export interface ReportFilter {
  /** The setting, and what to do about it. It never quotes a list, which may hold a key. */
  readonly setting: string;
  readonly cure: string;
  /** Whether it leaves a device out, which last used `address`. Without this, it shortens the range for all devices. */
  readonly hides?: (device: Identities, address: string | undefined) => boolean;
  /** It hides only some makes of such a device, so one that the node has reported is not among those. */
  readonly unlessReported?: boolean;
}
