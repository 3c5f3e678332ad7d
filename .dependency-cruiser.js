// The rules of docs/architecture.md. `npm run lint` checks them.

/** A folder may import only from those before it. */
const LAYERS = "support advert io presence scanners config engine homeassistant gateway extensions cli".split(" ");

const forbid = (name, from, to) => ({ name, severity: "error", from, to });
const inSrc = (folders) => `^src/(?:${folders.join("|")})/`;

export default {
  forbidden: [
    forbid("no-cycles", {}, { circular: true }),
    ...LAYERS.slice(0, -1).map((layer, index) =>
      forbid(`${layer}-imports-only-lower-layers`, { path: inSrc([layer]) }, { path: inSrc(LAYERS.slice(index + 1)) }),
    ),
    forbid("every-file-is-in-a-layer", { path: "^src/", pathNot: [inSrc(LAYERS), "^src/index\\.ts$"] }, {}),
    forbid("nothing-imports-the-package-entry", { path: "^src/" }, { path: "^src/index\\.ts$" }),
    forbid(
      "extensions-do-not-import-each-other",
      { path: "^src/extensions/([^/]+)/" },
      { path: "^src/extensions/", pathNot: "^src/extensions/(?:$1|actions)/" },
    ),
    forbid(
      "an-extension-is-loaded-only-when-used",
      { path: "^src/" },
      { path: "^src/extensions/[^/]+/start\\.ts$", dynamic: false },
    ),
    forbid(
      "the-core-does-no-input-or-output",
      { path: "^src/(?:advert|presence|engine|extensions/actions/(?:templates|conditions|commands))/|rules/engine" },
      {
        path: [
          "^src/io/",
          "^src/support/(?:clock|log|program|net|encoding)",
          "^(?:node:)?(?:fs|net|http|child_process)",
        ],
      },
    ),
    forbid(
      "nothing-outside-reads-the-engine's-insides",
      { path: "^src/", pathNot: "^src/engine/" },
      {
        path: "^src/engine/(?:model|agenda|households?|people|devices/.*|scanners/(?!lists).*|rooms/(?:rooms|locator|placement))\\.ts$",
      },
    ),
    forbid("no-unused-files", { orphan: true, path: "^src/.*\\.ts$" }, {}),
  ],
  options: {
    // TypeScript 7 has no JavaScript API, so swc reads the source, type imports included.
    parser: "swc",
    doNotFollow: { path: "node_modules" },
    exclude: { path: "\\.tsx$" },
  },
};
