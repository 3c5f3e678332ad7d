// Follows the quotes and words of a shell script, to tell the context that each placeholder is in. A mistake here could
// split a value into words, but never run it.

import { runnerAfter } from "./injection-risks.ts";

/** One level of parentheses. */
interface Nesting {
  quote: string;
  /** The simple command so far, without its quotes. The last word is not finished. */
  words: string[];
  /** Whether this level is a `$(…)`, whose output goes to the level around it. */
  readonly substituted: boolean;
}

const newLevel = (substituted: boolean): Nesting => ({ quote: "", words: [""], substituted });

export class ShellReader {
  private readonly outer: Nesting[] = [];
  private level = newLevel(false);
  private escaped = false;
  private last = "";
  private inComment = false;

  get quote(): string {
    return this.level.quote;
  }

  /** Says how a value that came next would be run. Missing if it would not be. */
  get runner(): string | undefined {
    const levels = [...this.outer, this.level];
    const reached = levels.slice(levels.findLastIndex(({ substituted }) => !substituted));
    return reached
      .map(({ words }) =>
        runnerAfter(/^\w+=/.test(words.at(-1) ?? "") && words.length === 1 ? ["set"] : words.slice(0, -1)),
      )
      .find(Boolean);
  }

  read(text: string): void {
    for (const character of text) {
      const { escaped, last } = this;
      this.inComment = this.inComment
        ? character !== "\n"
        : character === "#" && !this.quote && !escaped && /^[\s;&|(]?$/.test(last) && !this.level.words.at(-1);
      if (this.inComment) continue;
      this.escaped = !escaped && character === "\\" && this.quote !== "'";
      this.last = escaped ? "" : character;
      if (escaped || !this.takeSyntax(character, last))
        this.level.words.push(`${this.level.words.pop()}${this.escaped ? "" : character}`);
    }
  }

  /** Acts on a character that means something to the shell, and says whether it did. */
  private takeSyntax(character: string, last: string): boolean {
    const { level } = this;
    if (character === level.quote) level.quote = "";
    else if (level.quote === "'") return false;
    else if (character === "(" && (last === "$" || !level.quote)) {
      this.outer.push(level);
      this.level = newLevel(last === "$");
    } else if (level.quote) return false;
    else if (character === "'" || character === '"') level.quote = character;
    else if (character === ")") this.level = this.outer.pop() ?? newLevel(false);
    else if (/[;|\n]/.test(character) || (character === "&" && last !== ">")) level.words = [""];
    else if (/\s/.test(character)) level.words.push(...(level.words.at(-1) ? [""] : []));
    else return false;
    return true;
  }
}
