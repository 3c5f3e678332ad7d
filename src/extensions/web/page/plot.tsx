// The chart of a device's signal at each scanner.

import { useEffect, useRef } from "preact/hooks";
import uPlot from "uplot";
import type { ScannerRow, SignalPlot } from "../api/answers.ts";
import { colourOf } from "./colours.ts";
import { dBm, timeOfDay } from "./words.ts";

const HEIGHT = 220;
const FEWEST_STEPS = 60;
/** Labels show no seconds, so ticks any closer would repeat them. */
const TICKS_MS = [1, 2, 5, 10, 15, 30, 60].map((minutes) => minutes * 60_000);
/** A line is broken only by a silence of a minute or more. */
const BRIDGED_STEPS = 6;

/** uPlot joins points across `undefined`, and leaves a gap at `null`. */
function bridged(values: readonly (number | null)[]): (number | null | undefined)[] {
  let silent = 0;
  return values.map((value) => {
    silent = value === null ? silent + 1 : 0;
    return value ?? (silent < BRIDGED_STEPS ? undefined : null);
  });
}

/** The time from a device's last sighting to its departure, in Unix milliseconds. */
type Silence = readonly [from: number, to: number];

function shade(plot: uPlot, [from, to]: Silence, colour: string): void {
  const { left, top, width, height } = plot.bbox;
  const x = (at: number) => Math.min(Math.max(plot.valToPos(at, "x", true), left), left + width);
  plot.ctx.fillStyle = colour;
  plot.ctx.fillRect(x(from), top, x(to) - x(from), height);
}

function options(
  names: readonly string[],
  scanners: readonly ScannerRow[],
  box: HTMLElement,
  silence?: Silence,
): uPlot.Options {
  const colour = (name: string) => () => getComputedStyle(box).getPropertyValue(name);
  const axis = { stroke: colour("--quiet"), grid: { stroke: colour("--line"), width: 1 }, ticks: { show: false } };
  /** A lone sighting is drawn as a dot, since it has no line to be part of. */
  const alone: uPlot.Series.Points.Filter = (plot, series) =>
    Array.from(plot.data[series] ?? []).flatMap((value, index, all) => {
      const around = all.slice(Math.max(index - BRIDGED_STEPS, 0), index + BRIDGED_STEPS + 1);
      return typeof value === "number" && around.filter((other) => typeof other === "number").length === 1 ? index : [];
    });
  return {
    width: box.clientWidth,
    height: HEIGHT,
    ms: 1,
    hooks: { drawClear: [(plot) => silence && shade(plot, silence, colour("--warn-soft")())] },
    cursor: { y: false, drag: { x: false } },
    scales: { y: { range: (_plot, least, most) => [Math.min(least - 3, -90), Math.max(most + 3, -50)] } },
    axes: [
      {
        ...axis,
        space: 90,
        incrs: TICKS_MS,
        size: 36,
        gap: 12,
        values: (_plot, ticks) => ticks.map((at) => timeOfDay(at)),
      },
      { ...axis, size: 68, values: (_plot, ticks) => ticks.map(dBm) },
    ],
    series: [
      { label: " ", value: (_plot, at) => (at ? timeOfDay(at, "medium") : "") },
      ...names.map(
        (label): uPlot.Series => ({
          label,
          stroke: colourOf(scanners, "name", label),
          width: 1.5,
          points: { filter: alone, size: 5, fill: colourOf(scanners, "name", label) },
          value: (_plot, rssi) => (rssi ? dBm(rssi) : ""),
        }),
      ),
    ],
  };
}

/** The chart starts at the first sighting, so that a device just added is not a speck in an empty hour. */
function columns({ times, scanners }: SignalPlot): uPlot.AlignedData {
  const first = Math.min(
    ...scanners.map(({ rssi }) => rssi.findIndex((value) => value !== null)),
    times.length - FEWEST_STEPS,
  );
  return [times.slice(first), ...scanners.map(({ rssi }) => bridged(rssi.slice(first)))];
}

function inWords({ scanners }: SignalPlot): string {
  const ranges = scanners.map(({ name, rssi }) => {
    const heard = rssi.filter((value) => value !== null);
    return `At ${name}: from ${Math.min(...heard)} to ${Math.max(...heard)} dBm, last ${heard.at(-1)}.`;
  });
  return ranges.join(" ");
}

interface PlotProps {
  readonly signal: SignalPlot;
  readonly scanners: readonly ScannerRow[];
  readonly silence?: Silence;
}

export function Plot({ signal, scanners, silence }: PlotProps) {
  const box = useRef<HTMLDivElement>(null);
  const plot = useRef<uPlot>(null);
  const names = signal.scanners.map(({ name }) => name);

  useEffect(() => {
    const { current: element } = box;
    if (!element) return undefined;
    const made = new uPlot(options(names, scanners, element, silence), [[]], element);
    const resize = new ResizeObserver(() => made.setSize({ width: element.clientWidth, height: HEIGHT }));
    resize.observe(element);
    const theme = matchMedia("(prefers-color-scheme: dark)");
    const repaint = () => made.redraw(false, true);
    theme.addEventListener("change", repaint);
    plot.current = made;
    return () => {
      theme.removeEventListener("change", repaint);
      resize.disconnect();
      made.destroy();
      plot.current = null;
    };
  }, [JSON.stringify(names)]);
  useEffect(() => plot.current?.setData(columns(signal)), [signal]);

  if (names.length === 0) return <p class="quiet">No signal was heard from it in that time.</p>;
  return <div ref={box} class="plot" role="img" aria-label={inWords(signal)} />;
}
