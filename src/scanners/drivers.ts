import type { Clock } from "../support/clock.ts";
import { kernelTransport } from "./hci/kernel.ts";
import { HciRadio } from "./hci/radio.ts";
import type { Transport } from "./hci/transport.ts";
import { uartTransport } from "./hci/uart.ts";
import { PlatformRadio } from "./platform.ts";
import type { RadioDriver, RadioSettings } from "./radio.ts";

export interface DriverSettings extends RadioSettings {
  readonly driver: "auto" | "hci" | "uart" | "none";
}

/** The driver that the settings ask for, and why; nothing for a node without a radio. */
export function chooseDriver(settings: DriverSettings, clock: Clock): (RadioDriver & { why: string }) | undefined {
  const { driver, port } = settings;
  const overHci = (kind: string, why: string, transport: Transport) => ({
    kind,
    why,
    create: ((events) =>
      new HciRadio(transport, settings.scan_mode === "active", clock, events)) as RadioDriver["create"],
  });
  if (driver === "none") return undefined;
  if (port !== undefined && (driver === "uart" || driver === "auto")) {
    return overHci("uart", `on ${port}`, uartTransport(port, settings.baud_rate, clock));
  }
  if (driver === "auto" && (process.platform === "darwin" || process.platform === "win32")) {
    const kind = process.platform === "darwin" ? "mac" : "win";
    const createNoble = async () => (await import("@stoprocent/noble")).withBindings(kind);
    return { kind, why: "the system's own", create: (events) => new PlatformRadio(createNoble, clock, events) };
  }
  return overHci("hci", "a raw socket", kernelTransport(settings.adapter, clock));
}
