import { M, OTHER } from "./adverts.js";
import { ask } from "./api.js";

export const [PHONE, WATCH] = [M, OTHER];
export const DEVICES = [
  { name: "Phone", mac: PHONE },
  { name: "Watch", mac: WATCH },
];
export const ALEX = { devices: DEVICES, people: [{ name: "Alex", devices: ["phone", "watch"] }] };

export const ofPerson = (world, leaf, id = "alex") => world.broker.changes(`inrange/people/${id}/${leaf}`);

/** The journal's entries, oldest first. */
export async function story(world, query = "") {
  return (await ask(world, "GET", `/api/activity?${query}`)).json.entries.reverse();
}

export const titles = async (world, query) => (await story(world, query)).map(({ title }) => title);
