import { expect, test } from "vitest";
import { Finder } from "../../../../src/extensions/web/page/closest.ts";

/** Each device has its earlier peak, or nothing if it was not heard, and then its signal each second. */
function found(devices) {
  const rowsAt = (second) =>
    Object.entries(devices)
      .flatMap(([address, [peak_rssi, ...signals]]) => {
        const rssi = second < 0 ? peak_rssi : signals[Math.min(second, signals.length - 1)];
        return rssi === undefined
          ? []
          : { address, rssi, peak_rssi, heard_at: 1000 * Math.min(second, signals.length - 1) };
      })
      .sort((a, b) => b.rssi - a.rssi);
  const finder = new Finder(rowsAt(-1));
  for (let second = 0; second < 60; second++) finder.take(rowsAt(second));
  return finder.found?.address;
}

const held = (rssi, seconds = 6) => Array(seconds).fill(rssi);
const swinging = (low, high, seconds) =>
  Array.from({ length: 60 }, (_none, second) => (Math.floor(second / seconds) % 2 ? high : low));

test.each([
  ["is brought close", { tag: [-80, -75, -66, ...held(-55)], other: [-50, ...held(-50)] }, "tag"],
  ["is brought close and taken away again", { tag: [-80, ...held(-50), ...held(-85)] }, "tag"],
  ["wakes up at the scanner", { tag: [undefined, ...held(-45)] }, "tag"],
  ["was at the scanner all along", { tag: [-35, ...held(-36)], other: [-60, ...held(-60)] }, "tag"],
  [
    "comes close while another lies on the scanner",
    { tag: [-80, ...held(-80), ...held(-50)], other: [-35, ...held(-35, 60)] },
    "tag",
  ],
  ["swings quickly, by more than it had before", { tag: [-75, ...swinging(-78, -55, 2)] }, undefined],
  ["swings slowly, as it had before", { tag: [-56, ...swinging(-78, -54, 10)] }, undefined],
  ["sends one strong advert, and falls silent", { tag: [-80, -80, -45] }, undefined],
  ["is a phone across the room with a new address", { tag: [undefined, ...held(-58, 30)] }, undefined],
])("a device that %s", (_name, devices, expected) => {
  expect(found(devices)).toBe(expected);
});
