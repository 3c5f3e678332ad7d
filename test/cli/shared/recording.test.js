import { expect, test } from "vitest";
import { M, nthAddress } from "../../helpers/adverts.js";
import { CONFIG, recording, runIn } from "../../helpers/cli.js";
import { site } from "../../helpers/rig.js";
import { scratch } from "../../helpers/scratch.js";
import { onTerminal } from "../../helpers/terminal.js";

const line = (n) => ({
  t: n / 100,
  address: n % 50 ? nthAddress(n % 300) : M,
  rssi: -60,
  scanner: "hall",
  truth: "Hall",
});
const files = { "config.yaml": CONFIG, long: recording(Array.from({ length: 400_000 }, (_none, n) => line(n))) };
const BAR = /\[[#-]{20}\] +\d+% {2}\d+ adverts?/;

test.each([
  ["replay", "long"],
  ["scan", "--from", "long"],
  ["calibrate", "--from", "long"],
])("%s shows its progress on a terminal, and clears it", async (...args) => {
  const output = await onTerminal(args, scratch(files));
  expect(output).toMatch(BAR);
  expect(output.split("\r\u001b[K").at(-1)).not.toMatch(BAR);
});

test("a pipe gets no progress", async () => {
  expect((await runIn(files, "replay", "long")).output).not.toContain("\r");
});

test("scan shows its progress while it listens", async () => {
  const home = site("mqtt://127.0.0.1:1");
  home.inRange.set(M, {});
  expect(await onTerminal(["scan", "--duration", "2s"], home.folder)).toMatch(BAR);
});
