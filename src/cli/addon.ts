import { loadAddonConfig } from "../addon/options.ts";
import { supervisorBroker } from "../addon/supervisor.ts";
import { serve } from "./serve.ts";
import type { CommonOptions } from "./setup.ts";

/** The add-on's entry point. */
export function addon(options: CommonOptions & { options: string }): Promise<void> {
  const paths = { options: options.options, file: options.config ?? "/config/inrange.yaml" };
  const supervisors = { access: () => supervisorBroker(process.env), close: async () => {} };
  return serve(options, () => loadAddonConfig(paths, process.env), supervisors);
}
