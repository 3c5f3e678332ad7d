// Which of Home Assistant's sensors are used: the config's choices together with the page's.

import type { Config } from "../../config/complete.ts";

export interface EnteredEvidence {
  readonly exitDoors: readonly string[];
  readonly ignored: readonly string[];
}

export interface EvidenceSettings extends EnteredEvidence {
  readonly motion: boolean;
}

export const NO_EVIDENCE: EnteredEvidence = { exitDoors: [], ignored: [] };

export function resolveEvidence(configured: Config["evidence"], entered: EnteredEvidence): EvidenceSettings {
  const ignored = [...new Set([...configured.ignore, ...entered.ignored])];
  const exitDoors = [...new Set([...configured.exit_doors, ...entered.exitDoors])];
  return { motion: configured.motion, exitDoors: exitDoors.filter((id) => !ignored.includes(id)), ignored };
}
