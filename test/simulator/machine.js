// A simulated machine: its processes, each with a clock of its own, and its disk.

import { basename, dirname } from "node:path";
import { SimulatedClock } from "../../dist/support/simulated-clock.js";

const EPOCH = Date.UTC(2026, 0, 1);
/** As in the real clock, a pause is only noticed when it is longer than this, and then half a second of it still counts. */
const NOTICED_PAUSE_MS = 1500;

/** True time, on which everything in a house runs. */
export class Time extends SimulatedClock {
  /** Runs every timer up to `end`, and after each all the promises that it has settled. */
  async runTo(end) {
    for (await settled(); this.nextDue <= end; await settled()) this.advanceTo(this.nextDue);
    this.advanceTo(end);
  }

  run(ms) {
    return this.runTo(this.now() + ms);
  }
}

/** Node runs its tick queue once no promise is left to run. */
const settled = () => new Promise((resolve) => process.nextTick(resolve));

/** One run of a program. It is that program's `Clock`, and nothing reaches the program once it is dead. */
export class Process {
  alive = true;
  pausedAt;
  pausedMs = 0;
  backlog = [];

  constructor(machine) {
    this.machine = machine;
    this.time = machine.time;
    this.startedAt = this.time.now();
  }

  now = () => this.uptime() - this.pausedMs;
  uptime = () => this.time.now() - this.startedAt;
  resumedAt = () => this.pauseEndedAt;
  wall = () => EPOCH + this.time.now() + this.machine.wallOffset;

  after = (ms, action) => {
    const due = this.now() + Math.max(ms, 0);
    let cancelled = false;
    const fire = () => {
      if (cancelled) return;
      if (due - this.now() > 1e-6) cancel = arm();
      else action();
    };
    // Real timers take a millisecond at the least, and without that a program could spin while time stands still.
    const arm = () => this.time.after(Math.max(due - this.now(), 1), () => this.run(fire));
    let cancel = arm();
    return () => {
      cancelled = true;
      cancel();
    };
  };

  /** Gives the program an event from outside. */
  run(action) {
    if (!this.alive) return;
    if (this.pausedAt === undefined) action();
    else if (this.backlog.length < 2000) this.backlog.push(action);
  }

  pause() {
    this.pausedAt ??= this.time.now();
  }

  resume() {
    const length = this.time.now() - (this.pausedAt ?? Infinity);
    if (length > NOTICED_PAUSE_MS) {
      this.pausedMs += length - 500;
      this.pauseEndedAt = this.now();
    }
    this.pausedAt = undefined;
    for (const action of this.backlog.splice(0)) this.run(action);
  }
}

const fileError = (code) => Object.assign(new Error(code), { code });

export class Machine {
  wallOffset = 0;
  boots = 0;
  files = new Map();
  sharedMemory = new Map();
  /** How many faults of each kind are on just now. */
  readOnly = 0;
  unreadable = new Map();

  constructor(time) {
    this.time = time;
  }

  losePower() {
    this.boots++;
    this.sharedMemory.clear();
  }

  /** The `Disk` of one process. */
  diskOf(process) {
    const { files, sharedMemory } = this;
    const write = (action) => {
      if (this.readOnly > 0) throw fileError("EROFS");
      if (process.alive) action();
    };
    return {
      read: (path) => {
        if (!files.has(path)) throw fileError("ENOENT");
        if (this.unreadable.get(path) > 0) throw fileError("EACCES");
        return files.get(path);
      },
      async *readInPieces(path) {
        yield this.read(path);
      },
      // A write takes a moment, so that a kill can come before it is done.
      replace: async (path, text) => {
        await new Promise((resolve) => process.after(5, resolve));
        write(() => files.set(path, text));
      },
      append: async (path, text) => {
        await new Promise((resolve) => process.after(5, resolve));
        write(() => files.set(path, (files.get(path) ?? "") + text));
      },
      list: (folder) =>
        new Map(
          [...files].flatMap(([path, text]) => (dirname(path) === folder ? [[basename(path), text.length]] : [])),
        ),
      remove: (path) => write(() => files.delete(path)),
      setAside: (path) => {
        write(() => files.delete(path));
        return `${path}.corrupt-1`;
      },
      memoryCopyOf: (path) => ({
        read: () => sharedMemory.get(path),
        write: (text, aliveAt) => process.alive && sharedMemory.set(path, { text, aliveAt }),
        touch: (aliveAt) => sharedMemory.has(path) && sharedMemory.set(path, { ...sharedMemory.get(path), aliveAt }),
        remove: () => process.alive && sharedMemory.delete(path),
      }),
      bootId: () => String(this.boots),
      hasClockChip: () => false,
    };
  }
}
