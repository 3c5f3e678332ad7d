import { spawn } from "node:child_process";
import { createInterface } from "node:readline";
import { childEnvironment, startFault } from "../../support/program.ts";

/** Ends the program when our end of its input closes, so that not even kill -9 leaves it holding a GPIO line. */
const KILL_ON_EXIT = 'exec 3<&0; (read -r _ <&3; kill -KILL 0) >/dev/null 2>&1 & exec "$@" </dev/null 3<&-';
const NOT_FOUND = 127;

interface BackgroundProgramEvents {
  line?(text: string): void;
  errorLine?(text: string): void;
  /** The program ended by itself, and `problem` says why. */
  ended(problem: string): void;
}

/** Starts a program that is meant to keep running. Returns a function that stops it, and resolves once it has gone. */
export function startBackgroundProgram(words: readonly string[], events: BackgroundProgramEvents): () => Promise<void> {
  const [program = ""] = words;
  const child = spawn("/bin/sh", ["-c", KILL_ON_EXIT, "sh", ...words], { env: childEnvironment(), detached: true });
  let stopped = false;
  let lastError = "";
  const gone = new Promise<void>((resolve) => {
    const end = (problem: string) => {
      if (!stopped) events.ended(problem);
      stopped = true;
      resolve();
    };
    child.on("error", (error) => end(startFault(program, error)));
    child.on("close", (code) => {
      if (code === NOT_FOUND) end(startFault(program, { code: "ENOENT" }));
      else end(`${program} ended${lastError && `: ${lastError}`}`);
    });
  });
  // The spawn failed, as it does with too many files open, so there are no pipes.
  if (child.pid === undefined) return () => gone;
  child.stdin.on("error", () => {});
  createInterface(child.stdout).on("line", (text) => stopped || events.line?.(text));
  createInterface(child.stderr).on("line", (text) => {
    lastError = text.slice(0, 200) || lastError;
    events.errorLine?.(text);
  });
  return () => {
    stopped = true;
    child.stdin.destroy();
    return gone;
  };
}
