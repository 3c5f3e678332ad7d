import { spawn } from "@lydell/node-pty";
import { EXECUTABLE } from "./program.js";

/** Runs the executable on a terminal, and resolves with all that it wrote there. */
export function onTerminal(args, cwd) {
  const terminal = spawn(process.execPath, [EXECUTABLE, ...args], { cwd, cols: 100, name: "xterm" });
  let output = "";
  terminal.onData((text) => {
    output += text;
  });
  return new Promise((resolve) => terminal.onExit(() => resolve(output)));
}
