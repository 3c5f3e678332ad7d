// Reads a DHT22's temperature and humidity through the kernel's IIO driver.

import { readdir, readFile } from "node:fs/promises";
import { join } from "node:path";
import { runProgram } from "../../../support/program.ts";
import { mean } from "../../../support/statistics.ts";
import type { SourceOf } from "../config/sensors.ts";
import { poll, type SensorSource } from "./source.ts";

const IIO = "/sys/bus/iio/devices";
/** These files hold thousandths. The kernel takes both from one measurement. */
const FILES = ["in_temp_input", "in_humidityrelative_input"];
const READ_TIMEOUT_MS = 5000;
/** The sensor's timing is too fine for Linux, so every other read can fail. It measures at most every two seconds. */
const RETRIES = { failures: 10, retryMs: 3000 };

/**
 * Finds the sensor's folder. A Raspberry Pi names it after its pin in hex, as in `dht11@1b`: the dht11 driver also
 * serves the DHT22.
 */
export async function findDht(place: string, root = IIO): Promise<string> {
  if (place.startsWith("/")) return place;
  const pin = Number(place).toString(16);
  const wanted = place === "auto" ? /dht11/ : new RegExp(`^(?:dht11@${pin}|${pin}\\.dht11)$`);
  for (const device of await readdir(root).catch(() => [])) {
    const name = await readFile(join(root, device, "name"), "utf8").catch(() => "");
    if (wanted.test(name.trim())) return join(root, device);
  }
  throw new Error(
    `The kernel has no such DHT sensor. Add dtoverlay=dht11,gpiopin=${place === "auto" ? "PIN" : place} to /boot/firmware/config.txt, and reboot`,
  );
}

const tenths = (value: number) => Math.round(10 * value) / 10;

export const dht22: SensorSource<SourceOf<"dht22">> = ({ place, smoothing, fahrenheit, intervalMs }, sink) => {
  let recent: { temperature: number; humidity: number; at: number }[] = [];
  const read = async () => {
    const { clock, signal } = sink;
    const folder = await findDht(place);
    // Another process reads the files, since a read that hangs in this one cannot be cancelled and would hold up
    // others.
    const files = FILES.map((file) => join(folder, file));
    const { output, failure } = await runProgram(["cat", ...files], { timeoutMs: READ_TIMEOUT_MS, clock, signal });
    if (failure) throw new Error(`It cannot be read (${failure}). Check its wiring and its pull-up resistor`);
    const [temperature = Number.NaN, humidity = Number.NaN] = output
      .trim()
      .split(/\s+/)
      .map((value) => Number.parseInt(value, 10) / 1000);
    if (!(temperature >= -40 && temperature <= 125 && humidity >= 0 && humidity <= 100))
      throw new Error("Its readings are impossible. Check its wiring, or replace it");
    const at = clock.now();
    const fresh = recent.filter((old) => at - old.at < 2 * smoothing * intervalMs);
    recent = [...fresh, { temperature, humidity, at }].slice(-smoothing);
    const celsius = mean(recent.map((one) => one.temperature));
    return {
      temperature: tenths(fahrenheit ? celsius * 1.8 + 32 : celsius),
      humidity: tenths(mean(recent.map((one) => one.humidity))),
    };
  };
  return poll(read, { intervalMs, retries: RETRIES }, sink);
};
