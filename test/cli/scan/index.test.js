import { appendFileSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { M, meter, named, OTHER } from "../../helpers/adverts.js";
import { inrange, jsonLines, recording, runIn } from "../../helpers/cli.js";
import { load } from "../../helpers/config.js";
import { site } from "../../helpers/rig.js";
import { scratch } from "../../helpers/scratch.js";
import { until } from "../../helpers/wait.js";

test("--json records from the radio until it is stopped", async () => {
  const { inRange, file } = site();
  inRange.set(M, { rssi: -66 });
  const program = inrange(["scan", "--json", "-c", file]);
  await until(() => program.stdout.includes("\n"));
  expect((await program.stop("SIGINT")).code).toBe(0);
  expect(jsonLines(program.stdout)[0]).toMatchObject({
    address: M,
    address_type: "random",
    rssi: -66,
    scanner: "hall",
    data: "020106",
  });
});

test("without a radio it says so, and invents nothing", async () => {
  const result = await runIn({ "config.yaml": "bluetooth: {driver: uart, port: /no/such/port}" }, "scan");
  expect(result).toMatchObject({
    code: 1,
    stdout: "",
    stderr: expect.stringContaining("no serial port /no/such/port"),
  });
});

test("its lines can be added to the shipped config as they are, more than once, and a sensor does not count as home", async () => {
  const shipped = readFileSync(new URL("../../../config.yaml", import.meta.url), "utf8");
  const heard = (address, data) => recording([{ t: 0, address, address_type: "random", rssi: -60, data }]);
  const cwd = scratch({ "config.yaml": shipped, tag: heard(M, named("Tag")), sensor: heard(OTHER, meter(20)) });
  for (const file of ["tag", "sensor", "tag"])
    appendFileSync(join(cwd, "config.yaml"), (await inrange(["scan", "--from", file], { cwd }).exited).stdout);
  const { config, warnings } = load(readFileSync(join(cwd, "config.yaml"), "utf8"));
  expect([warnings, config.devices.map(({ mac, household }) => `${mac} ${household}`)]).toEqual([
    [],
    [`${M} true`, `${OTHER} false`],
  ]);
});
