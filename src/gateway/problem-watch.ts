// Gathers a hub's problems in the registry, logs each as it appears, and keeps the list and Home Assistant's Repairs on the broker.

import { z } from "zod";
import {
  batteryProblem,
  classicProblem,
  keyProblems,
  lostProblem,
  type ProblemRegistry,
  problem,
  scannerProblems,
} from "../engine/problems.ts";
import { Repairs } from "../engine/repairs.ts";
import { doorProblems } from "../engine/sensors/problems.ts";
import { type Cancel, coalesced, Timer } from "../support/clock.ts";
import type { Controls } from "./controls.ts";
import type { ExtensionContext } from "./extension.ts";
import type { MqttOutputs } from "./mqtt/outputs.ts";

/** The problems are looked for this often, and this soon after a scanner has changed. */
const [LOOK_MS, SOON_MS] = [10_000, 1000];
/** The list on the broker has the worst of them, so that its size is bounded. */
const MOST_PUBLISHED = 30;

export function watchProblems(
  registry: ProblemRegistry,
  { home, outputs, state, clock, log }: ExtensionContext,
  { settings, broker, journal, identityWatch }: Controls,
  { connection, retained, bridge, topics, batteries, integration }: MqttOutputs,
): Cancel {
  registry.add(() => [
    ...scannerProblems(home, connection.connected ? undefined : connection.problem),
    ...(connection.connected ? problem("broker_refuses", retained.problem) : []),
    ...(connection.connected && !retained.problem ? problem("broker_unusable", broker.shortcoming) : []),
    ...problem("base_topic_shared", bridge.conflict),
    ...lostProblem(home),
    ...keyProblems(home),
    ...doorProblems(home),
    ...settings.problems(),
    ...problem("journal_unwritable", journal.writer.problem),
    ...outputs.flatMap(({ name, problem: detail }) => problem("output_lost", detail, name)),
    ...[...home.devices.values()].flatMap((device) => [
      ...classicProblem(home, device),
      ...identityWatch.problems(device),
      ...batteryProblem(device, batteries.of(device)),
    ]),
  ]);
  const kept = state.keep("repairs", () => repairs.save(clock.wall()));
  const repairs: Repairs = new Repairs(clock.wall(), z.array(z.string()).safeParse(kept.value).data);
  let isSoon = false;
  const timer = new Timer(clock, () => look());
  const look = () => {
    isSoon = false;
    timer.set(LOOK_MS);
    const problems = registry.list();
    for (const { level, title, detail } of registry.news(problems)) if (level) log[level](`${title}. ${detail}`);
    // The broker cannot be told that it is not connected.
    const shown = problems.filter(({ code }) => code !== "broker_disconnected").slice(0, MOST_PUBLISHED);
    retained.set(
      topics.problems,
      JSON.stringify(shown.map(({ code, subject, title, detail }) => ({ code, subject, title, detail }))),
    );
    const lasting = repairs.select(problems, clock.wall(), integration.isOnline).slice(0, MOST_PUBLISHED);
    integration.tell({
      repairs: lasting.map(({ problem: { code, subject, title, detail, level }, retires: retire }) => {
        const severity = level === "error" || retire.length > 0 ? "error" : "warning";
        return { code, subject, title, detail, severity, retire };
      }),
    });
  };
  // A Repair that has retired its scanner would come back for a moment, if the list still had it.
  const lookNow = coalesced(clock, look);
  home.on(["settings", "retired"], lookNow);
  const lookSoon = () => {
    if (!isSoon) timer.set(SOON_MS);
    isSoon = true;
  };
  home.on(["scanner", "doubted"], lookSoon);
  home.on("device", ({ before, after }) => (before.hasStayed || after.hasStayed) && lookSoon());
  return () => {
    timer.cancel();
    lookNow.cancel();
  };
}
