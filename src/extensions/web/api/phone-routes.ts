// The API's routes for the ways to a phone's key.

import { z } from "zod";
import { parseIrk } from "../../../advert/irk.ts";
import { answerSchema, openSchema, statusSchema } from "../../../gateway/pairing/api.ts";
import { pairedPhones } from "../../../scanners/radio/pairing/stored-keys.ts";
import { InputError, messageOf } from "../../../support/errors.ts";
import type { WebContext } from "../context.ts";
import * as answers from "./answers.ts";
import { type ApiRoute, route, typedSetting } from "./route.ts";

function checkKey({ nearby }: WebContext, irk: unknown): answers.KeyCheck {
  try {
    return nearby.tryKey(parseIrk(String(irk)));
  } catch (error) {
    throw new InputError(`This ${messageOf(error)}.`);
  }
}

async function pairedOffers({ home, config, nearby }: WebContext): Promise<answers.Paired> {
  const { phones, problem } = await pairedPhones(config.bluetooth.storage_dir);
  const byAddress = new Map(nearby.list().map((row) => [row.address, row]));
  const offers = phones.map(({ address, name, key }) => {
    const heard = nearby.tryKey(parseIrk(key.reveal())).match ?? byAddress.get(address);
    const listed = [...home.devices.values()].some(({ settings }) => settings.mac?.includes(address));
    return { address, name, heard: heard !== undefined, tracked: listed || heard?.tracked !== undefined };
  });
  return { phones: offers, problem };
}

export function phoneRoutes(context: WebContext): ApiRoute[] {
  const output = statusSchema;
  return [
    route(
      "GET /known-devices",
      { summary: "The phones that Home Assistant or ESPresense already know.", output: z.array(answers.knownDevice) },
      () => context.knownPhones.list(),
    ),
    // This is a POST, so that the key is never in a URL.
    route(
      "POST /irk",
      {
        summary: "Tries a key on what is being heard.",
        input: z.object({ irk: typedSetting }),
        output: answers.keyCheck,
      },
      ({ input }) => checkKey(context, input.irk),
    ),
    route("GET /paired", { summary: "The phones that are paired with this host.", output: answers.paired }, () =>
      pairedOffers(context),
    ),
    route("GET /pairing", { summary: "How far pairing has come.", output }, async () =>
      (await context.pairing()).status(),
    ),
    route(
      "POST /pairing",
      { summary: "Lets a phone pair.", input: openSchema, output, status: 202 },
      async ({ input }) => (await context.pairing()).open(input),
    ),
    route(
      "POST /pairing/answer",
      { summary: "Accepts or refuses the device that asks.", input: answerSchema, output },
      async ({ input }) => (await context.pairing()).answer(input),
    ),
    route("DELETE /pairing", { summary: "Cancels pairing.", output }, async () => (await context.pairing()).cancel()),
  ];
}
