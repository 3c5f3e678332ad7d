import { chromium } from "playwright-core";

const URL = "http://127.0.0.1:8123";

/** What Core needs in its configuration to serve its own frontend. */
export const FRONTEND = { frontend: {}, history: {}, logbook: {}, recorder: { commit_interval: 1 } };

/** Opens Home Assistant's own frontend as its owner. With `PICTURES` set to a folder, `picture` saves the screen there. */
export async function openFrontend(core) {
  await core.request("/api/onboarding/core_config", {});
  await core.request("/api/onboarding/analytics", {});
  await core.request("/api/onboarding/integration", { client_id: `${URL}/`, redirect_uri: `${URL}/` });
  const browser = await chromium.launch({
    executablePath: process.env.CHROMIUM ?? "/usr/bin/chromium",
    args: ["--no-proxy-server"],
  });
  const context = await browser.newContext({ serviceWorkers: "block", viewport: { width: 1280, height: 900 } });
  const tokens = { hassUrl: URL, clientId: `${URL}/`, access_token: core.token, expires: Date.now() + 1_000_000 };
  await context.addInitScript((text) => localStorage.setItem("hassTokens", text), JSON.stringify(tokens));
  const page = await context.newPage();
  page.setDefaultTimeout(90_000);
  return {
    page,
    visit: (path) => page.goto(URL + path),
    sees: (text) => page.getByText(text).filter({ visible: true }).first().waitFor(),
    picture: (name) =>
      process.env.PICTURES && page.screenshot({ path: `${process.env.PICTURES}/${name}.png`, animations: "disabled" }),
    close: () => browser.close(),
  };
}
