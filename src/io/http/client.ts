import { once } from "node:events";
import { request as httpRequest, type IncomingMessage } from "node:http";

interface HttpRequest {
  readonly method?: string;
  readonly headers?: Record<string, string>;
  readonly body?: string | undefined;
  readonly timeoutMs: number;
}

const LARGEST_REPLY = 64 * 1024;

/**
 * Makes one request, with no redirects and a bounded reply. It avoids `fetch`, which costs 10 MB of memory for good
 * once used.
 */
export async function send(url: string, { method = "GET", headers, body, timeoutMs }: HttpRequest) {
  const open = /^https:/i.test(url) ? (await import("node:https")).request : httpRequest;
  const signal = AbortSignal.timeout(timeoutMs);
  try {
    const outgoing = open(url, { method, headers, signal, agent: false }).on("error", () => {});
    const [response] = (await once(outgoing.end(body === undefined ? undefined : Buffer.from(body)), "response")) as [
      IncomingMessage,
    ];
    let text = "";
    for await (const chunk of response.setEncoding("utf8")) {
      text += chunk;
      if (text.length > LARGEST_REPLY) break;
    }
    return { status: response.statusCode ?? 0, text };
  } catch (error) {
    throw signal.aborted ? new Error(`no answer within ${timeoutMs / 1000} s`) : error;
  }
}
