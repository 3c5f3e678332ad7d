import { expect, test } from "vitest";
import { imported } from "../../../helpers/import.js";

test("bt_monitor's file keeps a digits-only password as typed", () => {
  const file = "mqtt: {host: broker.example, user: me, password: 0123, publisher_id: garage, command_topic: ask}";
  const { config } = imported("bt_monitor", { "c.yaml": file }, "c.yaml");
  expect(config.mqtt.password.reveal()).toBe("0123");
  expect(config.compat.bt_monitor).toEqual({ topic: "bt_monitor", publisher_id: "garage", command_topic: "ask" });
});
