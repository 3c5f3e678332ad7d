// The engine's sense of time. It reads no clock: each input brings the time, and the engine says when it next needs one.

export class Agenda {
  /** Monotonic milliseconds, as of the latest input. */
  now = 0;
  /** The same moment in Unix milliseconds, for showing and saving only. */
  wall = 0;
  private readonly deadlines: Deadline[] = [];

  deadline(action: () => void): Deadline {
    const deadline = new Deadline(action);
    this.deadlines.push(deadline);
    return deadline;
  }

  get due(): number {
    let due = Infinity;
    for (const { at } of this.deadlines) if (at < due) due = at;
    return due;
  }

  runDue(): void {
    for (const deadline of this.deadlines) {
      if (deadline.at > this.now) continue;
      deadline.cancel();
      deadline.action();
    }
  }
}

export class Deadline {
  at = Infinity;

  constructor(readonly action: () => void) {}

  /** The action will run at `at`, unless it is already due sooner. */
  by(at: number): void {
    if (at < this.at) this.at = at;
  }

  cancel(): void {
    this.at = Infinity;
  }
}
