import { serve } from "./serve.ts";
import { type CommonOptions, flagsIn } from "./setup.ts";
import { loadTriggerFlags } from "./triggers.ts";

export function runTrigger(
  options: CommonOptions & { address: string; status: string; command: string },
): Promise<void> {
  return serve(options, () => loadTriggerFlags(options, flagsIn(options)));
}
