# A Kea DHCPv4 server's address pools and packets.
# URL: http://127.0.0.1:8000
# Enable: `control-socket` in kea-dhcp4.conf, and kea-ctrl-agent with that socket under `control-sockets.dhcp4`.
# Rights: the agent's user as `basic_auth`, if it has one. The commands are `statistic-get-all` and `config-get`. The
#   second tells the subnets; its reply also has any database's password, so take care with `probe --save`.
# Tried: 2.2.0, live.
# Differs: the names are those of mweinelt/kea-exporter. Counts that only grow are counters here and gauges there.
#   DHCPv6 and the series of single pools are left out.
interval: 15s # Kea logs each command
requests:
  stats:
    url: .
    body: {command: statistic-get-all, service: [dhcp4]}
    require: $.0.arguments.pkt4-received != null
  config:
    url: .
    body: {command: config-get, service: [dhcp4]}
    require: $.0.arguments.Dhcp4 != null

# A statistic is a list of [value, time], the newest first.
metrics:
  - name: kea_dhcp4_packets_received_total
    path: 'stats.0.arguments.{~"^pkt4-(?<operation>[a-z]+)-received$"}.0.0'
    type: counter
    help: Packets received, by kind.
  - {name: kea_dhcp4_packets_received_total, path: stats.0.arguments.pkt4-parse-failed.0.0, type: counter, labels: {operation: parse-failed}}
  - {name: kea_dhcp4_packets_received_total, path: stats.0.arguments.pkt4-receive-drop.0.0, type: counter, labels: {operation: drop}}
  - name: kea_dhcp4_packets_sent_total
    path: 'stats.0.arguments.{~"^pkt4-(?<operation>[a-z]+)-sent$"}.0.0'
    type: counter
    help: Packets sent, by kind.
  - name: kea_dhcp4_addresses_total
    path: 'stats.0.arguments.{~"^subnet\\[(?<subnet_id>\\d+)\\]\\.total-addresses$"}.0.0'
    labels_from: &subnet
      subnet:
        expr: >-
          $.config.0.arguments.Dhcp4.subnet4.*[id == {subnet_id}].subnet
          ?? $.config.0.arguments.Dhcp4.shared-networks.*.subnet4.*[id == {subnet_id}].subnet
    help: Addresses in the subnet's pools.
  - name: kea_dhcp4_addresses_assigned_total
    path: 'stats.0.arguments.{~"^subnet\\[(?<subnet_id>\\d+)\\]\\.assigned-addresses$"}.0.0'
    labels_from: *subnet
    help: Addresses that are leased or declined.
  - name: kea_dhcp4_addresses_declined_total
    path: 'stats.0.arguments.{~"^subnet\\[(?<subnet_id>\\d+)\\]\\.declined-addresses$"}.0.0'
    labels_from: *subnet
    help: Addresses set aside because a client found them in use.
  - name: kea_dhcp4_addresses_reclaimed_total
    path: 'stats.0.arguments.{~"^subnet\\[(?<subnet_id>\\d+)\\]\\.reclaimed-leases$"}.0.0'
    type: counter
    labels_from: *subnet
    help: Expired leases taken back.
  - name: kea_dhcp4_allocations_failed_total
    path: 'stats.0.arguments.{~"^subnet\\[(?<subnet_id>\\d+)\\]\\.v4-allocation-fail-(?<context>.+)$"}.0.0'
    type: counter
    labels_from: *subnet
    help: Times that no address was found for a client, by cause.

monitors:
  - name: subnet_full
    path: config.0.arguments.Dhcp4.subnet4.*[pools.length > 0]
    expr: >-
      $.stats.0.arguments.{__k}[{__k} == concat("subnet[", ^.id, "].assigned-addresses")].0.0
      / $.stats.0.arguments.{__k}[{__k} == concat("subnet[", ^.id, "].total-addresses")].0.0
    labels_from: {subnet: subnet}
    gauge: {high: 0.85, low: 0.8}
    critical: {high: 0.95, low: 0.9}
    annotations:
      summary: The subnet's pools are nearly used up, after which new clients get no address.
      action: Widen the pools, or shorten valid-lifetime so that clients that have left give theirs back sooner.
  # Kea fills the subnets of a shared network one after another, so the emptiest one counts.
  - name: network_full
    path: config.0.arguments.Dhcp4.shared-networks.*.subnet4.*[pools.length > 0]
    expr: >-
      $.stats.0.arguments.{__k}[{__k} == concat("subnet[", ^.id, "].assigned-addresses")].0.0
      / $.stats.0.arguments.{__k}[{__k} == concat("subnet[", ^.id, "].total-addresses")].0.0
    labels_from: {network: ^.name}
    aggregate: min
    gauge: {high: 0.85, low: 0.8}
    critical: {high: 0.95, low: 0.9}
    annotations:
      summary: Every subnet of the shared network is nearly used up, after which new clients get no address.
      action: Add a subnet, widen the pools, or shorten valid-lifetime.
  - name: allocation_failures
    path: stats.0.arguments.v4-allocation-fail.0.0
    optional: true # before 2.2
    counter: {threshold: 1, difference: true}
    keep_firing_for: 5m
    annotations:
      summary: A client asked for an address and got none.
      action: Kea's log gives the cause under ALLOC_ENGINE_V4_ALLOC_FAIL. It is a full pool, or a class that no pool admits.
  - name: declined
    path: stats.0.arguments.declined-addresses.0.0
    gauge: {high: 10, low: 5}
    annotations:
      summary: Clients found many offered addresses already in use, and Kea has set those aside.
      action: Look for a second DHCP server, or for devices with fixed addresses inside a pool.
