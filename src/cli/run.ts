import { serve } from "./serve.ts";
import { type CommonOptions, readConfig } from "./setup.ts";

export function run(options: CommonOptions): Promise<void> {
  return serve(options, () => readConfig(options));
}
