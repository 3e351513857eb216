# Alert rules for Hoistway. Name this file under rule_files in prometheus.yml.
# Only the active controller of a set exports a group's gauges, so a standby raises nothing for it.
groups:
  - name: hoistway
    rules:
      - alert: HoistwayLongWait
        expr: hoistway_oldest_call_seconds > 120
        labels: {severity: warning}
        annotations:
          summary: A hall call in {{ $labels.group }} has been lit for over two minutes.
          description: hoistway status shows which call it is, and hoistway explain says why.

      # A reserved car is doing its job, so it does not count as out.
      - alert: HoistwayCarsOut
        expr: 0 < hoistway_cars_in_service < (hoistway_cars - hoistway_cars_reserved or hoistway_cars)
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: Some cars of {{ $labels.group }} have been out of service for ten minutes.
          description: hoistway events --notable says why, and who took any out.

      # In fire recall no car is in service, and none should be.
      - alert: HoistwayNoCarInService
        expr: hoistway_cars_in_service == 0 unless hoistway_fire_recall == 1
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: No car of {{ $labels.group }} can answer a call.
          description: hoistway events --notable says why, and who took any out.

      - alert: HoistwayButtonStuck
        expr: hoistway_stuck_buttons > 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: A hall button in {{ $labels.group }} keeps pressing itself.
          description: hoistway status shows which.

      - alert: HoistwayStoreFailing
        expr: hoistway_store_healthy == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: The controller at {{ $labels.instance }} cannot store calls.
          description: Its log gives the cause.

      - alert: HoistwayOperatorNeeded
        expr: hoistway_alerts > 0
        labels: {severity: critical}
        annotations:
          summary: Something that was stored for {{ $labels.group }} may have been lost.
          description: hoistway status shows the alert, and hoistway clear-alerts takes it down.

      - alert: HoistwayJournalDropping
        expr: increase(hoistway_journal_dropped_total[10m]) > 0
        labels: {severity: warning}
        annotations:
          summary: The controller at {{ $labels.instance }} is dropping events from its journal.
          description: Its disk is full or slow.

      - alert: HoistwayOverloaded
        expr: rate(hoistway_held_up_seconds_total[5m]) > 0.05
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: The controller at {{ $labels.instance }} is behind with its work.
          description: Give it more cores, or fewer groups.

      - alert: HoistwayCertificateExpiring
        expr: hoistway_certificate_left_seconds < 30 * 86400
        labels: {severity: warning}
        annotations:
          summary: The {{ $labels.certificate }} certificate at {{ $labels.instance }} has under 30 days left.
          description: Renew it with hoistway certs --renew.
