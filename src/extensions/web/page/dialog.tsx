import type { ComponentChildren } from "preact";
import { useId, useLayoutEffect, useRef } from "preact/hooks";
import { Button, Submit } from "./controls.tsx";
import { Form, StatusMessage } from "./parts.tsx";
import { useAction } from "./request.ts";

interface DialogProps {
  readonly title: string;
  /** The label of the button that submits it. */
  readonly action: string;
  /** If it rejects, the dialog stays open and shows why. */
  submit(fields: Record<string, string>): Promise<unknown>;
  close(): void;
  readonly children: ComponentChildren;
}

/** A form in a modal dialog. The browser keeps the focus inside it, and gives that back afterwards. */
export function Dialog({ title, action, submit, close, children }: DialogProps) {
  const dialog = useRef<HTMLDialogElement>(null);
  const heading = useId();
  const { outcome, act } = useAction();
  useLayoutEffect(() => dialog.current?.showModal(), []);
  const send = (fields: Record<string, string>) =>
    act(async () => {
      await submit(fields);
      dialog.current?.close();
      return "";
    });
  return (
    <dialog ref={dialog} aria-labelledby={heading} onClose={close}>
      <Form class="stack" submit={send}>
        <h2 id={heading}>{title}</h2>
        {children}
        <StatusMessage outcome={outcome} />
        <div class="buttons end">
          <Button onClick={() => dialog.current?.close()}>Cancel</Button>
          <Submit>{action}</Submit>
        </div>
      </Form>
    </dialog>
  );
}
