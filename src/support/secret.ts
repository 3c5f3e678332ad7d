import { createHash, timingSafeEqual } from "node:crypto";

/** A password or key. It has no visible fields, so logging or serialising it by mistake shows nothing. */
export class Secret<T = string> {
  readonly #value: T;

  constructor(value: T) {
    this.#value = value;
  }

  reveal(): T {
    return this.#value;
  }

  toJSON(): string {
    return "(hidden)";
  }

  toString(): string {
    return this.toJSON();
  }
}

/** Compares in constant time, so that the time taken tells a guesser nothing. */
export function sameSecret(secret: Secret, attempt: string): boolean {
  const digest = (text: string) => createHash("sha256").update(text).digest();
  return timingSafeEqual(digest(secret.reveal()), digest(attempt));
}
