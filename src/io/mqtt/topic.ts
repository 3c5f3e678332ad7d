/** Whether a topic matches a subscription's filter. */
export function matches(filter: string, topic: string): boolean {
  // Every message is tried against every filter, so neither is split into its levels.
  let at = 0;
  for (let index = 0; index < filter.length; index++) {
    const wanted = filter[index];
    if (wanted === "#" || (at === topic.length && wanted === "/" && filter[index + 1] === "#")) return true;
    if (wanted === "+") while (at < topic.length && topic[at] !== "/") at++;
    else if (wanted !== topic[at++]) return false;
  }
  return at === topic.length;
}

/** Brokers drop a client that publishes on a topic with a wildcard, a control character or a non-character in it. */
export const FORBIDDEN_IN_TOPIC = /[+#\p{Cc}\p{Cs}\p{Noncharacter_Code_Point}]/u;
