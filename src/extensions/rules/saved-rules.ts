// What rules keep across a quick restart: their `for` waits and their cooldowns. Times are Unix milliseconds.

import { z } from "zod";
import { shortHash } from "../../support/text.ts";
import { TRIGGERS } from "../actions/templates/variables.ts";
import type { Rule } from "./config.ts";

/** After a longer stop, too much may have happened unseen for a wait to go on. */
export const QUICK_RESTART_MS = 60_000;

const waitSchema = z.object({
  trigger: z.enum(TRIGGERS),
  subject: z.object({
    key: z.string(),
    id: z.string().optional(),
    address: z.string().optional(),
    isPerson: z.boolean().optional(),
  }),
  /** It is missing while the wait is suspended. */
  due_at: z.number().optional(),
  values: z.record(z.string(), z.union([z.string(), z.number(), z.boolean()]).optional()),
});

export const savedRulesSchema = z.object({
  version: z.literal(1),
  rules: z.array(
    z.object({
      fingerprint: z.string(),
      waits: z.array(waitSchema),
      /** When it last fired, for each subject that is still in its cooldown. */
      fired_at: z.array(z.tuple([z.string(), z.number()])),
    }),
  ),
});

export type SavedRule = z.output<typeof savedRulesSchema>["rules"][number];
export type SavedWait = SavedRule["waits"][number];

/** A rule that has been edited starts afresh. */
export function fingerprintOf(rule: Rule): string {
  return shortHash(JSON.stringify(rule));
}
