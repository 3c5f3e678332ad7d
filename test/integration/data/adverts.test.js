import { expect, test } from "vitest";
import { normalAddress } from "../../../src/advert/address.ts";
import { eddystoneFrame } from "../../../src/advert/beacons.ts";
import { DeviceMatcher } from "../../../src/advert/device-matcher.ts";
import { parseFields } from "../../../src/advert/fields.ts";
import { ReportReader } from "../../../src/advert/hci-reports.ts";
import { beaconsIn } from "../../../src/advert/identity.ts";
import { parseIrk } from "../../../src/advert/irk.ts";
import { inrange, jsonLines } from "../../helpers/cli.js";
import { scratch } from "../../helpers/scratch.js";
import { sample, sampleLines, vectorData } from "../../helpers/shared-data.js";

function decode(vector) {
  if (vector.kind === "rpa") {
    const matcher = new DeviceMatcher([vector], ({ irk }) => ({ irk: [parseIrk(irk)] }));
    return { resolves: matcher.identify({ address: normalAddress(vector.address) }).length === 1 };
  }
  let advert = { data: vectorData(vector) };
  const keep = (read) => {
    advert = read;
  };
  if (vector.hciEvent) new ReportReader(keep).read(Buffer.from(vector.hciEvent, "hex"), 1);
  const fields = parseFields(advert.data);
  if (vector.kind.startsWith("eddystone")) return eddystoneFrame(fields);
  const beacon = beaconsIn(fields).find(({ kind }) => vector.kind.endsWith(kind));
  if (!beacon) return null;
  const [major, minor] = beacon.id.slice(37).split("-").map(Number);
  // inrange has no use for AltBeacon's vendor byte or an implausible power, so they are read here from the parsed field.
  const [{ id: companyId, value }] = fields.manufacturerData;
  return {
    ...advert,
    uuid: beacon.id.slice(0, 36),
    major,
    minor,
    txPower: beacon.powerAt1m ?? value.readInt8(22),
    companyId,
    reserved: value[23],
  };
}

test.each(sampleLines("adverts/beacons.jsonl"))("$kind: $source", (vector) => {
  expect({ decoded: decode(vector) }).toMatchObject({ decoded: vector.expected });
});

test.each(["android-extended", "android-legacy-busy", "android-legacy-multireport"])(
  "%s reads as btmon reads it",
  async (name) => {
    const { stdout, stderr } = await inrange(["scan", "--json", "--from", sample(`captures/${name}.btsnoop`)], {
      cwd: scratch(),
    }).exited;
    const read = jsonLines(stdout).map(({ address, address_type, rssi }) => ({
      address,
      addressType: address_type,
      rssi,
    }));
    expect(read).toEqual(sampleLines(`captures/${name}.expected.jsonl`));
    expect(stderr).toBe("");
  },
);
