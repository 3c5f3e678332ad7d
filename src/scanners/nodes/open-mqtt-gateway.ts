import { normalAddress } from "../../advert/address.ts";
import { shortUuid } from "../../advert/fields.ts";
import { THEENGS_KEYS } from "../../advert/readings/node-values.ts";
import { beacon, hex, type NodeFormat, sighting, text } from "./format.ts";
import { openMqttGatewayFilters } from "./open-mqtt-gateway-filters.ts";

/** Theengs Gateway uses the same format, but has no counter. */
export const OPEN_MQTT_GATEWAY: NodeFormat = {
  kind: "openmqttgateway",
  label: "OpenMQTTGateway or Theengs",
  reports: { filter: "+/BTtoMQTT/#", level: 0 },
  status: { filter: "+/LWT", level: 0 },
  // Older firmware has the count of scans among its system figures.
  counters: [
    { filter: "+/BTtoMQTT", level: 0 },
    { filter: "+/SYStoMQTT", level: 0 },
  ],
  counterMs: 120_000,
  // It scans for 10 s, and then rests for 55.
  reportMs: 66_000,
  settings: [
    { filter: "+/BTtoMQTT", level: 0 },
    { filter: "+/commands/MQTTtoBT/config", level: 0 },
  ],
  filters: openMqttGatewayFilters,
  // The firmware also runs RF and infrared gateways, and Theengs keeps its will's topic when it is given another name.
  isScanner: (node) => /theengs|ble/i.test(node) && "maybe",
  counter: ({ scnct }) => (typeof scnct === "number" ? scnct : undefined),
  advert(report) {
    if (report.presence === "absent" || report.state === "offline") return undefined;
    const raw = hex(report.manufacturerdata);
    const decoded = beacon("0215", text(report.uuid), report.major, report.minor, report.txpower);
    const service = shortUuid(text(report.servicedatauuid));
    const fields = {
      name: text(report.name),
      manufacturerData: raw.length >= 2 ? [{ id: raw.readUInt16LE(0), value: raw.subarray(2) }] : decoded,
      serviceData: service === undefined ? [] : [{ id: service, value: hex(report.servicedata) }],
    };
    // With presenceUseBeaconUuid the id is the beacon's, and the address moves to `mac`.
    const address = normalAddress(text(report.mac)) ?? normalAddress(text(report.id));
    const { mac_type } = report;
    const addressType = typeof mac_type !== "number" ? undefined : mac_type % 2 === 1 ? "random" : "public";
    return sighting(report, { address, addressType }, fields, THEENGS_KEYS);
  },
};
