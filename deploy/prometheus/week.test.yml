# promtool test rules deploy/prometheus/week.test.yml
rule_files: [alerts.yml]
# A week of steps of one minute would be slow.
evaluation_interval: 4m
tests:
  - name: the group of a target that has vanished is remembered for a week
    interval: 4m
    input_series:
      - {series: 'up{instance="a"}', values: '1 1 stale'}
      - {series: 'hoistway_active{instance="a"}', values: '1 1 stale'}
      - {series: 'hoistway_cars{instance="a", group="east"}', values: '6 6 stale'}
      - {series: 'hoistway_active{instance="c"}', values: '1x2530'}
    promql_expr_test:
      - expr: count by (alertname, group) (ALERTS{alertstate="firing"})
        eval_time: 12m
        exp_samples:
          - {labels: '{alertname="HoistwayGroupNotRun", group="east"}', value: 1}
      - expr: count by (alertname, group) (ALERTS{alertstate="firing"})
        eval_time: 7d
        exp_samples:
          - {labels: '{alertname="HoistwayGroupNotRun", group="east"}', value: 1}
      - expr: count by (alertname, group) (ALERTS{alertstate="firing"})
        eval_time: 7d12m
        exp_samples: []
