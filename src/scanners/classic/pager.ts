import { type Clock, sleep } from "../../support/clock.ts";
import { messageOf } from "../../support/errors.ts";
import type { HciLink } from "../hci/link.ts";
import type { ProbeResult } from "../scanner.ts";
import { requestName } from "./commands.ts";

/** Each hub asks for one probe at a time, so this many can only be a runaway. */
const LONGEST_QUEUE = 8;

/** Pages one device at a time. Paging takes the radio from the LE scan, so each page is followed by as long a rest. */
export class Pager {
  private queue: Promise<unknown> = Promise.resolve();
  private waiting = 0;
  private restUntil = -Infinity;

  constructor(
    private readonly link: () => Promise<HciLink>,
    private readonly clock: Clock,
  ) {}

  probe(address: string): Promise<ProbeResult> {
    if (this.waiting >= LONGEST_QUEUE)
      return Promise.resolve({ outcome: "error", problem: "Too many probes are waiting." });
    this.waiting++;
    const result = this.queue.then(() => this.page(address));
    this.queue = result;
    return result;
  }

  private async page(address: string): Promise<ProbeResult> {
    const { clock } = this;
    if (this.restUntil > clock.now()) await sleep(clock, this.restUntil - clock.now());
    const startedAt = clock.now();
    try {
      return await requestName(await this.link(), address, clock);
    } catch (error) {
      return { outcome: "error", problem: messageOf(error) };
    } finally {
      this.waiting--;
      this.restUntil = 2 * clock.now() - startedAt;
    }
  }
}
