import type { Controls } from "../../gateway/controls.ts";
import type { ExtensionContext } from "../../gateway/extension.ts";

/** The page is the one extension through which the owner changes things. */
export type WebContext = ExtensionContext & Controls;
