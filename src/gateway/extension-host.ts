import type { Config } from "../config/complete.ts";
import type { Controls } from "./controls.ts";
import type { Extension, ExtensionContext, RunningExtension } from "./extension.ts";

/** Starts each extension once a config uses it, and passes later configs on to those that run. */
export class ExtensionHost {
  private readonly started = new Map<Extension, Promise<RunningExtension>>();

  constructor(
    private readonly extensions: readonly Extension[],
    private readonly context: ExtensionContext,
    private readonly controls: Controls,
  ) {}

  async update(config: Config): Promise<void> {
    for (const extension of this.extensions) {
      const running = this.started.get(extension);
      if (running) (await running).reload?.(config);
      if (running || !extension.used(config)) continue;
      const starting = extension.load().then(({ start }) => start({ ...this.context, config }, this.controls));
      this.started.set(extension, starting);
      await starting;
    }
  }

  async stop(): Promise<void> {
    await Promise.all([...this.started.values()].map(async (running) => (await running).stop?.()));
  }
}
