// The API's routes for the scanners' settings, the broker and diagnostics.

import { z } from "zod";
import { adjustScanner } from "../../../engine/settings/scanner-edits.ts";
import { wholeUrl } from "../../../gateway/mqtt/stored-broker.ts";
import { scannerNamed } from "../../../gateway/scanning/retire.ts";
import { showUrl } from "../../../io/mqtt/settings.ts";
import { InputError } from "../../../support/errors.ts";
import { testBroker } from "../broker-test.ts";
import type { WebContext } from "../context.ts";
import * as answers from "./answers.ts";
import { diagnostics } from "./diagnostics.ts";
import { type ApiRoute, Download, route, typed } from "./route.ts";
import { scannerRows } from "./views.ts";

// A scanner's name can hold a slash, so it goes in the body.
const scanner = z.object({ name: typed.optional() });
const setting = typed.nullable().optional();
const adjustment = z.strictObject({
  name: z.string(),
  room: setting,
  rssi_offset: setting.describe("dB added to every signal that it hears."),
  min_rssi: setting.describe("A weaker signal at this scanner, in dBm, does not count as arriving."),
  room_min_rssi: setting.describe("A weaker signal, in dBm, is not in its room."),
  rooms: setting.describe("false: it counts for being home, and never names a room."),
  needed: setting.describe("false: nobody is waited for on its account while it is down."),
});
const brokerFields = z.strictObject({
  url: z.string(),
  username: z.string().optional(),
  password: z
    .string()
    .optional()
    .describe("If it is left out, the stored one is used, but only for the stored address."),
});

async function brokerStatus({ broker, mqtt }: WebContext): Promise<answers.BrokerStatus> {
  const { source } = broker;
  const access = await broker.access().catch(() => undefined);
  const { connected, problem } = mqtt.connection;
  // A path can hold a token, so it is shown only to whoever typed it here, and without its query.
  const url = access && (source === "page" ? wholeUrl(access.url).split("?")[0] : showUrl(access.url));
  const login = source === "embedded" ? undefined : access;
  return { source, url, username: login?.username, has_password: login?.password !== undefined, connected, problem };
}

export function settingsRoutes(context: WebContext): ApiRoute[] {
  const { home, settings, broker, config, clock } = context;
  const adjust = async ({ name, ...fields }: z.output<typeof adjustment>) => {
    await settings.edit((draft) => adjustScanner(draft, scannerNamed(home, name), fields));
    return scannerRows(context);
  };
  const useBroker = async (fields: z.output<typeof brokerFields>) => {
    const access = broker.accessFor(fields);
    const { works, message } = await testBroker(access, config, clock);
    if (!works) throw new InputError(`${message} Nothing was changed.`);
    await broker.use(access);
    return brokerStatus(context);
  };
  const scanners = z.array(answers.scannerRow);
  return [
    route("GET /scanners", { summary: "The scanners.", output: scanners }, () => scannerRows(context)),
    route(
      "PATCH /scanners",
      { summary: "Adjusts a scanner. null takes a setting back.", input: adjustment, output: scanners },
      ({ input }) => adjust(input),
    ),
    route(
      "POST /scanners/retire",
      { summary: "Stops waiting for a scanner.", input: scanner, output: z.object({ name: z.string() }) },
      ({ input }) => ({ name: context.retire(input.name) }),
    ),
    route(
      "POST /start-afresh",
      {
        summary: "Gives up the devices and people that the broker shows, and the hub's files have lost.",
        input: z.object({}),
        output: z.object({ devices: z.array(z.string()).readonly(), people: z.array(z.string()).readonly() }),
      },
      () => context.startAfresh(),
    ),
    route("GET /broker", { summary: "The broker that is in use.", output: answers.broker }, () =>
      brokerStatus(context),
    ),
    route(
      "PUT /broker",
      { summary: "Tests a broker, and moves to it if it works.", input: brokerFields, output: answers.broker },
      ({ input }) => useBroker(input),
    ),
    route("DELETE /broker", { summary: "Goes back to the embedded broker.", output: answers.broker }, async () => {
      await broker.use(undefined);
      return brokerStatus(context);
    }),
    route(
      "POST /broker/test",
      {
        summary: "Tests a broker: without a url, the one in use.",
        input: brokerFields.partial(),
        output: answers.brokerTest,
      },
      async ({ input: { url, ...login } }) =>
        testBroker(url === undefined ? await broker.access() : broker.accessFor({ url, ...login }), config, clock),
    ),
    route(
      "GET /diagnostics",
      { summary: "What a bug report needs, with no keys or passwords.", output: "application/json" },
      async () => {
        const report = await diagnostics(context, await brokerStatus(context));
        return new Download("inrange-diagnostics.json", "application/json", JSON.stringify(report, undefined, 1));
      },
    ),
  ];
}
