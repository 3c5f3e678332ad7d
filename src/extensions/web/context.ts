import type { Controls } from "../../gateway/controls.ts";
import type { ExtensionContext } from "../../gateway/extension.ts";
import type { KnownPhones } from "./known-phones.ts";
import type { NearbyDevices } from "./nearby-devices.ts";

/** The page is the one extension through which the owner changes things. */
export type WebContext = ExtensionContext &
  Controls & { readonly nearby: NearbyDevices; readonly knownPhones: KnownPhones };
