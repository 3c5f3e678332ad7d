// Follows the hub's attempt to pair a phone, whether it was begun on this page, on another or by `inrange pair`.

import { useEffect, useRef, useState } from "preact/hooks";
import type { OpenRequest, OwnerAnswer, PairingStatus } from "../../../gateway/pairing/api.ts";
import { request } from "./request.ts";

/** A phone waits only 30 s for its answer, so its code must show at once. */
const POLL_MS = 500;

export const isUnderWay = ({ phase }: PairingStatus) => !["idle", "done", "failed"].includes(phase);

export function usePairing() {
  const [status, setStatus] = useState<PairingStatus>();
  const [refusal, setRefusal] = useState<string>();
  /** The attempt that this page has seen under way. Any other may have ended days ago. */
  const followed = useRef<string>(undefined);
  const sent = useRef({ commands: 0, waiting: false });

  const take = (latest: PairingStatus) => {
    if (latest.phase !== "idle" && isUnderWay(latest)) followed.current = latest.attempt;
    setStatus(latest);
  };

  useEffect(() => {
    let timer = 0;
    let current = true;
    const poll = async () => {
      const { commands, waiting } = sent.current;
      // The page's banner says when inrange cannot be reached.
      const latest = document.hidden ? undefined : await request<PairingStatus>("GET", "pairing").catch(() => {});
      if (!current) return;
      // An answer that crossed a command may be older than that command's own.
      if (latest && !waiting && commands === sent.current.commands) take(latest);
      timer = window.setTimeout(poll, POLL_MS);
    };
    void poll();
    return () => {
      current = false;
      clearTimeout(timer);
    };
  }, []);

  const command = async (method: string, path: string, body?: object) => {
    if (sent.current.waiting) return;
    sent.current = { commands: sent.current.commands + 1, waiting: true };
    setRefusal(undefined);
    await request<PairingStatus>(method, path, body).then(take, (error: Error) => setRefusal(error.message));
    sent.current.waiting = false;
  };

  return {
    status,
    refusal,
    followed: followed.current,
    open: (fields: OpenRequest) => command("POST", "pairing", fields),
    answer: (answer: OwnerAnswer) => command("POST", "pairing/answer", answer),
    cancel: () => command("DELETE", "pairing"),
    /** Goes back to the first step. */
    dismiss() {
      followed.current = undefined;
      setRefusal(undefined);
      setStatus((last) => last && { ...last });
    },
  };
}

export type PairingControls = ReturnType<typeof usePairing>;
