// Decides whether an address or id is stable and unique, and says why not. All code that offers or checks an
// identity asks here.

import { looksPrivate } from "../address.ts";
import { type Identities, KEY_KINDS, kindsBy, type OpenIdentity, SENT_KINDS, type SentKind } from "../identity.ts";
import { addressLife } from "./addresses.ts";
import { current, type Evidence, isReplaced, type Sender, type Series } from "./evidence.ts";
import { covers, holdsReadings, isFactoryId } from "./families.ts";

export interface Offer {
  /** The best identity to track it by. Missing if it has none that is stable and its own. */
  readonly identity: OpenIdentity | undefined;
  /** Why there is no identity, or what to know of this one, with the next step. */
  readonly advice: string | undefined;
  /** Its address is not known to last. */
  readonly rotates: boolean;
  /** It has no identity, but may be a phone or watch, which its key would follow. */
  readonly needsKey: boolean;
}

/** What is wrong with an identity in the config. */
interface Flaw {
  readonly fault: "shared" | "changing";
  /** The cause and the cure. */
  readonly detail: string;
}

const BEACON_KINDS = kindsBy("beacon");
/** One new id with a new address may be another phone with the same app. */
const RENEWALS = 2;
/** A beacon may send two UUIDs in turn. More than that are likelier one that holds a reading. */
const MOST_UUIDS = 2;

const GIVE_KEY = "To track such a phone or watch, pair it with inrange, or give its key (irk).";
const OTHER_TAG = "Attach a plain Bluetooth beacon instead.";
const OWN_ID = "Give it an id of its own in its app.";

const SHARED = "Another device sends the same beacon id.";
const VARIES = "Its beacon id changes, as it does when it holds a reading or a counter.";
const FACTORY = "Its beacon id is a factory setting, which a neighbour's may have too.";
const INTERMITTENT = "It sends its beacon id only some of the time.";
const UNSURE =
  "Its address may be one that rotates: the scanner does not say. It is offered once it has lasted two hours.";
const TILE =
  "Newer Tiles change their address, some only after months. If it stays away while it is here, that is why.";

/** Why an address that is not `fixed` cannot be used. */
function addressAdvice(sender: Sender): string {
  const { family } = sender;
  if (family?.address === "secret")
    return `Its address changes at least daily, by keys that only its owner's account has. ${OTHER_TAG}`;
  if (addressLife(sender) === "unsure") return family ? UNSURE : `${UNSURE} ${GIVE_KEY}`;
  if (family?.address === "by model") return `This model changes its address. ${OTHER_TAG}`;
  return `It uses private addresses, which rotate. ${GIVE_KEY}`;
}

function isShared(evidence: Evidence, kind: SentKind, id: string): boolean {
  const sent = evidence.id(kind, id);
  return sent !== undefined && current(sent, sent.sharing) !== undefined;
}

function renewsWithAddress(evidence: Evidence, { kind, ids }: Series): boolean {
  return (evidence.id(kind, ids.at(-1) ?? "")?.renewals ?? 0) >= RENEWALS;
}

/** The longest part of a beacon's id that is stable and its own, and what there is against the whole. */
function judgeBeacon(evidence: Evidence, series: Series, uuids: number): { id?: string | undefined; against?: string } {
  const { kind, ids } = series;
  const [whole = ""] = ids;
  if (renewsWithAddress(evidence, series)) return { against: "Its beacon id changes along with its address." };
  if (uuids > MOST_UUIDS || series.uses.some(isReplaced)) return { against: VARIES };
  const varying = holdsReadings(whole) ? ids.length - 1 : series.varying;
  const id = ids[varying] ?? whole;
  if (varying > 0) return { id: isFactoryId(id) || isShared(evidence, kind, id) ? undefined : id, against: VARIES };
  if (isShared(evidence, kind, id)) return { against: SHARED };
  return isFactoryId(id) ? { id, against: FACTORY } : { id };
}

export function offerFor(evidence: Evidence, sender: Sender): Offer {
  const rotates = addressLife(sender) !== "fixed";
  const offer = (kind: OpenIdentity["kind"], id: string, advice?: string) => ({
    identity: { kind, id },
    advice,
    rotates,
    needsKey: false,
  });
  const all = [...sender.series.values()];
  const ofKind = (kind: SentKind) => all.filter((series) => series.kind === kind);
  const beacons = BEACON_KINDS.flatMap(ofKind).map((series) => {
    const judged = judgeBeacon(evidence, series, ofKind(series.kind).length);
    const { id, against = sender.intermittent ? INTERMITTENT : undefined } = judged;
    return { kind: series.kind, id, against };
  });
  const sound = beacons.find(({ against }) => against === undefined);
  if (sound?.id) return offer(sound.kind, sound.id);

  const against = beacons[0]?.against;
  if (!rotates) {
    const caution = sender.family?.address === "by model" ? TILE : undefined;
    return offer("mac", sender.address, against ? `${against} So it is offered by its address.` : caution);
  }
  const usable = beacons.find(({ id }) => id !== undefined);
  if (usable?.id) {
    const next = { [VARIES]: "Only the part that stays is offered.", [FACTORY]: OWN_ID }[usable.against ?? ""];
    return offer(usable.kind, usable.id, `${usable.against} ${next ?? "It counts as heard only then."}`);
  }
  const refuse = (advice: string, needsKey = false) => ({ identity: undefined, advice, rotates, needsKey });
  if (against) return refuse(`${against} Its address is not known to last either. ${OWN_ID}`);

  const [name] = sender.series.get("advertised_name")?.ids ?? [];
  if (sender.family && sender.family.address !== "private") return refuse(addressAdvice(sender));
  if (name === undefined) return refuse(addressAdvice(sender), true);
  if (isShared(evidence, "advertised_name", name))
    return refuse(`Another device sends the same name. ${addressAdvice(sender)}`, true);
  return offer("advertised_name", name, "Its address is not known to last, so it is offered by its name.");
}

function addressFlaw(evidence: Evidence, address: string): Flaw | undefined {
  const sender = evidence.sender(address);
  if (!sender || addressLife(sender) !== "rotates") return undefined;
  const { identity } = offerFor(evidence, sender);
  const cure = identity ? `Track it by "${identity.kind}: ${identity.id}" instead.` : addressAdvice(sender);
  const whose = sender.family ? ` (${sender.family.model})` : "";
  return {
    fault: "changing",
    detail: `The address ${address}${whose} will change, and it will then seem away. ${cure}`,
  };
}

function sharingFlaw(evidence: Evidence, kind: SentKind, id: string): Flaw | undefined {
  const sent = evidence.id(kind, id);
  // Leaving out the last parts is the way to ask for any of one's own beacons, so that alone is no flaw.
  const sharing = sent && (current(sent, sent.twins) ?? (isFactoryId(id) ? current(sent, sent.sharing) : undefined));
  if (!sharing) return undefined;
  const addresses = sharing.uses.map(({ sender }) => sender.address).sort();
  const byAddress = sharing.uses.every(({ sender }) => addressLife(sender) === "fixed");
  const own = `each its own ${kind === "advertised_name" ? "name" : "id"} in its app`;
  return {
    fault: "shared",
    detail: `The ${kind} ${id} is shared by ${addresses.join(" and ")}, so either one keeps it home. ${
      byAddress ? `Track yours by its address (mac) instead, or give ${own}.` : `Give ${own}.`
    }`,
  };
}

function changeFlaw(evidence: Evidence, kind: SentKind, id: string, all: readonly string[]): Flaw | undefined {
  const sent = evidence.id(kind, id);
  if (!sent) return undefined;
  const { sender, series } = sent.latest;
  const missed = series.values.findLast((value) => !all.some((start) => covers(start, value)));
  if (kind === "advertised_name" || missed === undefined) return undefined;
  if (!isReplaced(sent.latest) && series.values.length < 3) return undefined;
  const { identity } = offerFor(evidence, sender);
  const isBetter = identity && (identity.kind !== kind || covers(identity.id, missed));
  const cure = isBetter ? `Track it by "${identity.kind}: ${identity.id}" instead.` : OWN_ID;
  return {
    fault: "changing",
    detail: `The ${kind} ${id} changes: ${sender.address} has also sent ${missed}, which does not count as heard. ${cure}`,
  };
}

/** The first of a device's identities that what was heard shows to be shared or changing. */
export function flawIn(evidence: Evidence, identities: Identities): Flaw | undefined {
  // With its key, a device is still followed when an address changes.
  const addresses = KEY_KINDS.some((kind) => identities[kind]?.length) ? [] : (identities.mac ?? []);
  return [
    ...addresses.map((address) => addressFlaw(evidence, address)),
    ...SENT_KINDS.flatMap((kind) =>
      (identities[kind] ?? []).map(
        (id, _index, all) => sharingFlaw(evidence, kind, id) ?? changeFlaw(evidence, kind, id, all),
      ),
    ),
  ].find(Boolean);
}

/** What the mere form of a device's addresses suggests, when none of them has been heard. */
export function doubtAboutUnheard({ mac }: Identities): string | undefined {
  return mac?.some(looksPrivate) ? `Its address looks like one that rotates. ${GIVE_KEY}` : undefined;
}
