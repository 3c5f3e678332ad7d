// The cause and the cure of each fault of a Home Assistant scanner, in the words of its own make.

export type ProxyFault = "disconnected" | "failed" | "silent";

export const NOT_FORWARDED =
  "Home Assistant has stopped forwarding it. Check that Home Assistant is running, and that its inrange and MQTT " +
  "integrations are loaded. If you have removed this proxy, retire it.";

export const STUCK_CONNECTING =
  "It has been connecting to a Bluetooth device for minutes, and does not listen meanwhile. Restart it, and bring that " +
  "device within its reach.";

const OTHER: Record<ProxyFault, string> = {
  disconnected: "Home Assistant has lost its connection to it. Check its power and its network.",
  failed: "Its Bluetooth scan has stopped. Restart it.",
  silent: "Check its power and its network, and restart it.",
};

const BY_MAKE = new Map<string | undefined, Record<ProxyFault, string>>([
  [
    "esphome",
    {
      disconnected:
        "Home Assistant has lost its connection to it. Check its power and its Wi-Fi, and that it is enabled in the " +
        "ESPHome integration.",
      failed:
        "ESPHome reports that its Bluetooth scan has stopped. Restart it, and look for esp32_ble_tracker in its log.",
      silent:
        "Check its power and its Wi-Fi, and restart it. An ESPHome proxy serves one client, so stop any other that " +
        "uses its bluetooth_proxy.",
    },
  ],
  [
    "shelly",
    {
      disconnected:
        "Home Assistant has lost its connection to it. Check its power and its Wi-Fi, and its Bluetooth scanner mode " +
        "in the Shelly integration.",
      failed: "Its Bluetooth scan has stopped. Reload it in the Shelly integration.",
      silent: "Check its power and its Wi-Fi, and reload it in the Shelly integration.",
    },
  ],
  [
    "adapter",
    {
      disconnected:
        "Home Assistant has lost this adapter. Plug it in again, and reload it in the Bluetooth integration.",
      failed: "Its scan has stopped. Reload it in Home Assistant's Bluetooth integration.",
      silent: "Reload it in Home Assistant's Bluetooth integration.",
    },
  ],
]);

export function proxyProblem(make: string | undefined, fault: ProxyFault): string {
  const words = (BY_MAKE.get(make) ?? OTHER)[fault];
  return fault === "silent" ? `It hears nothing at all. ${words}` : words;
}
