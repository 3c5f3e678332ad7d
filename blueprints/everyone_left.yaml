# In the older automation syntax, which every supported release reads.
blueprint:
  name: "inrange: Everyone left"
  description: >-
    Runs once when the last person has left. An outage of the gateway, its radio, the broker or Home Assistant
    never runs it. If everyone left during an outage, it runs once that is known, unless Home Assistant
    itself was restarted in between.
  domain: automation
  input:
    household:
      name: Household sensor
      default: binary_sensor.inrange_anyone_home
      selector:
        entity:
          filter:
            domain: binary_sensor
            device_class: presence
    actions:
      name: Actions
      selector:
        action:

variables:
  household: !input household
trigger:
  - platform: state
    entity_id: !input household
    from: "on"
action:
  # Unavailable and unknown are no verdict, so wait for the next one.
  - wait_template: "{{ states(household) in ['on', 'off'] }}"
  - condition: state
    entity_id: !input household
    state: "off"
  - choose: []
    default: !input actions
mode: parallel
