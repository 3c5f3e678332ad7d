# yaml-language-server: $schema=./config.schema.json
# inrange's settings. This file is valid as it stands; docs/configuration.md lists every key.
# `inrange check` finds mistakes, and any value can come from the environment instead (INRANGE_MQTT_URL).

mqtt:
  # Home Assistant's broker. It can also be entered on the web page, at http://127.0.0.1:8099/.
  # url: mqtt://homeassistant.local:1883
  # username: inrange
  # password: !secret mqtt_password     # from secrets.yaml, beside this file
  # offline_delay: 30s                  # a restart shorter than this is invisible to Home Assistant

bluetooth:
  driver: auto
  # adapter: hci0

presence:
  stale_timeout: auto # or 90s, 3m, 00:03:00
  # min_rssi: -90                       # a weaker signal does not count as arriving

data_dir: data

# Each person gets one tracker and one room sensor. People and devices can also be added on the web page.
# people:
#   - name: Alex
#     devices: [alex_phone, keys]

# `inrange scan` prints the lines for the devices nearby, to be added at the end of this file.
devices:
  # - name: Keys
  #   mac: C0:00:00:00:00:01
  #
  # - name: Alex's phone
  #   id: alex_phone
  #   irk: !secret alex_irk
  #
  # - name: Car
  #   ibeacon: 00112233-4455-6677-8899-aabbccddeeff-258-772
  #   household: false                  # does not count as someone being home
