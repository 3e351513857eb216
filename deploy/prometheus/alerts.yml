# Alert rules for Hoistway. Name this file under rule_files in prometheus.yml.
# Only the active controller of a set exports a group's gauges, so a standby raises nothing for it.
# A group is known by its job and its name. Give two sets a job each if their groups share a name.
groups:
  - name: hoistway
    rules:
      # A dead controller exports nothing, so these two remember for a week what there was.
      - record: hoistway:controller_last_seen:timestamp
        expr: >
          timestamp(hoistway_active)
          or hoistway:controller_last_seen:timestamp > time() - 7 * 86400

      # A group is forgotten if its controller goes on without it, since it was then removed.
      - record: hoistway:group_last_run:timestamp
        expr: >
          timestamp(hoistway_cars)
          or on (job, group) (
            hoistway:group_last_run:timestamp > time() - 7 * 86400
            unless on (job, instance) hoistway_active == 1
          )

      - record: hoistway:group_not_run:timestamp
        expr: hoistway:group_last_run:timestamp unless on (job, group) hoistway_cars

      # Silence is no cure. An alert whose group or controller has gone silent keeps firing.
      - record: hoistway:alert_held
        expr: >
          max without (alertstate) (
            ALERTS{alertname=~"Hoistway.+", alertstate="firing"}
              and on (job, group) hoistway:group_not_run:timestamp
            or ALERTS{alertname=~"Hoistway.+", alertstate="firing"}
              and on (job, instance) up == 0
              unless on (job, group) hoistway_cars
          )

      # This one needs no memory, so it also fires for a controller that has never been scraped.
      - alert: HoistwayNoActiveController
        expr: absent(hoistway_active == 1)
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: No controller is active, or Prometheus can reach none that is.
          description: The cars may be running their fallback service. Look at the controllers' logs, and at etcd.

      - alert: HoistwayGroupNotRun
        expr: hoistway:group_not_run:timestamp
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: No controller that Prometheus can reach is running {{ $labels.group }}.
          description: It last ran at {{ $labels.instance }}. Its cars may be running their fallback service.

      - alert: HoistwayControllerDown
        expr: up == 0 and on (job, instance) hoistway:controller_last_seen:timestamp
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: The controller at {{ $labels.instance }} has not answered for five minutes.
          description: If it is one of a set, the set may have no standby left.

      - alert: HoistwayFireRecall
        expr: >
          hoistway_fire_recall == 1
          or ignoring (alertname, severity) hoistway:alert_held{alertname="HoistwayFireRecall"}
        labels: {severity: critical}
        annotations:
          summary: The group {{ $labels.group }} is in fire recall, and takes no calls.
          description: hoistway events --notable says who signalled it.

      - alert: HoistwayLongWait
        expr: >
          hoistway_oldest_call_seconds > 120
          or ignoring (alertname, severity) hoistway:alert_held{alertname="HoistwayLongWait"}
        labels: {severity: warning}
        annotations:
          summary: People have been waiting at a landing of {{ $labels.group }} for over two minutes.
          description: hoistway status shows which call it is, and hoistway explain says why.

      # A reserved car is doing its job, so it does not count as out.
      - alert: HoistwayCarsOut
        expr: >
          0 < hoistway_cars_in_service < (hoistway_cars - hoistway_cars_reserved or hoistway_cars)
          or ignoring (alertname, severity) hoistway:alert_held{alertname="HoistwayCarsOut"}
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: Some cars of {{ $labels.group }} have been out of service for ten minutes.
          description: hoistway events --notable says why, and who took any out.

      # In fire recall no car is in service, and none should be.
      - alert: HoistwayNoCarInService
        expr: >
          hoistway_cars_in_service == 0 unless hoistway_fire_recall == 1
          or ignoring (alertname, severity) hoistway:alert_held{alertname="HoistwayNoCarInService"}
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: No car of {{ $labels.group }} can answer a call.
          description: hoistway events --notable says why, and who took any out.

      - alert: HoistwayButtonStuck
        expr: >
          hoistway_stuck_buttons > 0
          or ignoring (alertname, severity) hoistway:alert_held{alertname="HoistwayButtonStuck"}
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: A hall button in {{ $labels.group }} keeps pressing itself.
          description: hoistway status shows which.

      - alert: HoistwayStoreFailing
        expr: >
          hoistway_store_healthy == 0
          or ignoring (alertname, severity) hoistway:alert_held{alertname="HoistwayStoreFailing"}
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: The controller at {{ $labels.instance }} cannot store calls.
          description: Its log gives the cause.

      - alert: HoistwayOperatorNeeded
        expr: >
          hoistway_alerts > 0
          or ignoring (alertname, severity) hoistway:alert_held{alertname="HoistwayOperatorNeeded"}
        labels: {severity: critical}
        annotations:
          summary: Something that was stored for {{ $labels.group }} may have been lost.
          description: hoistway status shows the alert, and hoistway clear-alerts takes it down.

      - alert: HoistwayJournalDropping
        expr: >
          increase(hoistway_journal_dropped_total[10m]) > 0
          or ignoring (alertname, severity) hoistway:alert_held{alertname="HoistwayJournalDropping"}
        labels: {severity: warning}
        annotations:
          summary: The controller at {{ $labels.instance }} is dropping events from its journal.
          description: Its disk is full or slow.

      - alert: HoistwayOverloaded
        expr: >
          rate(hoistway_held_up_seconds_total[5m]) > 0.05
          or ignoring (alertname, severity) hoistway:alert_held{alertname="HoistwayOverloaded"}
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: The controller at {{ $labels.instance }} is behind with its work.
          description: Give it more cores, or fewer groups.

      - alert: HoistwayCertificateExpiring
        expr: >
          hoistway_certificate_left_seconds < 30 * 86400
          or ignoring (alertname, severity) hoistway:alert_held{alertname="HoistwayCertificateExpiring"}
        labels: {severity: warning}
        annotations:
          summary: The {{ $labels.certificate }} certificate at {{ $labels.instance }} has under 30 days left.
          description: Renew it with hoistway certs --renew.
