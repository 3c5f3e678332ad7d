import { serve } from "./serve.ts";
import { type CommonOptions, configLoader } from "./setup.ts";

export async function run(options: CommonOptions): Promise<void> {
  await serve(options, await configLoader(options));
}
