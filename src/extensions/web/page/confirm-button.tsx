import { useState } from "preact/hooks";

interface ConfirmButtonProps {
  readonly label: string;
  readonly confirmLabel: string;
  /** It is shown while the second button is. */
  readonly warning?: string;
  confirm(): void;
}

/** A button for something that is hard to take back, which asks once more. */
export function ConfirmButton({ label, confirmLabel, warning, confirm }: ConfirmButtonProps) {
  const [asking, setAsking] = useState(false);
  return (
    <>
      {asking && warning && <p>{warning}</p>}
      <div class="buttons">
        <button type="button" class={asking ? "" : "danger"} onClick={() => setAsking(!asking)}>
          {asking ? "Keep it" : label}
        </button>
        {asking && (
          <button type="button" class="danger" onClick={confirm}>
            {confirmLabel}
          </button>
        )}
      </div>
    </>
  );
}
