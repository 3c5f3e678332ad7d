// The files of one import. Every importer reads through this, which then names all that was not carried over.

import { existsSync, readdirSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import { readTextFile } from "../../../support/encoding.ts";
import { fileFault, InputError } from "../../../support/errors.ts";
import { listed } from "../../../support/text.ts";
import { type EntryFile, InputEntry } from "./entry.ts";
import { Report } from "./report.ts";

/** Parses a file's text. What it cannot make an entry of, it reports itself. */
export type Format = (text: string, path: string, report: Report) => Omit<EntryFile, "report">;

const MOST_FILES_NAMED = 50;

export class Input {
  readonly report = new Report();
  readonly isFolder: boolean;
  /** The folder that was named, or the one that the named file is in. */
  readonly folder: string;
  private readonly roots: InputEntry[] = [];
  private readonly filesRead = new Set<string>();

  constructor(readonly path: string) {
    try {
      this.isFolder = statSync(path).isDirectory();
      if (this.isFolder) readdirSync(path);
    } catch (error) {
      throw new InputError(`${path}: cannot be read: ${fileFault(error)}.`);
    }
    this.folder = this.isFolder ? path : dirname(path);
  }

  /** The file that was named, or else those in the named folder that match, the best first. */
  candidates(usual: readonly RegExp[]): string[] {
    if (!this.isFolder) return [this.path];
    const names = this.filesIn("").concat(this.filesIn("config"));
    return usual
      .flatMap((pattern) => names.filter((name) => pattern.test(name)))
      .map((name) => join(this.folder, name));
  }

  has(name: string): boolean {
    return existsSync(join(this.folder, name));
  }

  read(path: string, format: Format): InputEntry {
    this.filesRead.add(path);
    const text = readTextFile(path, (warning) => this.report.say(warning));
    return this.track(format(text, path, this.report));
  }

  /** One of the folder's files. If it is missing, it counts as empty. */
  beside(name: string, format: Format): InputEntry {
    const path = join(this.folder, name);
    return this.has(name) ? this.read(path, format) : this.track(format("", path, this.report));
  }

  track(file: Omit<EntryFile, "report">): InputEntry {
    const root = new InputEntry({ ...file, report: this.report }, file.source.tree);
    for (const [section, key] of file.carried ?? []) root.at(section).at(key).text();
    this.roots.push(root);
    return root;
  }

  reportUnread(): void {
    for (const root of this.roots) root.reportUnread();
  }

  reportOtherFiles(): void {
    const names = this.isFolder ? [...this.filesIn(""), ...this.filesIn("config")] : [];
    const unread = names.filter(
      (name) => !this.filesRead.has(join(this.folder, name)) && !/^(?:\.git|config)$/.test(name),
    );
    if (unread.length > 0)
      this.report.say(
        `${this.folder}: ${listed(unread, MOST_FILES_NAMED)} ${unread.length > 1 ? "were" : "was"} not read.`,
      );
  }

  private filesIn(below: string): string[] {
    try {
      return readdirSync(join(this.folder, below))
        .sort()
        .map((name) => join(below, name));
    } catch {
      return [];
    }
  }
}
