import { useState } from "preact/hooks";
import { Button } from "./controls.tsx";

export interface ConfirmButtonProps {
  readonly label: string;
  readonly confirmLabel: string;
  readonly cancelLabel?: string;
  /** Shown above the buttons while they ask for confirmation. */
  readonly warning?: string;
  confirm(): void;
}

/** A button for something that is hard to take back, which asks once more. */
export function ConfirmButton({ label, confirmLabel, cancelLabel = "Keep it", warning, confirm }: ConfirmButtonProps) {
  const [asking, setAsking] = useState(false);
  return (
    <>
      {asking && warning && <p>{warning}</p>}
      <div class="buttons">
        <Button class={asking ? "" : "danger"} onClick={() => setAsking(!asking)}>
          {asking ? cancelLabel : label}
        </Button>
        {asking && (
          <Button class="danger" onClick={confirm}>
            {confirmLabel}
          </Button>
        )}
      </div>
    </>
  );
}
