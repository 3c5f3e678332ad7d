import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { KEY, KEY_ADDRESSES, M } from "../../helpers/adverts.js";
import { inrange } from "../../helpers/cli.js";
import { running, site } from "../../helpers/rig.js";
import { until } from "../../helpers/wait.js";

const command = (home, ...args) => inrange([...args, "-c", home.file]).exited;

/** Alex has been added with a key, has been home, and has left. */
async function afterDeparture() {
  const rig = await running(
    { devices: [] },
    { prepare: ({ home }) => home.inRange.set(KEY_ADDRESSES[0], { rssi: -77 }) },
  );
  const body = JSON.stringify({ name: "Phone", irk: KEY, new_person: "Alex" });
  await fetch(`${await rig.home.http()}/api/devices`, {
    method: "POST",
    headers: { "content-type": "application/json" },
    body,
  });
  await rig.observer.sees("inrange/people/alex/state", "home");
  rig.home.inRange.clear();
  await rig.observer.sees("inrange/household/state", "not_home");
  await until(async () => (await command(rig.home, "why")).stdout.includes("Now: Nobody is home"));
  return rig;
}

const TOLD = /Phone left\n.*last heard at .* by the scanner hall, at -77 dBm/;

test("why tells of a departure while inrange runs, after kill -9, and after the next start", async () => {
  const { home } = await afterDeparture();
  await home.program.stop("SIGKILL");
  const afterKill = (await command(home, "why", "alex")).stdout;
  expect(afterKill).toMatch(TOLD);
  expect(afterKill).toMatch(/^Now: inrange is not running/);
  home.start();
  await home.http();
  await until(async () => /ended without warning(?:.|\n)*started/.test((await command(home, "why", "alex")).stdout));
  await home.program.stop();
  const { stdout } = await command(home, "why", "alex");
  expect([stdout.match(/Phone left/g).length, stdout]).toEqual([
    1,
    expect.stringMatching(/^Now: inrange is not running/),
  ]);
  expect(stdout).not.toContain(KEY);
});

test.each(["a backup", "a copy of data_dir"])(
  "%s that is taken while it runs restores on another host",
  async (way) => {
    const { home, broker, observer } = await afterDeparture();
    const other = site(broker.url, { devices: [] });
    const file = join(home.folder, "backup.tar.gz");
    if (way === "a backup") {
      expect((await command(home, "backup", file)).code).toBe(0);
      expect(await command(home, "restore", file, "--yes")).toMatchObject({
        code: 2,
        stderr: expect.stringContaining("Stop it first"),
      });
      expect((await command(other, "restore", file)).stdout).toMatch(/It has 1 person and 1 device from the web page/);
    } else {
      const day = () => join(home.folder, "data/journal", `${new Date().toISOString().slice(0, 10)}.jsonl`);
      await until(() => readFileSync(day(), "utf8").includes('"departure"'));
      cpSync(join(home.folder, "data"), join(other.folder, "data"), { recursive: true });
    }
    await home.program.stop();
    other.inRange.set(KEY_ADDRESSES[1], {}).set(M, {});
    other.start();
    await observer.sees("inrange/people/alex/state", "home");
    expect((await command(other, "why", "phone")).stdout).toMatch(TOLD);
    if (way === "a backup") {
      await other.program.stop();
      const { stdout } = await command(other, "why", "phone");
      expect(stdout).toMatch(/A backup was made, and later restored(?:.|\n)*started/);
      expect(stdout).not.toMatch(/without warning/);
    }
    expect(other.program.output).not.toMatch(/corrupt|"level":"error"/);
  },
);
