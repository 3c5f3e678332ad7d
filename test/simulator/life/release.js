// A module hook that loads another release's build in place of this one's, so that its rules can be scored.

const OWN = new URL("../../../dist/", import.meta.url).href;
let other;

export function initialize(url) {
  other = url;
}

export async function resolve(specifier, context, next) {
  const resolved = await next(specifier, context);
  return resolved.url.startsWith(OWN) ? { ...resolved, url: other + resolved.url.slice(OWN.length) } : resolved;
}
