/** The outcome of one check. A tip is no fault, and a warning may be harmless; a failure stops the tracking. */
export interface Diagnosis {
  readonly subject: string;
  readonly outcome: "ok" | "tip" | "warning" | "failure";
  /** What was found, and the cure unless it is fine. */
  readonly text: string;
}

export const ok = (subject: string, text: string): Diagnosis => ({ subject, outcome: "ok", text });
export const tip = (subject: string, text: string): Diagnosis => ({ subject, outcome: "tip", text });
export const warning = (subject: string, text: string): Diagnosis => ({ subject, outcome: "warning", text });
export const failure = (subject: string, text: string): Diagnosis => ({ subject, outcome: "failure", text });
