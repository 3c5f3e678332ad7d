// The page's entry point: the header, the banners for problems, and the view that the URL's hash names.

import { render } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import { ActivityView } from "./activity.tsx";
import { Banners } from "./banners.tsx";
import { DeviceView } from "./device.tsx";
import { HomeView } from "./home.tsx";
import { Icon, type IconName } from "./icons.tsx";
import { type Live, useLive } from "./live.ts";
import { NearbyView } from "./nearby.tsx";
import { PersonView } from "./person.tsx";
import { PhonesView } from "./phones.tsx";
import { RoomsView } from "./rooms.tsx";
import { ScannersView } from "./scanners.tsx";
import { SettingsView } from "./settings.tsx";
import { isFirstVisit, SetupView } from "./setup.tsx";
import { WalkView } from "./walk.tsx";

/** Each tab, with the views that belong under it. */
const TABS = {
  Home: ["", "device", "person"],
  Activity: ["activity"],
  Rooms: ["rooms", "walk"],
  Nearby: ["nearby", "phones"],
  Scanners: ["scanners"],
  Settings: ["settings"],
};

function useRoute(): string[] {
  const [hash, setHash] = useState(location.hash);
  useEffect(() => addEventListener("hashchange", () => setHash(location.hash)), []);
  return hash.split("/").slice(1);
}

function View({ view, id, live: { overview, nearby } }: { view: string; id: string; live: Live }) {
  if (!overview) return <p class="quiet">Connecting…</p>;
  switch (view) {
    case "person":
      return <PersonView key={id} id={id} overview={overview} />;
    case "device":
      return <DeviceView key={id} id={id} overview={overview} />;
    case "activity":
      return <ActivityView id={id} overview={overview} />;
    case "rooms":
      return <RoomsView overview={overview} />;
    case "walk":
      return <WalkView key={id} id={id} overview={overview} />;
    case "nearby":
      return <NearbyView rows={nearby} owner={id} overview={overview} />;
    case "phones":
      return <PhonesView owner={id} overview={overview} />;
    case "scanners":
      return <ScannersView overview={overview} />;
    case "settings":
      return <SettingsView overview={overview} />;
    default:
      return isFirstVisit(overview) ? <SetupView overview={overview} /> : <HomeView overview={overview} />;
  }
}

function App() {
  const [view = "", id = ""] = useRoute();
  const live = useLive(view === "nearby");
  const main = useRef<HTMLElement>(null);
  const visited = useRef(false);
  const tab = Object.entries(TABS).find(([, views]) => views.includes(view))?.[0] ?? "Home";

  const subjects = { person: live.overview?.people, device: live.overview?.devices }[view];
  const title = subjects?.find((one) => one.id === id)?.name ?? tab;

  useEffect(() => {
    document.title = `${title} · inrange`;
  }, [title]);
  useEffect(() => {
    // Focus moves to the new view, so that a keyboard or a screen reader goes on from there as it would after a page
    // load.
    if (visited.current) main.current?.focus({ preventScroll: true });
    visited.current = true;
    scrollTo(0, 0);
  }, [view, id]);

  return (
    <>
      <header>
        <span class="brand">
          <img src="icon.svg" alt="" width="26" height="26" />
          <span>inrange</span>
        </span>
        <nav aria-label="Views">
          {Object.entries(TABS).map(([name, [path]]) => (
            <a key={name} href={`#/${path}`} aria-current={name === tab ? "page" : undefined}>
              <Icon name={name.toLowerCase() as IconName} />
              {name}
            </a>
          ))}
        </nav>
      </header>
      <main ref={main} tabIndex={-1}>
        <Banners live={live} view={view} />
        <div class={live.stale ? "view stale" : "view"}>
          <View view={view} id={id} live={live} />
        </div>
      </main>
    </>
  );
}

render(<App />, document.body);
