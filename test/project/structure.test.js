import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { ROOT } from "../helpers/program.js";

// The direction of imports is checked by dependency-cruiser, in `npm run lint`.

const sources = readdirSync(join(ROOT, "src"), { recursive: true })
  .filter((path) => /\.tsx?$/.test(path))
  .map((path) => {
    const text = readFileSync(join(ROOT, "src", path), "utf8");
    return {
      path,
      text,
      imports: [...text.matchAll(/(?:from |import\(|^import |url\)\()"([^"]+)"/gm)].map(([, target]) => target),
    };
  });

test("the core has no clock and does no input or output", () => {
  const core = sources.filter(({ path }) =>
    /^(?:advert|presence|engine)\/|actions\/(?:templates|conditions|commands)\/|rules\/engine/.test(path),
  );
  const impure =
    /Date\.now|performance\.|process\.\w|setTimeout|Math\.random|support\/(?:clock|log|program)|"node:(?:fs|net|http|child_process)/;
  expect(core.length).toBeGreaterThan(20);
  expect(core.filter(({ text }) => impure.test(text)).map(({ path }) => path)).toEqual([]);
});

test("every dependency is used", () => {
  const { dependencies } = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));
  const imported = sources.flatMap(({ imports }) => imports);
  expect(
    Object.keys(dependencies).filter((name) => !imported.some((target) => `${target}/`.startsWith(`${name}/`))),
  ).toEqual([]);
});

test("every unit test file is named for a source file", () => {
  const stems = sources.map(({ path }) => path.replace(/\.tsx?$/, ""));
  const tests = readdirSync(join(ROOT, "test"), { recursive: true }).filter(
    (path) => path.endsWith(".test.js") && !/^(?:project|integration)\//.test(path),
  );
  expect(tests.length).toBeGreaterThan(50);
  expect(tests.filter((path) => !stems.includes(path.replace(/\.test\.js$/, "")))).toEqual([]);
});

test("no two types share a name", () => {
  const declared = sources.flatMap(({ path, text }) =>
    [...text.matchAll(/^(?:export )?(?:abstract )?(?:type|interface|class|enum) (\w+)/gm)].map(([, name]) => ({
      name,
      path,
    })),
  );
  const shared = declared.filter((one) => declared.some((other) => other.name === one.name && other.path !== one.path));
  expect(declared.length).toBeGreaterThan(200);
  expect(shared.map(({ name, path }) => `${name} in ${path}`).sort()).toEqual([]);
});
