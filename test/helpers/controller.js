import { closeSync, rmSync, symlinkSync, writeSync } from "node:fs";
import { createRequire } from "node:module";
import { ReadStream } from "node:tty";

const pty = createRequire(import.meta.url)("@lydell/node-pty/requireBinary.js").requireBinary("pty.node");

const KINDS = { connectable: [0, 0x13], scannable: [2, 0x12], beacon: [3, 0x10], response: [4, 0x1b] };
const RESET = 0x0c03;
export const INQUIRY = 0x0401;
export const CANCEL_INQUIRY = 0x0402;
export const NAME_REQUEST = 0x0419;
const PAGE_TIMEOUT = 0x04;
const UNKNOWN_COMMAND = 0x01;
const DISALLOWED = 0x0c;

const event = (code, ...body) => {
  const bytes = Buffer.concat(body.map((part) => Buffer.from(part)));
  return Buffer.concat([Buffer.of(4, code, bytes.length), bytes]);
};
const reversed = (address) => Buffer.from(address.replaceAll(":", ""), "hex").reverse();

/** An LE advertising report as a controller sends it. `eventType` is a literal extended event type. */
export function report(extended, address, { rssi = -60, data = "020106", kind = "beacon", type = 1, eventType } = {}) {
  const bytes = Buffer.from(data, "hex");
  const [legacyType, extendedType] = KINDS[kind];
  if (!extended) return event(0x3e, [2, 1, legacyType, type], reversed(address), [bytes.length], bytes, [rssi & 0xff]);
  const radio = [1, 0, 0xff, 127, rssi & 0xff, 0, 0, 0, 0, 0, 0, 0, 0, 0, bytes.length];
  return event(0x3e, [0x0d, 1, eventType ?? extendedType, 0, type], reversed(address), radio, bytes);
}

/** A Bluetooth controller on a pseudo-terminal, which unmodified noble drives through its UART driver. */
export class VirtualController {
  address = "00:1A:7D:00:00:01";
  scanning = false;
  active = false;
  /** While set, commands get no answer. */
  muted = false;
  /** While set, it answers commands but hears nothing. */
  deaf = false;
  /** Opcode to the status that refuses it. */
  refusals = new Map();
  /** The opcode of every command received. */
  commands = [];
  /** Classic address to the name that it answers with, or to the status that its page fails with. */
  phones = new Map();
  /** Classic addresses in pairing mode, each with its major device class. */
  discoverable = new Map();
  /** The address of every name request. */
  pages = [];
  /** While set, name requests are accepted and never finished. */
  pagesHang = false;
  /** Decides when an inquiry ends. It may return the function that calls that off. */
  duringInquiry = (_ms, finish) => void finish();
  /** Set while an inquiry runs, during which it hears no advert. */
  inquiring = undefined;
  onIgnored = () => {};

  /** `path` becomes a link to the terminal, so that the controller can be unplugged and plugged in again. */
  constructor(path, { extended = false } = {}) {
    this.path = path;
    this.extended = extended;
    this.plug();
  }

  plug() {
    const { master, slave, pty: name } = pty.open(80, 24);
    // Held open, or reading the master fails whenever no host has the port.
    this.slave = slave;
    this.master = master;
    this.backlog = [];
    this.port = new ReadStream(master).on("error", () => {});
    let pending = Buffer.alloc(0);
    this.port.on("data", (chunk) => {
      pending = Buffer.concat([pending, chunk]);
      while (pending.length >= 4 && (pending[0] !== 1 || pending.length >= 4 + pending[3])) {
        const end = pending[0] === 1 ? 4 + pending[3] : 1;
        if (end > 1) this.command(pending.readUInt16LE(1), pending.subarray(4, end));
        pending = pending.subarray(end);
      }
    });
    symlinkSync(name, this.path);
  }

  unplug() {
    if (!this.port) return;
    rmSync(this.path, { force: true });
    this.port.destroy();
    closeSync(this.slave);
    this.port = undefined;
    this.scanning = false;
  }

  /** The scan stops, and the host is not told. */
  stall() {
    this.scanning = false;
  }

  count(...opcodes) {
    return this.commands.filter((opcode) => opcodes.includes(opcode)).length;
  }

  get resets() {
    return this.count(RESET);
  }

  get scanStarts() {
    return this.count(0x200b, 0x2041);
  }

  /** Like a radio, it drops what it is not listening for. Returns whether the advert was passed on. */
  advertise(address, options = {}) {
    if (this.deaf || this.inquiring) return false;
    // A real controller's buffer is small too.
    if (!this.scanning || this.backlog.length > 10_000 || (options.kind === "response" && !this.active)) return false;
    this.send(report(this.extended, address, options));
    return true;
  }

  /** Never blocks, as a stream on a terminal would: the host may be in this process, or stopped. */
  send(bytes) {
    if (!this.port) return;
    if (this.backlog.push(bytes) === 1) this.drain(this.backlog);
  }

  drain(backlog) {
    while (backlog.length > 0 && backlog === this.backlog && this.port) {
      try {
        const written = writeSync(this.master, backlog[0]);
        if (written < backlog[0].length) backlog[0] = backlog[0].subarray(written);
        else backlog.shift();
      } catch (error) {
        if (error.code !== "EAGAIN") throw error;
        setTimeout(() => this.drain(backlog), 1);
        return;
      }
    }
  }

  command(opcode, parameters) {
    this.commands.push(opcode);
    if (this.muted) return this.onIgnored();
    if (opcode === NAME_REQUEST || opcode === INQUIRY) return this.classic(opcode, parameters);
    const [status, result = []] = this.refusals.has(opcode)
      ? [this.refusals.get(opcode)]
      : this.execute(opcode, parameters);
    this.send(event(0x0e, [1, opcode & 0xff, opcode >> 8, status], result));
  }

  classic(opcode, parameters) {
    const status = this.refusals.get(opcode) ?? 0;
    this.send(event(0x0f, [status, 1, opcode & 0xff, opcode >> 8]));
    if (status !== 0) return;
    if (opcode === INQUIRY) {
      for (const [address, major] of this.discoverable)
        this.send(event(0x22, [1], reversed(address), [1, 0, 0, major, 0, 0, 0, 0xc0]));
      this.inquiring = this.duringInquiry(parameters[3] * 1280, () => {
        this.inquiring = undefined;
        this.send(event(0x01, [0]));
      });
      return;
    }
    const target = parameters.subarray(0, 6);
    const address = Buffer.from(target).reverse().toString("hex").toUpperCase().match(/../g).join(":");
    this.pages.push(address);
    if (this.pagesHang) return;
    const reply = this.phones.get(address) ?? PAGE_TIMEOUT;
    const name = Buffer.alloc(248);
    if (typeof reply === "string") name.write(reply);
    this.send(event(0x07, [typeof reply === "string" ? 0 : reply], target, name));
  }

  execute(opcode, parameters) {
    const [setParameters, enable] = this.extended ? [0x2041, 0x2042] : [0x200b, 0x200c];
    switch (opcode) {
      case CANCEL_INQUIRY:
        this.inquiring?.();
        this.inquiring = undefined;
        return [0];
      case RESET:
        this.scanning = false;
        return [0];
      case setParameters:
        if (this.scanning) return [DISALLOWED];
        this.active = parameters[this.extended ? 3 : 0] === 1;
        return [0];
      case enable:
        this.scanning = parameters[0] === 1;
        this.filtersDuplicates = parameters[1] === 1;
        return [0];
      case 0x1001:
        return [0, [9, 0, 0, 9, 0xff, 0xff, 0, 0]];
      case 0x1009:
        return [0, [...reversed(this.address)]];
      case 0x2003:
        return [0, [1, this.extended ? 0x10 : 0, 0, 0, 0, 0, 0, 0]];
      default:
        return [[0x0c01, 0x0c6d, 0x2001].includes(opcode) ? 0 : UNKNOWN_COMMAND];
    }
  }
}
