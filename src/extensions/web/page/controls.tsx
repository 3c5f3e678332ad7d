// The buttons and fields of which the views' forms are made. Other attributes go to the element itself.

import type { ComponentProps } from "preact";

type InputProps = ComponentProps<"input"> & { label: string };

export function Button({ primary, ...rest }: ComponentProps<"button"> & { primary?: boolean }) {
  return <button type="button" class={primary ? "primary" : undefined} {...rest} />;
}

export function Submit({ children }: { children: string }) {
  return (
    <button type="submit" class="primary">
      {children}
    </button>
  );
}

/** Browsers would fill a text field in with the owner's own name or address, which is never what is asked for. */
export function Field({ label, hint, ...input }: InputProps & { hint?: string }) {
  return (
    <label>
      {label}
      <input autocomplete={input.type ? undefined : "off"} {...input} />
      {hint && <small>{hint}</small>}
    </label>
  );
}

export function Checkbox({ label, ...input }: Omit<InputProps, "type" | "role">) {
  return (
    <label class="check">
      <input type="checkbox" {...input} />
      {label}
    </label>
  );
}

export function optionsOf(choices: readonly { id: string; name: string }[]) {
  return choices.map(({ id, name }) => (
    <option key={id} value={id}>
      {name}
    </option>
  ));
}
