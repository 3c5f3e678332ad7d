// The phones that Home Assistant or ESPresense already know, each of which is added with one press.

import type { DeviceDetail, KnownDevice, Overview } from "../api/answers.ts";
import { Button } from "./controls.tsx";
import { deviceLink, StatusMessage } from "./parts.tsx";
import { request, revisionOf, useAction, useFetched } from "./request.ts";

const SOURCES: Record<KnownDevice["source"], string> = {
  private_ble_device: "Private BLE Device",
  mobile_app: "Home Assistant app",
  espresense: "Enrolled in ESPresense",
};

export function useKnownPhones(overview: Overview): readonly KnownDevice[] | undefined {
  return useFetched<KnownDevice[]>("known-devices", revisionOf(overview))[0];
}

/** Without an `owner`, each goes to the person whom Home Assistant has it for. */
export function KnownPhoneList({ phones, owner }: { phones: readonly KnownDevice[]; owner?: string }) {
  const { outcome, act } = useAction();
  const track = (known: string) =>
    act(async () => {
      const { name } = await request<DeviceDetail>("POST", "devices", { known, person: owner || undefined });
      return `${name} is tracked.`;
    });
  return (
    <>
      <ul class="rows">
        {phones.map(({ id, name, source, owner: theirs, tracked }) => (
          <li key={id}>
            <div class="who">
              <strong>{name}</strong>
              <span class="quiet">{[theirs, SOURCES[source]].filter(Boolean).join(" · ")}</span>
            </div>
            <div class="choice">
              {tracked ? (
                <a class="badge home" href={deviceLink(tracked.id)} aria-label={`${name} is tracked`}>
                  Tracked
                </a>
              ) : (
                <Button primary aria-label={`Track ${name}`} onClick={() => track(id)}>
                  Track
                </Button>
              )}
            </div>
          </li>
        ))}
      </ul>
      <StatusMessage outcome={outcome} />
    </>
  );
}
