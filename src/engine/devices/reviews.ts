// Decides which devices have their coverage reviewed, and when. A scanner's change concerns all of them, so they take
// turns, and no input keeps the hub from its broker and its radios for long.

import type { PresenceTracker } from "../../presence/tracker.ts";
import type { Agenda, Deadline } from "../agenda.ts";
import type { ScannerEntry } from "../scanners/scanner.ts";
import type { Device } from "./device.ts";

/** How many devices are assessed in one turn. With 250 scanners, that takes some tens of milliseconds. */
const MOST_IN_A_TURN = 20;
/** How often a departure asks again for a scanner's word that it was listening. */
const ASK_AGAIN_MS = 500;

export class Reviews {
  /** The scanners that should have listened long enough for some device by now, but have not said so yet. */
  readonly lagging = new Set<string>();
  private laggingSince = Infinity;
  private readonly awaiting = new Set<Device>();
  private readonly queue = new Set<Device>();
  private wanted = false;
  private readonly next: Deadline;
  private readonly turn: Deadline;

  constructor(
    private readonly tracker: PresenceTracker<Device, ScannerEntry>,
    private readonly agenda: Agenda,
  ) {
    this.next = agenda.deadline(() => this.queueDue());
    this.turn = agenda.deadline(() => {});
  }

  /** Some devices are still waiting for their turn. */
  get busy(): boolean {
    return this.queue.size > 0;
  }

  /** The earliest time at which a device may be found away. */
  get dueAt(): number {
    return this.next.at;
  }

  /** Call when a scanner has started or stopped listening, or has had a gap. */
  all(): void {
    this.tracker.scannersChanged();
    this.wanted = true;
    if (this.queue.size < this.tracker.devices.size) for (const device of this.tracker.devices) this.queue.add(device);
  }

  /** Call when the list of devices has been replaced. */
  restart(): void {
    this.queue.clear();
    this.turn.cancel();
    this.queueDue();
    this.all();
  }

  one(device: Device): void {
    this.queue.add(device);
    this.wanted = true;
  }

  /** Sightings mostly move a departure later, so a review that comes too early just sets the next one. */
  by(device: Device, at: number): void {
    if (at < device.reviewAt) device.reviewAt = at;
    this.next.by(at);
  }

  askAgain(): void {
    this.next.by(this.agenda.now + ASK_AGAIN_MS);
  }

  /** Whether a departure has been waiting for this scanner's word that it listened up to `at`. */
  awaitsProof(scanner: string, at: number): boolean {
    return at >= this.laggingSince && this.lagging.has(scanner);
  }

  /** Queues the devices whose time has come, and those that are waiting for a scanner's word. */
  queueDue(): void {
    this.next.cancel();
    for (const device of this.tracker.devices) {
      if (device.reviewAt <= this.agenda.now || this.awaiting.has(device)) this.queue.add(device);
      else this.next.by(device.reviewAt);
    }
    this.awaiting.clear();
    this.lagging.clear();
    this.laggingSince = Infinity;
    this.wanted = true;
  }

  /** Whether a turn is to be taken now. After a turn that left devices waiting, the next comes at the engine's next tick. */
  get isDue(): boolean {
    return this.wanted && this.turn.at === Infinity;
  }

  takeTurn(): void {
    const { now } = this.agenda;
    let assessed = 0;
    for (const device of this.queue) {
      if (!this.tracker.isSettled(device, now) && ++assessed > MOST_IN_A_TURN) {
        this.turn.by(now);
        return;
      }
      this.queue.delete(device);
      const { next, lagging, laggingSince } = this.tracker.reviewOne(device, now);
      device.reviewAt = next;
      this.next.by(next);
      if (lagging.length === 0) continue;
      this.awaiting.add(device);
      this.laggingSince = Math.min(this.laggingSince, laggingSince);
      for (const id of lagging) this.lagging.add(id);
      this.askAgain();
    }
    this.wanted = false;
  }
}
