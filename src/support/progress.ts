// Shows how far long work has come, on one line of a terminal. Pipes and files get nothing.

const FIRST_MS = 300;
const EVERY_MS = 100;
const CLEAR_LINE = "\r\u001b[K";

let isShowing = false;

/** Call before anything else is written to the terminal. The next update draws the line again. */
export function clearProgress(): void {
  if (isShowing) process.stderr.write(CLEAR_LINE);
  isShowing = false;
}

/** Returns the function that updates it. Without a `share`, as for a pipe of unknown length, there is no bar. */
export function progressLine(): (share: number | undefined, text: string) => void {
  let dueAt = performance.now() + FIRST_MS;
  return (share, text) => {
    const { stderr } = process;
    if (!stderr.isTTY || process.env.TERM === "dumb" || performance.now() < dueAt) return;
    dueAt = performance.now() + EVERY_MS;
    const done = Math.min(share ?? 0, 1);
    const bar = `[${"#".repeat(Math.floor(20 * done)).padEnd(20, "-")}] ${String(Math.floor(100 * done)).padStart(3)}%  `;
    stderr.write(CLEAR_LINE + `${share === undefined ? "" : bar}${text}`.slice(0, (stderr.columns || 80) - 1));
    isShowing = true;
  };
}
