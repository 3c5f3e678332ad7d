// `inrange scan --classic`: lists the devices that are in pairing mode, phones first, as config lines.

import { inquire, requestName } from "../../scanners/radio/classic/commands.ts";
import type { RadioDriver } from "../../scanners/radio/radio.ts";
import type { Clock } from "../../support/clock.ts";
import { count, formatDuration } from "../../support/text.ts";
import { print, warn } from "../shared/setup.ts";
import { deviceLines } from "./report.ts";

export async function scanClassic(driver: RadioDriver, ms: number, ids: Set<string>, clock: Clock): Promise<void> {
  const radio = driver.create({ advert() {}, interrupted() {}, lost() {} });
  try {
    const link = await radio.classicLink();
    warn(
      `Searching for ${formatDuration(ms)}. Keep your phone's Bluetooth settings open, which puts it in pairing mode.`,
    );
    const found = (await inquire(link, ms, clock)).sort((a, b) => Number(b.isPhone) - Number(a.isPhone));
    print(
      found.length === 0
        ? "# Nothing is in pairing mode."
        : `# ${count(found.length, "device")} in pairing mode. Copy yours into config.yaml.\ndevices:`,
    );
    for (const { address, isPhone } of found) {
      const reply = await requestName(link, address, clock).catch(() => undefined);
      const name = (reply?.outcome === "answer" && reply.name) || (isPhone ? "Phone" : "Device");
      print(`\n  # ${isPhone ? "A phone" : "Not a phone"}`);
      print(deviceLines(name, "classic", address, ids).join("\n"));
    }
  } finally {
    await radio.close();
  }
}
