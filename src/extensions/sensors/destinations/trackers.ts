// Sends each tracked device's state to its own destinations.

import { isDeepStrictEqual } from "node:util";
import type { HomeView } from "../../../engine/engine.ts";
import { type Destination, reportOf } from "../config/destinations.ts";
import type { Destinations, Reporter } from "./destinations.ts";

export function reportTrackers(home: HomeView, destinations: Destinations): void {
  const reporters = new Map<string, { report: readonly Destination[]; reporter: Reporter }>();
  const tell = (id: string) => {
    const reporter = home.devices.has(id) && reporters.get(id)?.reporter;
    if (!reporter) return;
    const { name, state, available, room = "" } = home.report(id);
    reporter.state(available && state !== "unknown" ? { id, name, state, room, value: state === "home" } : undefined);
  };
  const review = () => {
    for (const [id, { report, reporter }] of reporters) {
      const device = home.devices.get(id);
      if (device && isDeepStrictEqual(report, reportOf(device.settings))) continue;
      reporter.close();
      reporters.delete(id);
    }
    for (const [id, { settings }] of home.devices) {
      const report = reportOf(settings);
      if (report && !reporters.has(id)) reporters.set(id, { report, reporter: destinations.reporter(report, "value") });
      tell(id);
    }
  };
  home.on("device", ({ device }) => tell(device.id));
  home.on("settings", ({ devices }) => devices && review());
  review();
}
