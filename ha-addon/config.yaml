name: inrange
version: 1.0.0
slug: inrange
description: Tells Home Assistant who is home, from Bluetooth adverts
arch: [aarch64, amd64]
# The only privilege: BlueZ, which Home Assistant uses too, is reached over D-Bus.
host_dbus: true
services: ["mqtt:want"]
map:
  - type: addon_config
    read_only: true
ingress: true
ingress_port: 8099
panel_icon: mdi:home-account
# For metrics.port, and closed until the user gives it a port of the host.
ports:
  8000/tcp: null
ports_description:
  8000/tcp: Prometheus metrics, if metrics.port is 8000
watchdog: http://[HOST]:[PORT:8099]/healthz
options:
  devices: []
  presence:
    stale_timeout: auto
  bluetooth: {}
  mqtt:
    offline_delay: 30s
  log:
    level: info
schema:
  devices:
    - name: str
      id: match(^[a-z0-9_]*$)?
      mac: str?
      irk: password?
      ibeacon: str?
      altbeacon: str?
      eddystone: str?
      advertised_name: str?
      classic: str?
      stale_timeout: str?
      household: bool?
  presence:
    stale_timeout: str
    min_rssi: int(-127,-1)?
  bluetooth:
    adapter: str?
  mqtt:
    url: str?
    username: str?
    password: password?
    base_topic: str?
    offline_delay: str
  log:
    level: list(debug|info|warn|error)
