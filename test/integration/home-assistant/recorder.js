import { execFileSync } from "node:child_process";
import { join } from "node:path";

const QUERY = `import json, sqlite3, sys
print(json.dumps(sqlite3.connect(sys.argv[1], uri=True).execute(
    "SELECT states_meta.entity_id, state, last_updated_ts FROM states JOIN states_meta USING (metadata_id) ORDER BY state_id"
).fetchall()))`;

/** Every row that the recorder has stored, as `{ entity, state, at }` with `at` in Unix milliseconds. */
export function recordedRows({ folder, root }) {
  const database = `file:${join(folder, "home-assistant_v2.db")}?mode=ro`;
  const output = execFileSync(join(root, "bin/python"), ["-I", "-c", QUERY, database]);
  return JSON.parse(output).map(([entity, state, seconds]) => ({ entity, state, at: 1000 * seconds }));
}
