// Converts Theengs Gateway's theengsgw.conf.

import { resolve } from "node:path";
import { InputError } from "../../../support/errors.ts";
import { addressIn, brokerUrl, DeviceList, type Importer, login, type Settings } from "../conversion.ts";
import type { InputEntry } from "../input/entry.ts";
import { yaml } from "../input/formats.ts";
import { duration } from "../input/timespan.ts";

function broker(root: InputEntry, folder: string): Settings {
  const [tls, websocket] = [root.at("enable_tls").flag(), root.at("enable_websocket").flag()];
  const ca = tls ? root.at("ca_certs").text() : undefined;
  const url = brokerUrl(root.at("host"), root.at("port"), `${websocket ? "ws" : "mqtt"}${tls ? "s" : ""}`);
  return {
    // The path is the default of Theengs' MQTT client.
    url: websocket ? `${url}/mqtt` : url,
    ...login(root.at("user"), root.at("pass")),
    tls: { ca: ca && resolve(folder, ca), verify: tls && root.at("tls_insecure").flag() ? false : undefined },
    discovery: root.at("discovery").flag() === false ? false : undefined,
    // Older versions had the component at its end.
    discovery_prefix: root
      .at("discovery_topic")
      .text()
      ?.replace(/\/sensor\/?$/, ""),
  };
}

function devicesIn(root: InputEntry) {
  const devices = new DeviceList();
  for (const identity of root.at("identities").members()) {
    const address = addressIn(identity, identity.key);
    const irk = address && (identity.text() ?? identity.note("has no key, so only its address is tracked"));
    // A phone that is paired with this computer shows under that address itself.
    if (address) Object.assign(devices.add(identity, `Phone ${address}`, "mac", address), { irk });
  }
  for (const allowed of root.at("whitelist").items()) {
    const address = addressIn(allowed);
    if (!address || devices.find(address)) continue;
    Object.assign(devices.add(allowed, `Device ${address}`, "mac", address), { household: false });
    allowed.note("may be a sensor, so it has household: false. Remove that if someone carries it");
  }
  return devices.all;
}

export const theengs: Importer = {
  name: "theengs",
  file: {
    names: [/^theengsgw\.conf$/i],
    mark: /"(?:publish_topic|ble_scan_time|tracker_timeout|identities|bindkeys|scanning_mode)"\s*:/,
  },
  ifEmpty: "Theengs lists only the phones that it has keys for. `inrange scan` shows your other devices.",
  convert(input, file) {
    const root = input.read(file, yaml);
    if (!root.has("host") && !root.has("identities"))
      throw new InputError(`${file}: it has neither host nor identities. Name Theengs Gateway's theengsgw.conf.`);
    root.at("bindkeys").leave("inrange reads no encrypted sensors. Home Assistant's own integrations do");
    for (const key of ["ble_scan_time", "ble_time_between_scans"]) root.at(key).leave("inrange scans all the time");
    const devices = devicesIn(root);
    if (devices.length > 0)
      input.report.say("Theengs found other trackers by itself. `inrange scan` shows them, with lines to add.");
    return {
      mqtt: broker(root, input.folder),
      bluetooth: {
        driver: root.at("ble").flag() === false ? "none" : undefined,
        adapter: root.at("adapter").text(),
        scan_mode: root.at("scanning_mode").choice("active", "passive"),
      },
      presence: { stale_timeout: duration(root.at("tracker_timeout"), 1) },
      log: { level: root.at("log_level").text()?.toLowerCase() },
      devices,
    };
  },
};
