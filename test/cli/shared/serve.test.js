import { writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { M, OTHER } from "../../helpers/adverts.js";
import { site, testBroker } from "../../helpers/rig.js";
import { until } from "../../helpers/wait.js";

test("SIGHUP reloads the devices, and a bad file keeps the old ones", async () => {
  const broker = await testBroker();
  const home = site(broker.url);
  home.inRange.set(M, {}).set(OTHER, {});
  const program = home.start();
  await until(() => broker.retained.get("inrange/devices/keys/state") === "home");
  writeFileSync(home.file, "devices:\n  - mac: nonsense");
  program.signal("SIGHUP");
  await program.prints(/old config keeps running: .*config.yaml:2/);
  home.configure({
    devices: [
      { name: "Keys", mac: M },
      { name: "New", mac: OTHER },
    ],
  });
  program.signal("SIGHUP");
  await until(() => broker.retained.get("inrange/devices/new/state") === "home");
  expect(broker.changes("inrange/devices/keys/state").filter((state) => state !== "None")).toEqual(["home"]);
});

test("an empty file is refused once a reload has added a device, and an adjustment needs no restart", async () => {
  const broker = await testBroker();
  const home = site(broker.url, { devices: [] });
  const program = home.start();
  await until(() => broker.retained.get("inrange/bridge/state") === "online");
  home.inRange.set(M, {});
  home.configure({ scanners: { adjust: [{ name: "hall", room: "Porch" }] } });
  program.signal("SIGHUP");
  await until(() => broker.retained.get("inrange/devices/keys/room") === "Porch");
  writeFileSync(home.file, "");
  program.signal("SIGHUP");
  await program.prints(/old config keeps running: .* is empty or gone/);
  expect(broker.retained.get("inrange/devices/keys/state")).toBe("home");
  expect(program.output).not.toContain("Restart inrange");
});
