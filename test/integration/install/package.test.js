import { execFileSync } from "node:child_process";
import { cpSync, existsSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { M } from "../../helpers/adverts.js";
import { docExamples } from "../../helpers/docs.js";
import { Program, ROOT } from "../../helpers/program.js";
import { mosquitto, site } from "../../helpers/rig.js";
import { scratch } from "../../helpers/scratch.js";

const NO_COMPILER = { CC: "/bin/false", CXX: "/bin/false" };
const git = (cwd, ...args) =>
  execFileSync("git", ["-c", "user.name=test", "-c", "user.email=test@invalid", ...args], { cwd, encoding: "utf8" });

/** What a fresh clone of the working tree would hold. */
function freshClone() {
  const folder = join(scratch(), "inrange");
  for (const file of git(ROOT, "ls-files", "-co", "--exclude-standard").trim().split("\n")) {
    if (existsSync(join(ROOT, file))) cpSync(join(ROOT, file), join(folder, file));
  }
  for (const command of [
    ["init", "-q"],
    ["add", "."],
    ["commit", "-qm", "test"],
  ])
    git(folder, ...command);
  return folder;
}

/** Without what the npm that runs this suite has put in the environment. */
const outside = Object.fromEntries(
  Object.keys(process.env)
    .filter((name) => /^npm_/.test(name))
    .map((name) => [name, undefined]),
);

async function npm(cwd, args, env) {
  const { code, stdout, output } = await new Program("npm", args, { cwd, env: { ...outside, ...env } }).exited;
  expect(code, output).toBe(0);
  return stdout;
}

async function demoWorks(command, args, options) {
  const demo = new Program(command, [...args, "demo"], { ...options, detached: true });
  onTestFinished(() => process.kill(-demo.child.pid) && demo.exited.then(() => {}));
  await demo.prints(/mosquitto_sub[\s\S]* home /, 300_000);
}

async function installWorks(source, flags, env) {
  const cwd = scratch({ "package.json": "{}" });
  await npm(cwd, ["install", ...flags, source], env);
  const executable = join(cwd, "node_modules/.bin/inrange");
  await demoWorks(executable, [], { cwd });
  const broker = await mosquitto();
  const home = site(broker.url);
  home.inRange.set(M, {});
  home.program = new Program(executable, ["run"], { cwd: home.folder });
  expect(await (await broker.observe()).sees("inrange/devices/keys/state", "home")).toBe("home");
}

test("a fresh clone starts with no compiler, and its tarball installs with or without one", async () => {
  const clone = freshClone();
  await demoWorks("npm", ["start", "--"], { cwd: clone, env: { ...outside, ...NO_COMPILER } });
  const [{ filename, files }] = JSON.parse(await npm(clone, ["pack", "--json"], NO_COMPILER));
  expect(
    files
      .map(({ path }) => path)
      .filter((path) => !path.startsWith("dist/"))
      .sort(),
  ).toEqual(["LICENSE", "README.md", "config.schema.json", "package.json"]);
  await installWorks(join(clone, filename), ["--ignore-scripts"], NO_COMPILER);
  await installWorks(join(clone, filename), []);
});

test("the library's example compiles against the tarball's types, and prints what its comments say", async () => {
  const [{ text }] = docExamples("ts");
  const cwd = scratch({ "package.json": '{"type":"module"}', "example.ts": text });
  const [{ filename }] = JSON.parse(await npm(ROOT, ["pack", "--json", "--pack-destination", cwd]));
  await npm(cwd, ["install", "--ignore-scripts", join(cwd, filename)]);
  const run = (...args) => new Program(process.execPath, args, { cwd }).exited;
  const compiler = join(ROOT, "node_modules/typescript/bin/tsc");
  const compiled = await run(compiler, "--strict", "--module", "nodenext", "--target", "es2022", "example.ts");
  expect(compiled.code, compiled.output).toBe(0);
  const { code, stdout, stderr } = await run("example.js");
  expect([code, stdout.trim().split("\n")], stderr).toEqual([0, text.match(/(?<=^console\.log.* \/\/ ).*/gm)]);
});

test("a git URL installs", async () => {
  await installWorks(`git+file://${freshClone()}`, []);
});

test("a release publishes the add-on as a repository with one manifest", async () => {
  const clone = freshClone();
  const remote = scratch();
  git(remote, "init", "-q", "--bare");
  git(clone, "remote", "add", "origin", remote);
  const repository = scratch();
  await npm(ROOT, ["run", "addon", "--", repository]);
  for (const version of ["v1", "v2"]) execFileSync("scripts/publish-addon.sh", [repository, version], { cwd: clone });
  const files = git(remote, "ls-tree", "-r", "--name-only", "addon").split("\n");
  expect(files).toEqual(
    expect.arrayContaining(["repository.yaml", "inrange/Dockerfile", "inrange/app/dist/cli/main.js"]),
  );
  expect(files.filter((file) => /(^|\/)config\..*(yaml|yml|json)$/.test(file))).toEqual(["inrange/config.yaml"]);
  expect(git(remote, "log", "--format=%s", "addon")).toBe("Release v2\nRelease v1\n");
});
