# promtool test rules deploy/prometheus/silence.test.yml
# What fires when controllers go silent. `stale` is what Prometheus writes when a series ends.
rule_files: [alerts.yml]
tests:
  - name: a lone controller dies, and comes back
    interval: 1m
    input_series:
      - {series: 'up{instance="a"}', values: '1 1 0x9 1x3'}
      - {series: 'hoistway_active{instance="a"}', values: '1 1 stale _x9 1x3'}
      - {series: 'hoistway_cars{instance="a", group="east"}', values: '6 6 stale _x9 6x3'}
    promql_expr_test:
      - expr: count by (alertname, group) (ALERTS{alertstate="firing"})
        eval_time: 2m
        exp_samples: []
      - expr: count by (alertname, group) (ALERTS{alertstate="firing"})
        eval_time: 3m
        exp_samples:
          - {labels: '{alertname="HoistwayNoActiveController"}', value: 1}
          - {labels: '{alertname="HoistwayGroupNotRun", group="east"}', value: 1}
      - expr: count by (alertname, group) (ALERTS{alertstate="firing"})
        eval_time: 11m
        exp_samples:
          - {labels: '{alertname="HoistwayNoActiveController"}', value: 1}
          - {labels: '{alertname="HoistwayGroupNotRun", group="east"}', value: 1}
          - {labels: '{alertname="HoistwayControllerDown"}', value: 1}
      - expr: count by (alertname, group) (ALERTS{alertstate="firing"})
        eval_time: 12m
        exp_samples: []

  - name: no controller was ever scraped, and a dead target of another kind is not ours
    interval: 1m
    input_series:
      - {series: 'up{instance="printer"}', values: '0x10'}
    promql_expr_test:
      - expr: count by (alertname, group) (ALERTS{alertstate="firing"})
        eval_time: 10m
        exp_samples:
          - {labels: '{alertname="HoistwayNoActiveController"}', value: 1}

  - name: one set of two has only standbys
    interval: 1m
    input_series:
      - {series: 'hoistway_active{instance="a"}', values: '1 1 0x8'}
      - {series: 'hoistway_active{instance="b"}', values: '0x10'}
      - {series: 'hoistway_cars{instance="a", group="east"}', values: '6 6 stale'}
      - {series: 'hoistway_active{instance="c"}', values: '1x10'}
      - {series: 'hoistway_cars{instance="c", group="west"}', values: '6x10'}
    promql_expr_test:
      - expr: count by (alertname, group) (ALERTS{alertstate="firing"})
        eval_time: 2m
        exp_samples: []
      - expr: count by (alertname, group) (ALERTS{alertstate="firing"})
        eval_time: 3m
        exp_samples:
          - {labels: '{alertname="HoistwayGroupNotRun", group="east"}', value: 1}
      - expr: count by (alertname, group) (ALERTS{alertstate="firing"})
        eval_time: 10m
        exp_samples:
          - {labels: '{alertname="HoistwayGroupNotRun", group="east"}', value: 1}

  - name: a target vanishes
    interval: 1m
    input_series:
      - {series: 'up{instance="a"}', values: '1 1 stale'}
      - {series: 'hoistway_active{instance="a"}', values: '1 1 stale'}
      - {series: 'hoistway_cars{instance="a", group="east"}', values: '6 6 stale'}
      - {series: 'hoistway_active{instance="c"}', values: '1x10'}
    promql_expr_test:
      - expr: count by (alertname, group) (ALERTS{alertstate="firing"})
        eval_time: 3m
        exp_samples:
          - {labels: '{alertname="HoistwayGroupNotRun", group="east"}', value: 1}

  - name: a takeover, seen half done, and the first controller comes back as a standby
    interval: 1m
    input_series:
      - {series: 'up{instance="a"}', values: '1 1 0 0 1x8'}
      - {series: 'hoistway_active{instance="a"}', values: '1 1 stale _ 0x8'}
      - {series: 'hoistway_cars{instance="a", group="east"}', values: '6 6 stale'}
      - {series: 'hoistway_active{instance="b"}', values: '0 0 0 1x9'}
      - {series: 'hoistway_cars{instance="b", group="east"}', values: '_x3 6x9'}
    promql_expr_test:
      - expr: count by (alertname, group) (ALERTS{alertstate="firing"})
        eval_time: 2m
        exp_samples: []
      - expr: count by (alertname, group) (ALERTS{alertstate="firing"})
        eval_time: 3m
        exp_samples: []
      - expr: count by (alertname, group) (ALERTS{alertstate="firing"})
        eval_time: 10m
        exp_samples: []

  - name: a standby dies
    interval: 1m
    input_series:
      - {series: 'hoistway_active{instance="a"}', values: '1x10'}
      - {series: 'hoistway_cars{instance="a", group="east"}', values: '6x10'}
      - {series: 'up{instance="b"}', values: '1 1 0x8'}
      - {series: 'hoistway_active{instance="b"}', values: '0 0 stale'}
    promql_expr_test:
      - expr: count by (alertname, group) (ALERTS{alertstate="firing"})
        eval_time: 6m
        exp_samples: []
      - expr: count by (alertname, group) (ALERTS{alertstate="firing"})
        eval_time: 7m
        exp_samples:
          - {labels: '{alertname="HoistwayControllerDown"}', value: 1}

  - name: a group is removed after a takeover
    interval: 1m
    input_series:
      - {series: 'hoistway_active{instance="a"}', values: '1 1 0x8'}
      - {series: 'hoistway_cars{instance="a", group="east"}', values: '6 6 stale'}
      - {series: 'hoistway_active{instance="b"}', values: '0 0 1x8'}
      - {series: 'hoistway_cars{instance="b", group="east"}', values: '_x2 6 6 stale'}
    promql_expr_test:
      - expr: count by (alertname, group) (ALERTS{alertstate="firing"})
        eval_time: 10m
        exp_samples: []

  - name: what was firing goes on until the controller says otherwise
    interval: 1m
    input_series:
      - {series: 'up{instance="a"}', values: '1 1 1 0x9 1x3'}
      - {series: 'hoistway_active{instance="a"}', values: '1 1 1 stale _x9 1x3'}
      - {series: 'hoistway_cars{instance="a", group="east"}', values: '6 6 6 stale _x9 6x3'}
      - {series: 'hoistway_fire_recall{instance="a", group="east"}', values: '1 1 1 stale _x9 0x3'}
      - {series: 'hoistway_alerts{instance="a", group="east"}', values: '1 1 1 stale _x9 1x3'}
      - {series: 'hoistway_store_healthy{instance="a"}', values: '0 0 0 stale _x9 1x3'}
    promql_expr_test:
      - expr: count by (alertname, group) (ALERTS{alertstate="firing"})
        eval_time: 3m
        exp_samples:
          - {labels: '{alertname="HoistwayFireRecall", group="east"}', value: 1}
          - {labels: '{alertname="HoistwayOperatorNeeded", group="east"}', value: 1}
          - {labels: '{alertname="HoistwayStoreFailing"}', value: 1}
      - expr: count by (alertname, group) (ALERTS{alertstate="firing"})
        eval_time: 12m
        exp_samples:
          - {labels: '{alertname="HoistwayFireRecall", group="east"}', value: 1}
          - {labels: '{alertname="HoistwayOperatorNeeded", group="east"}', value: 1}
          - {labels: '{alertname="HoistwayStoreFailing"}', value: 1}
          - {labels: '{alertname="HoistwayNoActiveController"}', value: 1}
          - {labels: '{alertname="HoistwayGroupNotRun", group="east"}', value: 1}
          - {labels: '{alertname="HoistwayControllerDown"}', value: 1}
      - expr: count by (alertname, group) (ALERTS{alertstate="firing"})
        eval_time: 13m
        exp_samples:
          - {labels: '{alertname="HoistwayOperatorNeeded", group="east"}', value: 1}

  - name: what was firing goes on through a takeover, and ends when the new controller says so
    interval: 1m
    input_series:
      - {series: 'up{instance="a"}', values: '1 1 0x4'}
      - {series: 'hoistway_active{instance="a"}', values: '1 1 stale'}
      - {series: 'hoistway_cars{instance="a", group="east"}', values: '6 6 stale'}
      - {series: 'hoistway_fire_recall{instance="a", group="east"}', values: '1 1 stale'}
      - {series: 'hoistway_active{instance="b"}', values: '0 0 0 1x3'}
      - {series: 'hoistway_cars{instance="b", group="east"}', values: '_x3 6x3'}
      - {series: 'hoistway_fire_recall{instance="b", group="east"}', values: '_x3 1 0 0'}
    promql_expr_test:
      - expr: count by (alertname, group) (ALERTS{alertstate="firing"})
        eval_time: 2m
        exp_samples:
          - {labels: '{alertname="HoistwayFireRecall", group="east"}', value: 1}
      - expr: count by (alertname, group) (ALERTS{alertstate="firing"})
        eval_time: 3m
        exp_samples:
          - {labels: '{alertname="HoistwayFireRecall", group="east"}', value: 1}
      - expr: count by (alertname, group) (ALERTS{alertstate="firing"})
        eval_time: 4m
        exp_samples: []
