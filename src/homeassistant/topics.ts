import { slug } from "../support/text.ts";

const USUAL_BASE = "inrange";

/** Every topic and id that one gateway uses. */
export class Topics {
  readonly status: string;
  readonly health: string;
  /** Lists our retained topics that lie outside the base, so that a later run can find and clear them. */
  readonly extras: string;
  /** Lists what the owner should know of and can mend. */
  readonly problems: string;
  /** Lists every scanner that the hub has known. */
  readonly scanners: string;
  /** Lists the ids of the devices and people that were added on the page. */
  readonly added: string;
  /** Asks Home Assistant's integration to forward its Bluetooth proxies. */
  readonly proxies: string;
  /** Gives that integration the hub's Repairs, and the areas of its devices. */
  readonly manifest: string;
  /** Device ids have no dash, so a gateway's id cannot be a device's. */
  readonly gatewayId: string;

  constructor(
    readonly base: string,
    readonly prefix: string,
  ) {
    this.status = `${base}/bridge/state`;
    this.health = `${base}/bridge/health`;
    this.extras = `${base}/bridge/extra_topics`;
    this.scanners = `${base}/bridge/scanners`;
    this.added = `${base}/bridge/added`;
    this.problems = `${base}/bridge/problems`;
    this.proxies = `${base}/bridge/proxies`;
    this.manifest = `${base}/bridge/integration`;
    this.gatewayId = base === USUAL_BASE ? USUAL_BASE : `inrange-${slug(base)}`;
  }

  household(leaf: string): string {
    return `${this.base}/household/${leaf}`;
  }

  residents(leaf: string): string {
    return `${this.base}/residents/${leaf}`;
  }

  integration(leaf: "registry" | "request" | "response" | "fired" | "sensors"): string {
    return `${this.base}/home_assistant/${leaf}`;
  }

  device(id: string, leaf: string): string {
    return `${this.base}/devices/${id}/${leaf}`;
  }

  person(id: string, leaf: string): string {
    return `${this.base}/people/${id}/${leaf}`;
  }

  room(id: string, leaf: string): string {
    return `${this.base}/rooms/${id}/${leaf}`;
  }

  host(branch: "sensors" | "actuators", id: string, leaf: string): string {
    return `${this.base}/${branch}/${id}/${leaf}`;
  }

  discovery(component: string, uniqueId: string): string {
    return `${this.prefix}/${component}/${uniqueId}/config`;
  }
}

export function deviceUniqueId(id: string, part?: string): string {
  return part ? `inrange_${id}-${part}` : `inrange_${id}`;
}

export function personUniqueId(id: string): string {
  return `inrange-person_${id}`;
}

export function roomUniqueId({ gatewayId }: Topics, id: string): string {
  return `${gatewayId}-room_${id}`;
}

export function satelliteUniqueId(id: string): string {
  return `inrange-satellite-${id}`;
}

/** The device that a discovery topic of ours is about, if it is about one. */
export function deviceIdIn(discoveryTopic: string): string | undefined {
  return /\/inrange_([a-z0-9_]+)(?:-[^/]+)?\/config$/.exec(discoveryTopic)?.[1];
}
