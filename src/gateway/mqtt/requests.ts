import { InputError } from "../../support/errors.ts";
import { slug } from "../../support/text.ts";
import type { Controls } from "../controls.ts";
import type { ExtensionContext } from "../extension.ts";
import { satelliteName } from "../scanning/retire.ts";

/** The bridge requests about probes, scanners, silent devices and lost files. */
export function answerRequests(
  { home, prober, mqtt }: ExtensionContext,
  { retire, startAfresh, hasLeft }: Controls,
): void {
  mqtt.requests.on("probe", async (body) => {
    const id = body.device ?? body.id ?? body.value;
    const { devices } = prober;
    if (id === undefined) {
      prober.probeSoon(devices);
      return { devices: devices.map((device) => device.id) };
    }
    const device = devices.find((known) => known.id === id);
    if (!device)
      throw new InputError('No device with a classic address has that id. Send {"device":"<id>"}, or nothing for all.');
    const { tookMs, ...result } = await prober.probeDevice(device);
    return { device: device.id, ...result };
  });

  mqtt.requests.on("scanner/retire", (body) => ({ name: retire(body.name ?? body.value) }));

  mqtt.requests.on("device/left", (body) => ({ device: hasLeft(body.device ?? body.id ?? body.value) }));

  mqtt.requests.on("start_afresh", startAfresh);

  mqtt.requests.on("satellite/remove", (body) => {
    const wanted = body.name ?? body.value;
    const satellite = [...home.scanners.values()].find((scanner) => {
      const own = satelliteName(scanner.source, scanner.name);
      return own !== undefined && [scanner.name, own, slug(own)].some((name) => name === wanted);
    });
    if (!satellite) throw new InputError('No satellite has that name. Send {"name":"<name>"}.');
    retire(satellite.name);
  });
}
