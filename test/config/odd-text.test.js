import { expect, test } from "vitest";
import { M } from "../helpers/adverts.js";
import { keysWith, load, mistakes } from "../helpers/config.js";

const password = (value) => `mqtt:\n  password: ${value}`;
const rule = (action) => `rules:\n  - do:\n      ${action}`;

test.each([
  [
    keysWith("advertised_name: “Tag”"),
    /config.yaml:3:5 {2}devices\[0\].advertised_name: has curly quotes \(“, U\+201C\)/,
  ],
  [keysWith("advertised_name: [„Tag“]"), /curly quotes \(„/],
  [password("‘hunter2’"), /:2:3 {2}mqtt.password: has curly quotes/],
  [password("hunter2\u00a0"), /mqtt.password: has a no-break space \(U\+00A0\)/],
  [keysWith("advertised_name: \u200bTag"), /has a zero-width space/],
  [rule("run: echo\u00a0hello"), /:3:7 .*has a no-break space/],
  [rule("shell: notify-send “hello there” now"), /has curly quotes/],
  [rule("run: [ls, –l]"), /has a long dash/],
  [password('"!secret mqtt_password"'), /taken as typed. Write !secret mqtt_password without them/],
  [password(`\${MQTT_PASSWORD}`), /taken as typed, and not from the environment. Write !env MQTT_PASSWORD/],
  [keysWith("advertised_name: Tag”"), /curly quotes/],
  [password("$mqtt_password"), /taken as typed/],
  [password("'!env hunter2'"), /Write !env NAME without them/],
  [rule("run: echo\u2003hello"), /has an unusual space \(U\+2003\)/],
  [password("hunter2\u200d"), /has an invisible character \(U\+200D\)/],
  [password("＂hunter2＂"), /curly quotes/],
  [password("´hunter2´"), /curly quotes/],
  [password('"!env_var  PW hunter2"'), /Write !env_var PW without them/],
  [password('"%MQTT_PASSWORD%"'), /Write !env MQTT_PASSWORD/],
  [password('"{{ hunter2 }}"'), /no template or command is filled in/],
  [password("$(cat /run/hunter2)"), /no template or command is filled in/],
  [keysWith(`advertised_name: ${M}`), /:3:5 .*looks like an address.*under mac/],
  [password("$HUNTER2"), /taken as typed.*write !env NAME/],
])("%j gets a warning with its line", (text, warning) => {
  const { warnings } = load(text);
  expect(warnings).toEqual([expect.stringMatching(warning)]);
  expect(warnings.join()).not.toMatch(/hunter2/i);
});

test.each([
  keysWith("advertised_name: Alex’s iPhone"),
  keysWith('advertised_name: "Apple\\u00a0Watch"'),
  password("pa$$word"),
  keysWith("advertised_name: Tag 👩\u200d🔬"),
  keysWith("advertised_name: 山田\u3000太郎"),
  keysWith("advertised_name: iPad 11”"),
  rule(`shell: say "he is “here”"`),
  password("'!hunter2'"),
  `sensors: [{name: Load, shell: 'echo \${HOME}'}]`,
])("%j is left alone", (text) => expect(load(text).warnings).toEqual([]));

test("a secret is looked at where it was typed, and only if it is used", () => {
  const files = { "secrets.yaml": "other: “a”\nbroker: “hunter2”" };
  expect(load(password("!secret broker"), { files }).warnings).toEqual([
    expect.stringMatching(/secrets.yaml:2:1 {2}broker: has curly quotes/),
  ]);
});

test("a value that is refused is shown with what is odd about it", () => {
  expect(mistakes(keysWith(`mac: “${M}”`))).toEqual([
    expect.stringMatching(/is not an address/),
    expect.stringMatching(/has curly quotes/),
  ]);
});
