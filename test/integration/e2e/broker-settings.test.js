import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync, statSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { M } from "../../helpers/adverts.js";
import { freePort } from "../../helpers/mosquitto.js";
import { mosquitto, site } from "../../helpers/rig.js";
import { scratch } from "../../helpers/scratch.js";

const LOGIN = { username: "inrange", password: "open-sesame" };

async function standalone() {
  const passwords = join(scratch(), "passwords");
  execFileSync("mosquitto_passwd", ["-b", "-c", passwords, LOGIN.username, LOGIN.password]);
  const broker = await mosquitto([`password_file ${passwords}`], ["-u", LOGIN.username, "-P", LOGIN.password]);
  const home = site(undefined, { mqtt: { embedded: { port: await freePort() } } });
  home.inRange.set(M, {});
  home.start();
  const answers = [];
  const api = async (method, path, body) => {
    const options = { method, headers: { "content-type": "application/json" }, body: JSON.stringify(body) };
    answers.push(await (await fetch(`${await home.http()}/api/${path}`, options)).json());
    return answers.at(-1);
  };
  return { broker, observer: await broker.observe(), home, api, answers };
}

test("a broker that is entered is tested, used at once and after a restart, and the config still wins", async () => {
  const { broker, observer, home, api, answers } = await standalone();
  const config = readFileSync(home.file, "utf8");
  const { url } = broker;
  expect(await api("POST", "broker/test", { url, ...LOGIN, password: "wrong" })).toEqual({
    works: false,
    message: expect.stringMatching(/refused the login. Check the user name/),
  });
  expect((await api("PUT", "broker", { url })).error).toMatch(/Nothing was changed/);
  expect(await api("PUT", "broker", { url, ...LOGIN })).toMatchObject({ source: "page", has_password: true });
  await observer.sees("inrange/devices/keys/state", "home");
  expect((await api("GET", "overview")).problems).toEqual([]);
  expect([readFileSync(home.file, "utf8"), statSync(join(home.folder, "data/broker.json")).mode & 0o777]).toEqual([
    config,
    0o600,
  ]);

  await home.program.stop();
  await observer.sees("inrange/bridge/state", "offline");
  home.start();
  await observer.sees("inrange/bridge/state", "online");
  await api("GET", "diagnostics");
  expect(JSON.stringify(answers) + home.program.output).not.toContain(LOGIN.password);

  const other = await mosquitto();
  await home.program.stop();
  home.configure({ mqtt: { url: other.url } });
  home.start();
  await (await other.observe()).sees("inrange/bridge/state", "online");
  expect((await api("PUT", "broker", { url, ...LOGIN })).error).toMatch(/set in the config/);
  expect((await api("POST", "broker/test", { url })).error).toMatch(/set in the config/);
});

test("the stored password goes to the stored address, and to no other", async () => {
  const { broker, observer, api } = await standalone();
  await api("PUT", "broker", { url: broker.url, ...LOGIN });
  await observer.sees("inrange/bridge/state", "online");
  let received = "";
  const listener = createServer((socket) =>
    socket.once("data", (bytes) => {
      received += bytes;
      socket.destroy();
    }),
  );
  await once(listener.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => listener.close());
  const elsewhere = `127.0.0.1:${listener.address().port}`;

  expect((await api("POST", "broker/test", { url: broker.url, username: LOGIN.username })).works).toBe(true);
  for (const [method, path] of [
    ["POST", "broker/test"],
    ["PUT", "broker"],
  ]) {
    for (const body of [
      { url: elsewhere, username: "inrange" },
      { url: `mqtt://inrange@${elsewhere}` },
      { url: broker.url.replace("mqtt", "ws"), username: "inrange" },
    ])
      expect((await api(method, path, body)).error).toMatch(/stored password is not sent/);
    await api(method, path, { url: elsewhere });
  }
  expect([received.includes("MQTT"), received.includes(LOGIN.password)]).toEqual([true, false]);

  expect((await api("DELETE", "broker")).source).toBe("embedded");
  await observer.sees("inrange/bridge/state", "offline");
});
