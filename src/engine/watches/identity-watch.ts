import { Evidence } from "../../advert/trackable/evidence.ts";
import { flawIn } from "../../advert/trackable/verdict.ts";
import { LruMap } from "../../support/lru-map.ts";
import type { HomeView } from "../engine.ts";
import { type Problem, problem } from "../problems.ts";
import type { DeviceView } from "../views.ts";

const MOST_ADDRESSES = 1000;
/** A flaw that shows only with time is looked for this often. */
const REVIEW_MS = 10_000;

interface Watched {
  at: number;
  /** Each fault is told once, however often it comes and goes. */
  readonly told: Set<string>;
}

/** Notices a configured identity that proves shared or changing. It only listens, and has no say in presence. */
export class IdentityWatch {
  private readonly evidence = new Evidence(MOST_ADDRESSES);
  /** An address stays watched after it has sent a device's id, since what it sends next may no longer match. */
  private readonly watched = new LruMap<string, readonly DeviceView[]>(MOST_ADDRESSES);
  private readonly findings = new WeakMap<DeviceView, Watched>();

  constructor(
    private readonly home: HomeView,
    private readonly found: (problem: Problem) => void,
  ) {
    home.on("advert", ({ advert, scanner, owners, at }) => {
      const before = this.watched.get(advert.address);
      const devices = owners.length > 0 ? owners : before;
      if (!devices) return;
      if (devices !== before) this.watched.set(advert.address, devices);
      const { revision } = this.evidence;
      this.evidence.note(advert, at, scanner.id);
      for (const device of devices) this.review(device, at, revision !== this.evidence.revision);
    });
  }

  problems({ id, settings }: DeviceView): Problem[] {
    const flaw = flawIn(this.evidence, settings);
    return flaw ? problem(`identity_${flaw.fault}`, flaw.detail, id, settings.name) : [];
  }

  private review(device: DeviceView, at: number, hasNews: boolean): void {
    let finding = this.findings.get(device);
    if (!finding) {
      finding = { at: -Infinity, told: new Set() };
      this.findings.set(device, finding);
    }
    if ((!hasNews && at - finding.at < REVIEW_MS) || this.home.devices.get(device.id) !== device) return;
    finding.at = at;
    const [flaw] = this.problems(device);
    if (!flaw || finding.told.has(flaw.code)) return;
    finding.told.add(flaw.code);
    this.found(flaw);
  }
}
