import type { ProbeResult } from "../../../presence/probing.ts";
import { type Clock, sleep } from "../../../support/clock.ts";
import { messageOf } from "../../../support/errors.ts";
import { SerialQueue } from "../../../support/serial-queue.ts";
import type { HciLink } from "../hci/link.ts";
import { type Inquiry, inquireWithNames, requestName } from "./commands.ts";

/** Each hub asks for one probe at a time, so a longer queue can only come from a fault. */
const LONGEST_QUEUE = 8;

/** Pages one device at a time. Paging takes the radio from the LE scan, so each page is followed by as long a rest. */
export class Pager {
  private readonly queue = new SerialQueue(LONGEST_QUEUE);
  private restUntil = -Infinity;
  private inquiry: AbortController | undefined;

  constructor(
    private readonly link: () => Promise<HciLink>,
    private readonly clock: Clock,
  ) {}

  probe(address: string): Promise<ProbeResult> {
    this.inquiry?.abort();
    return (
      this.queue.add(() => this.page(address)) ??
      Promise.resolve({ outcome: "error", problem: "Too many probes are waiting." })
    );
  }

  /** Probes come first: it does nothing while one runs or rests, and the next one cuts it short. It never rejects. */
  async inquire(
    ms: number,
    needsName: (address: string) => boolean,
  ): Promise<Inquiry | { problem: string } | undefined> {
    if (!this.queue.idle || this.restUntil > this.clock.now()) return undefined;
    this.inquiry = new AbortController();
    const { signal } = this.inquiry;
    return this.queue
      .add(async () => inquireWithNames(await this.link(), ms, needsName, this.clock, signal))
      ?.catch((error) => ({ problem: messageOf(error) }));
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
      this.restUntil = 2 * clock.now() - startedAt;
    }
  }
}
