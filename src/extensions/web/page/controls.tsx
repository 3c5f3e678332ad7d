// The buttons and fields of which the views' forms are made. Other attributes go to the element itself.

import type { ComponentProps } from "preact";

type InputProps = ComponentProps<"input"> & { label: string };

export function Button({ primary, ...rest }: ComponentProps<"button"> & { primary?: boolean }) {
  return <button type="button" class={primary ? "primary" : undefined} {...rest} />;
}

export function LinkButton({ primary, ...rest }: ComponentProps<"a"> & { href: string; primary?: boolean }) {
  return <a class={primary ? "button primary" : "button"} {...rest} />;
}

export function Submit({ children }: { children: string }) {
  return (
    <button type="submit" class="primary">
      {children}
    </button>
  );
}

/** `typed` gets the text at each change. */
export function Field({ label, hint, typed, ...input }: InputProps & { hint?: string; typed?(text: string): void }) {
  // Browsers would fill a text field in with the owner's own name or address, which is never what is asked for.
  const autocomplete = input.type ? undefined : "off";
  return (
    <label>
      {label}
      <input autocomplete={autocomplete} onInput={(event) => typed?.(event.currentTarget.value)} {...input} />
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
