// The settings as they were typed (maps, lists and text), with the place that each came from and the mistakes found.

import { InputError } from "../support/errors.ts";
import { printable } from "../support/text.ts";
import { type Path, showPath } from "./shape.ts";

export interface ConfigProblem {
  /** Where the mistake is, such as `config.yaml:12:3` or an environment variable's name. */
  readonly place: string;
  readonly message: string;
  readonly path?: Path;
}

const MOST_SHOWN = 100;

export class ConfigError extends InputError {
  /** A warning about a value that is also a mistake is shown with it, since it is likely to be the cause. */
  constructor(
    readonly problems: readonly ConfigProblem[],
    warnings: readonly string[] = [],
  ) {
    const sorted = problems.toSorted((a, b) => a.place.localeCompare(b.place, "en", { numeric: true }));
    const linesOf = ({ place, message }: ConfigProblem) => [
      `${place}  ${message}`,
      ...warnings.filter((warning) => warning.startsWith(`${place}  `)),
    ];
    const lines = [...new Set(sorted.flatMap(linesOf).map(printable))];
    if (lines.length > MOST_SHOWN) lines.splice(MOST_SHOWN, Infinity, `… and ${lines.length - MOST_SHOWN} more.`);
    super(lines.join("\n"));
  }
}

export class ConfigSource {
  readonly problems: ConfigProblem[] = [];
  readonly warnings: string[] = [];
  /** The file that was read, and those that it includes. */
  readonly files = new Set<string>();
  private readonly places = new Map<string, string>();
  /** The paths of values that could not be read, so that they are not also reported as missing. */
  private readonly failed = new Set<string>();

  constructor(
    readonly name: string,
    public tree: unknown = {},
  ) {}

  mark(path: Path, place: string): void {
    this.places.set(showPath(path), place);
  }

  /** The place of a value, or else of what holds it. */
  placeOf(path: Path): string {
    return this.places.get(showPath(path)) ?? (path.length === 0 ? this.name : this.placeOf(path.slice(0, -1)));
  }

  /** Whether a value was typed in a file, and not given by the environment or a flag. */
  isFromFile(path: Path): boolean {
    return [this.name, ...this.files].some((file) => this.placeOf(path).startsWith(file));
  }

  addProblem(path: Path, message: string): void {
    if (!this.failed.has(showPath(path))) this.problems.push(this.remark(path, message));
  }

  addWarning(path: Path, text: string): void {
    const { place, message } = this.remark(path, text);
    this.warnings.push(`${place}  ${message}`);
  }

  private remark(path: Path, message: string): ConfigProblem {
    // A single value that stands for a list of one has no index to show.
    const typed = path.filter(
      (part, index) => typeof part !== "number" || this.places.has(showPath(path.slice(0, index + 1))),
    );
    const sentence = /[.?]$/.test(message) ? message : `${message}.`;
    return { path, place: this.placeOf(path), message: typed.length ? `${showPath(typed)}: ${sentence}` : sentence };
  }

  /** Reports a value that could not be read at all. */
  fail(path: Path, message: string): void {
    this.addProblem(path, message);
    this.failed.add(showPath(path)).add(showPath([...path, 0]));
  }
}
