import { resolveSettings } from "../dist/engine/settings/resolve.js";
import { Readings } from "../dist/engine/watches/readings.js";
import { Home } from "../dist/gateway/home.js";
import { publishHome } from "../dist/gateway/mqtt/outputs.js";
import { SILENT_LOG } from "../dist/support/log.js";
import { SimulatedClock } from "../dist/support/simulated-clock.js";
import { ADDRESS } from "./away-rules.js";

/** What the publisher hands to the connection about one device, over a simulated hour at home with a changing signal. */
export function messagesPerMinute(config) {
  const clock = new SimulatedClock();
  const home = new Home(clock);
  const unsaved = { state: { keep: () => ({}), changed() {} }, eventStore: { follow() {}, changed() {} } };
  const { retained } = publishHome({
    home,
    readings: new Readings(home),
    config,
    broker: {},
    ...unsaved,
    clock,
    log: SILENT_LOG,
  });
  home.configure(resolveSettings(config));
  const feed = home.attach({ name: "hall", room: "hall", kind: "simulated", check: () => feed.alive() });
  const set = retained.set.bind(retained);
  let messages = 0;
  retained.set = (topic, payload, ...rest) => {
    if (clock.now() > 0 && /devices\/|inrange_/.test(topic) && retained.payloadOf(topic) !== payload) messages++;
    set(topic, payload, ...rest);
  };
  for (let second = 0; second <= 3600; second++) {
    clock.advanceTo(second * 1000);
    feed.advert({ address: ADDRESS, rssi: -60 - (second % 23), data: Buffer.alloc(0) });
  }
  return messages / 60;
}
