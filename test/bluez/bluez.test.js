import { test } from "vitest";
import { runInVm } from "./vm.js";

test.concurrent.for(["bluez", "hci"])("the %s driver on the real kernel and BlueZ", async (driver, { expect }) => {
  const output = await runInVm("tracking", `driver=${driver}`);
  expect(output.includes("scenario exited with 0"), output).toBe(true);
});
