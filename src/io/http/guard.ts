import type { IncomingMessage } from "node:http";
import { isIP } from "node:net";
import { hostname } from "node:os";
import type { Clock } from "../../support/clock.ts";
import type { Log } from "../../support/log.ts";
import { LruMap } from "../../support/lru-map.ts";
import { RateLimit } from "../../support/rate-limit.ts";
import { type Secret, sameSecret } from "../../support/secret.ts";

const FREE_GUESSES = 5;
const LONGEST_WAIT_MS = 60_000;

export interface AccessSettings {
  readonly password?: Secret | undefined;
  readonly allowed_hosts?: readonly string[];
  /**
   * The address of Home Assistant's ingress proxy. If set, only it is let in, since it has authenticated the user
   * itself.
   */
  readonly ingress_peer?: string | undefined;
}

interface HttpRefusal {
  readonly status: number;
  readonly reason: string;
  readonly headers?: Record<string, string>;
}

/** Takes `name`, `name:port` or a URL. */
function parseHost(text: string): URL | undefined {
  const url = text.includes("://") ? text : `http://${text}`;
  return URL.canParse(url) ? new URL(url) : undefined;
}

/**
 * The hosts that the browser may have asked for. There can be two, because a proxy may put its own in the Host header.
 */
function hostsOf({ headers }: IncomingMessage): (URL | undefined)[] {
  const forwarded = String(headers["x-forwarded-host"] ?? "")
    .split(",")[0]
    ?.trim();
  return [headers.host ?? "", ...(forwarded ? [forwarded] : [])].map(parseHost);
}

/** Whether another site made this request. Following a link from another site to the page does not count. */
function isFromOtherSite(request: IncomingMessage): boolean {
  const { origin, "sec-fetch-site": site, "sec-fetch-mode": mode } = request.headers;
  if (site !== undefined) return site !== "same-origin" && !(mode === "navigate" && request.method === "GET");
  return origin !== undefined && !hostsOf(request).some((host) => host && host.host === parseHost(origin)?.host);
}

function passwordIn({ headers }: IncomingMessage): string | undefined {
  const [, scheme, value = ""] = /^(basic|bearer) +(.*)$/i.exec(headers.authorization ?? "") ?? [];
  if (scheme?.toLowerCase() !== "basic") return scheme && value;
  return Buffer.from(value, "base64")
    .toString()
    .replace(/^[^:]*:/, "");
}

/** Decides who may see and change what the HTTP server has. */
export class AccessGuard {
  private readonly guesses = new LruMap<string, { wrong: number; waitUntil: number }>(1000);
  private readonly trusted = new LruMap<string, true>(100);
  /**
   * Limits wrong passwords from all peers together, since an attacker with many addresses escapes the limit on each.
   */
  private readonly allGuesses: RateLimit;
  private closedUntil = 0;

  constructor(
    private readonly settings: AccessSettings,
    private readonly clock: Clock,
    private readonly log: Log,
  ) {
    this.allGuesses = new RateLimit(clock, 0.5, 50);
  }

  refusal(request: IncomingMessage): HttpRefusal | undefined {
    const { password, ingress_peer } = this.settings;
    const peer = request.socket.remoteAddress?.replace(/^::ffff:/, "") ?? "";
    if (ingress_peer !== undefined && peer !== ingress_peer)
      return { status: 403, reason: "Open inrange from Home Assistant's sidebar." };
    if (ingress_peer === undefined && !hostsOf(request).every((host) => this.isOurs(host?.hostname ?? "")))
      return { status: 403, reason: "inrange is not known by this name. Add the name to http.allowed_hosts." };
    if (isFromOtherSite(request)) return { status: 403, reason: "Requests from other sites are refused." };
    return password && ingress_peer === undefined ? this.checkPassword(password, passwordIn(request), peer) : undefined;
  }

  /**
   * Guards against DNS rebinding: another site can point a name of its own at this machine, but cannot use an IP
   * address or a local name.
   */
  private isOurs(host: string): boolean {
    const own = hostname().toLowerCase();
    const names = ["localhost", own, `${own}.local`, ...(this.settings.allowed_hosts ?? [])];
    return isIP(host.replace(/^\[|\]$/g, "")) !== 0 || names.some((name) => name.toLowerCase() === host);
  }

  private checkPassword(password: Secret, attempt: string | undefined, peer: string): HttpRefusal | undefined {
    const ask = { "WWW-Authenticate": 'Basic realm="inrange", charset="UTF-8"' };
    if (attempt === undefined) return { status: 401, reason: "Give http.password, with any user name.", headers: ask };
    const now = this.clock.now();
    const { wrong = 0, waitUntil = 0 } = this.guesses.get(peer) ?? {};
    const wait = Math.ceil((Math.max(waitUntil, this.trusted.get(peer) ? 0 : this.closedUntil) - now) / 1000);
    if (wait > 0)
      return {
        status: 429,
        reason: `Too many wrong passwords. Wait ${wait} s.`,
        headers: { "Retry-After": String(wait) },
      };
    if (sameSecret(password, attempt)) {
      this.trusted.set(peer, true);
      // The count of wrong guesses is not cleared at once, or a page that is open behind the same proxy would clear it
      // for an attacker.
      if (now - waitUntil > LONGEST_WAIT_MS) this.guesses.delete(peer);
      return undefined;
    }
    const penalty = wrong + 1 < FREE_GUESSES ? 0 : Math.min(1000 * 2 ** (wrong + 1 - FREE_GUESSES), LONGEST_WAIT_MS);
    this.guesses.set(peer, { wrong: wrong + 1, waitUntil: now + penalty });
    if (!this.allGuesses.take()) this.closedUntil = now + 2000;
    if (penalty > 0) this.log.warn(`${peer} keeps giving a wrong password for the web page, and is being slowed.`);
    return { status: 401, reason: "That password is wrong.", headers: ask };
  }
}
