import { InputError } from "../../support/errors.ts";
import { type Entered, type ResolvedSettings, resolveSettings } from "./resolve.ts";

/** The settings as an edit would leave them. Each step sees those before it, and none has any effect until all are saved. */
export class Draft {
  constructor(public settings: ResolvedSettings) {}

  /** Refuses the edit if a part cannot be read, since saving that part would overwrite what it holds. */
  require(part: keyof Entered): ResolvedSettings {
    const problem = this.settings.unread[part];
    if (problem) throw new InputError(problem);
    return this.settings;
  }

  set<Part extends keyof Entered>(part: Part, value: Entered[Part]): void {
    const { config, entered, unread } = this.settings;
    this.settings = resolveSettings(config, { ...entered, [part]: value }, unread, this.settings);
  }
}
