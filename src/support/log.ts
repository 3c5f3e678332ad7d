import pino from "pino";
import type { Clock } from "./clock.ts";
import { LruMap } from "./lru-map.ts";
import { printable } from "./text.ts";
import { isoTime } from "./time.ts";

export const LEVELS = ["debug", "info", "warn", "error", "silent"] as const;
export type LogLevel = (typeof LEVELS)[number];

export interface Log {
  debug(message: string): void;
  info(message: string): void;
  warn(message: string): void;
  error(message: string): void;
  /** Logs the message every time, whereas `warn` and `error` hide repeats. */
  say(level: Exclude<LogLevel, "silent">, message: string): void;
  /** The log of a named part, which can have its own level. */
  part(name: string): Log;
}

export interface LogSettings {
  readonly level: LogLevel;
  readonly levels?: Readonly<Record<string, LogLevel | undefined>>;
}

/** The same warning or error is logged at most this often, so that a lasting fault does not flood the log. */
const REPEAT_AFTER_MS = 15 * 60_000;

export function createLog(settings: LogSettings, clock: Clock, destination: pino.DestinationStream): Log {
  const root = pino(
    {
      level: settings.level,
      base: undefined,
      timestamp: () => `,"time":"${isoTime(clock.wall())}"`,
      formatters: { level: (level) => ({ level }) },
    },
    destination,
  );

  const wrap = (logger: pino.Logger): Log => {
    let repeats = new LruMap<string, { since: number; hidden: number }>(100);
    const collapsed = (level: "warn" | "error") => (message: string) => {
      const earlier = repeats.get(message);
      if (earlier && clock.now() - earlier.since < REPEAT_AFTER_MS) {
        earlier.hidden++;
        return;
      }
      repeats.set(message, { since: clock.now(), hidden: 0 });
      logger[level](
        printable(earlier?.hidden ? `${message} (${earlier.hidden} more like this were not shown)` : message),
      );
    };
    return {
      debug: (message) => logger.debug(printable(message)),
      info(message) {
        // An info line may report a recovery, so after one the same fault is logged again.
        repeats = new LruMap(100);
        logger.info(printable(message));
      },
      warn: collapsed("warn"),
      error: collapsed("error"),
      say: (level, message) => logger[level](printable(message)),
      part: (name) => wrap(root.child({ name }, { level: settings.levels?.[name] ?? settings.level })),
    };
  };
  return wrap(root);
}

/** A log that drops everything, for a part whose caller reports its failures in another way. */
export const SILENT_LOG: Log = { debug() {}, info() {}, warn() {}, error() {}, say() {}, part: () => SILENT_LOG };
