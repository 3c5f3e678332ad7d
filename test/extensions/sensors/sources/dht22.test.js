import { join } from "node:path";
import { expect, test } from "vitest";
import { dht22, findDht } from "../../../../src/extensions/sensors/sources/dht22.ts";
import { scratch } from "../../../helpers/scratch.js";
import { readings } from "../../../helpers/sensors.js";

test("a DHT22 is smoothed, and is unavailable only after ten bad reads in a row", async () => {
  const contents = [20_000, 22_000, 999_000, 27_000, ...Array(10).fill("")];
  const seen = await readings(
    dht22,
    (folder) => ({ dht22: folder, smoothing: 3 }),
    "in_temp_input",
    contents,
    "temperature",
  );
  expect(seen).toEqual([20, 21, 21, ...Array(10).fill(23), "down"]);
});

test("a DHT22 is found by its pin", async () => {
  const root = scratch({ "iio:device0/name": "dht11@4\n", "iio:device1/name": "dht11@1b\n" });
  expect(await findDht("27", root)).toBe(join(root, "iio:device1"));
  await expect(findDht("1", root)).rejects.toThrow("dtoverlay=dht11,gpiopin=1 ");
});

test("a DHT22 can be read in Fahrenheit", async () => {
  const sensor = (folder) => ({ dht22: folder, fahrenheit: true });
  expect(await readings(dht22, sensor, "in_temp_input", [21_500, -40_000], "temperature")).toEqual([70.7, -40]);
});
