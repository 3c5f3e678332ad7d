import { execFileSync, spawnSync } from "node:child_process";
import { existsSync, mkdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { Program, ROOT } from "../helpers/program.js";
import { RIG_CACHE } from "./rig-cache.js";

/** An earlier release, which is built once from the repository's history. */
function release(commit) {
  const folder = join(RIG_CACHE, `inrange-${commit}`);
  return {
    /** A copy without the history has nothing to build it from. */
    exists: spawnSync("git", ["cat-file", "-e", commit], { cwd: ROOT }).status === 0,
    build() {
      if (existsSync(join(folder, "node_modules/.inrange-built"))) return;
      rmSync(folder, { recursive: true, force: true });
      mkdirSync(folder, { recursive: true });
      execFileSync("sh", ["-c", `git archive ${commit} | tar -x -C "$1"`, "sh", folder], { cwd: ROOT });
      execFileSync(process.execPath, ["scripts/ready.js"], { cwd: folder });
    },
    start(place) {
      const args = [join(folder, "dist/cli/main.js"), "run", "-c", place.file];
      place.program = new Program(process.execPath, args, { cwd: place.folder });
    },
  };
}

export const [V1_0, V1_1] = [release("b11e49b"), release("492980e")];
