import { shortHash, slug } from "../../support/text.ts";

/** The id that a room of this name gets, unless another room has it. An id comes out of this unchanged. */
export function roomId(name: string): string {
  const id = slug(name);
  // A slug drops other scripts, which would make one room of two that differ only there.
  const hasOtherScript = /(?!\p{Script=Latin})\p{L}/u.test(name) && !id.startsWith("id_");
  return hasOtherScript ? `${id}_${shortHash(name.normalize("NFC").toLowerCase())}` : id;
}

/** Names that differ only in letter case, spaces and underscores are one name, and have one spelling. */
export function spelling(name: string): string {
  return name
    .normalize("NFC")
    .toLowerCase()
    .replace(/[\s_]+/g, " ")
    .trim();
}
