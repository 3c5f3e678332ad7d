import { z } from "zod";
import { parseEntry } from "../../config/added.ts";
import { adjustmentShape } from "../../config/schema.ts";
import { InputError } from "../../support/errors.ts";
import type { ScannerView } from "../views.ts";
import type { AdjustmentKey } from "./adjustments.ts";
import type { Draft } from "./draft.ts";

/** `null` and empty text take a setting back. */
type AdjustmentFields = { readonly [key in AdjustmentKey]?: string | number | boolean | null | undefined };

export function adjustScanner(draft: Draft, { id, fixed }: ScannerView, fields: AdjustmentFields): void {
  const { adjustments } = draft.require("adjustments").entered;
  const refused = fixed.find((key) => fields[key] !== undefined);
  if (refused) throw new InputError(`The config file sets this scanner's ${refused}. Change it there.`);
  const { id: _own, ...old } = adjustments.find((one) => one.id === id) ?? { id };
  const typed = Object.entries({ ...old, ...fields }).flatMap(([key, value]) =>
    (value ?? "") === "" ? [] : [[key, String(value)]],
  );
  const { name: _name, ...entry } = parseEntry(z.strictObject(adjustmentShape), {
    ...Object.fromEntries(typed),
    name: id,
  });
  const others = adjustments.filter((one) => one.id !== id);
  draft.set("adjustments", typed.length > 0 ? [...others, { id, ...entry }] : others);
}
