import { describe, test } from "vitest";
import { RIG_CACHE } from "../rig-cache.js";
import { runInVm } from "../vm/vm.js";

/** While it is busy, the guest's clock counts its instructions, so a loaded host causes no timeouts in it. */
const OWN_CLOCK = ["-icount", "shift=1"];

async function passes(scenario, variables, expect, qemuFlags = []) {
  const output = await runInVm("vm", `bluez/guest/${scenario}`, variables, [...OWN_CLOCK, ...qemuFlags]);
  expect(output.includes("scenario exited with 0"), output).toBe(true);
}

// The groups run one after the other, so that each machine has a core to itself.
describe("on the real kernel and BlueZ", () => {
  test.concurrent.for(["bluez", "hci"])("the %s driver tracks a beacon", (driver, { expect }) =>
    passes("tracking", `driver=${driver}`, expect),
  );
});

describe("Classic discovery and a second adapter", () => {
  test.concurrent.for(["bluez", "hci"])("work beside the %s driver's scan", (driver, { expect }) =>
    passes("classic", `driver=${driver}`, expect),
  );
});

describe("a controller that hangs or goes deaf behind BlueZ is no departure", () => {
  test.concurrent.for(["allowed", "refused"])("with the raw socket %s", (socket, { expect }) =>
    passes("faults", `socket=${socket}`, expect),
  );
});

describe("a virtual phone pairs", () => {
  const bumble = ["-virtfs", `local,path=${RIG_CACHE}/bumble,mount_tag=bumble,security_model=none,readonly=on`];
  test.concurrent.for(["page", "command"])("by the %s", (way, { expect }) =>
    passes(`pairing-${way}`, "", expect, bumble),
  );
});
