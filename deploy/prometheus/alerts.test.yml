# promtool test rules deploy/prometheus/alerts.test.yml
rule_files: [alerts.yml]
tests:
  - name: a call that is lit for over two minutes
    interval: 1m
    input_series:
      - {series: 'hoistway_active', values: '1x20'}
      - {series: 'hoistway_oldest_call_seconds{group="east"}', values: '0 60 120 180 0'}
    promql_expr_test:
      - expr: count by (alertname, group) (ALERTS{alertstate="firing"})
        eval_time: 2m
        exp_samples: []
      - expr: count by (alertname, group) (ALERTS{alertstate="firing"})
        eval_time: 3m
        exp_samples:
          - {labels: '{alertname="HoistwayLongWait", group="east"}', value: 1}
      - expr: count by (alertname, group) (ALERTS{alertstate="firing"})
        eval_time: 4m
        exp_samples: []

  - name: a car that is out for ten minutes
    interval: 1m
    input_series:
      - {series: 'hoistway_active', values: '1x20'}
      - {series: 'hoistway_cars{group="east"}', values: '6x20'}
      - {series: 'hoistway_cars_in_service{group="east"}', values: '6 5x12 6x6'}
    promql_expr_test:
      - expr: count by (alertname, group) (ALERTS{alertstate="firing"})
        eval_time: 10m
        exp_samples: []
      - expr: count by (alertname, group) (ALERTS{alertstate="firing"})
        eval_time: 11m
        exp_samples:
          - {labels: '{alertname="HoistwayCarsOut", group="east"}', value: 1}
      - expr: count by (alertname, group) (ALERTS{alertstate="firing"})
        eval_time: 15m
        exp_samples: []

  - name: a reserved car is not out
    interval: 1m
    input_series:
      - {series: 'hoistway_active', values: '1x20'}
      - {series: 'hoistway_cars{group="east"}', values: '6x20'}
      - {series: 'hoistway_cars_in_service{group="east"}', values: '5x20'}
      - {series: 'hoistway_cars_reserved{group="east"}', values: '1x20'}
    promql_expr_test:
      - expr: count by (alertname, group) (ALERTS{alertstate="firing"})
        eval_time: 15m
        exp_samples: []

  - name: no car in service, unless there is a fire
    interval: 1m
    input_series:
      - {series: 'hoistway_active', values: '1x20'}
      - {series: 'hoistway_cars{group="east"}', values: '6x20'}
      - {series: 'hoistway_cars_in_service{group="east"}', values: '0x20'}
      - {series: 'hoistway_fire_recall{group="east"}', values: '1x11 0x8'}
    promql_expr_test:
      - expr: count by (alertname, group) (ALERTS{alertstate="firing"})
        eval_time: 11m
        exp_samples:
          - {labels: '{alertname="HoistwayFireRecall", group="east"}', value: 1}
      - expr: count by (alertname, group) (ALERTS{alertstate="firing"})
        eval_time: 13m
        exp_samples:
          - {labels: '{alertname="HoistwayNoCarInService", group="east"}', value: 1}

  - name: a button that is stuck for five minutes
    interval: 1m
    input_series:
      - {series: 'hoistway_active', values: '1x20'}
      - {series: 'hoistway_stuck_buttons{group="east"}', values: '1x6'}
    promql_expr_test:
      - expr: count by (alertname, group) (ALERTS{alertstate="firing"})
        eval_time: 4m
        exp_samples: []
      - expr: count by (alertname, group) (ALERTS{alertstate="firing"})
        eval_time: 5m
        exp_samples:
          - {labels: '{alertname="HoistwayButtonStuck", group="east"}', value: 1}

  - name: a store that fails for more than a moment
    interval: 1m
    input_series:
      - {series: 'hoistway_active', values: '1x20'}
      - {series: 'hoistway_store_healthy', values: '1 0 1 0 0'}
    promql_expr_test:
      - expr: count by (alertname, group) (ALERTS{alertstate="firing"})
        eval_time: 2m
        exp_samples: []
      - expr: count by (alertname, group) (ALERTS{alertstate="firing"})
        eval_time: 4m
        exp_samples:
          - {labels: '{alertname="HoistwayStoreFailing"}', value: 1}

  - name: an alert that waits for an operator
    interval: 1m
    input_series:
      - {series: 'hoistway_active', values: '1x20'}
      - {series: 'hoistway_alerts{group="east"}', values: '0 1'}
    promql_expr_test:
      - expr: count by (alertname, group) (ALERTS{alertstate="firing"})
        eval_time: 0m
        exp_samples: []
      - expr: count by (alertname, group) (ALERTS{alertstate="firing"})
        eval_time: 1m
        exp_samples:
          - {labels: '{alertname="HoistwayOperatorNeeded", group="east"}', value: 1}

  - name: a journal that drops events, and then no longer
    interval: 1m
    input_series:
      - {series: 'hoistway_active', values: '1x20'}
      - {series: 'hoistway_journal_dropped_total', values: '0 0 9x20'}
    promql_expr_test:
      - expr: count by (alertname, group) (ALERTS{alertstate="firing"})
        eval_time: 1m
        exp_samples: []
      - expr: count by (alertname, group) (ALERTS{alertstate="firing"})
        eval_time: 2m
        exp_samples:
          - {labels: '{alertname="HoistwayJournalDropping"}', value: 1}
      - expr: count by (alertname, group) (ALERTS{alertstate="firing"})
        eval_time: 15m
        exp_samples: []

  - name: a controller that stays behind, and one that froze once
    interval: 1m
    input_series:
      - {series: 'hoistway_active', values: '1x20'}
      - {series: 'hoistway_held_up_seconds_total{instance="behind"}', values: '0+6x20'}
      - {series: 'hoistway_held_up_seconds_total{instance="froze"}', values: '0 0 50x18'}
    promql_expr_test:
      - expr: count by (alertname, instance) (ALERTS{alertstate="firing"})
        eval_time: 5m
        exp_samples: []
      - expr: count by (alertname, instance) (ALERTS{alertstate="firing"})
        eval_time: 15m
        exp_samples:
          - {labels: '{alertname="HoistwayOverloaded", instance="behind"}', value: 1}

  - name: a certificate with under 30 days left
    interval: 1m
    input_series:
      - {series: 'hoistway_active', values: '1x20'}
      - {series: 'hoistway_certificate_left_seconds{certificate="own"}', values: '2592000-60x2'}
    promql_expr_test:
      - expr: count by (alertname, group) (ALERTS{alertstate="firing"})
        eval_time: 0m
        exp_samples: []
      - expr: count by (alertname, group) (ALERTS{alertstate="firing"})
        eval_time: 1m
        exp_samples:
          - {labels: '{alertname="HoistwayCertificateExpiring"}', value: 1}
