# promtool test rules alerts_test.yml
# In each test the instance "bad" must fire, and the others must not.
rule_files: [alerts.yml]
evaluation_interval: 1m

tests:
  - interval: 1m
    input_series:
      - {series: 'up{job="edgewalk", instance="bad"}', values: 1 0x20}
      - {series: 'up{job="edgewalk", instance="restarting"}', values: 1x18 0 0}
      - {series: 'up{job="other", instance="other"}', values: 0x20}
      - {series: 'edgewalk_ready{instance="bad"}', values: 0x20}
      - {series: 'edgewalk_ready{instance="starting"}', values: _x10 0x10}
    alert_rule_test:
      - eval_time: 20m
        alertname: EdgewalkDown
        exp_alerts:
          - exp_labels: {job: edgewalk, instance: bad, severity: critical}
            exp_annotations: {summary: bad does not answer., runbook: "docs/runbook.md#edgewalkdown"}
      - eval_time: 20m
        alertname: EdgewalkNotReady
        exp_alerts:
          - exp_labels: {instance: bad, severity: critical}
            exp_annotations: {summary: bad runs but is not ready., runbook: "docs/runbook.md#edgewalknotready"}

  - interval: 1m
    input_series:
      - {series: 'edgewalk_lag_records{instance="bad"}', values: 50000x20}
      - {series: 'edgewalk_events_total{instance="bad"}', values: 0+6000x20}
      - {series: 'edgewalk_lag_records{instance="fast"}', values: 50000x20}
      - {series: 'edgewalk_events_total{instance="fast"}', values: 0+6000000x20}
      - {series: 'edgewalk_lag_records{instance="quiet"}', values: 3x20}
      - {series: 'edgewalk_events_total{instance="quiet"}', values: 7x20}
    alert_rule_test:
      - eval_time: 20m
        alertname: EdgewalkLagging
        exp_alerts:
          - exp_labels: {instance: bad, severity: warning}
            exp_annotations: {summary: bad is 50k records behind., runbook: "docs/runbook.md#edgewalklagging"}

  - interval: 1m
    input_series:
      - {series: 'edgewalk_epoch_wait_seconds{instance="bad"}', values: 0+60x20}
      - {series: 'edgewalk_epoch_wait_seconds{instance="quiet"}', values: 0x20}
      - {series: 'edgewalk_epoch_wait_seconds{instance="busy"}', values: 9x20}
    alert_rule_test:
      - eval_time: 20m
        alertname: EdgewalkEpochsStale
        exp_alerts:
          - exp_labels: {instance: bad, severity: critical}
            exp_annotations: {summary: Events on bad have waited 20m 0s for an epoch., runbook: "docs/runbook.md#edgewalkepochsstale"}

  - interval: 1m
    input_series:
      - {series: 'edgewalk_error_bound{instance="bad"}', values: 2x20}
      - {series: 'edgewalk_error_tolerance{instance="bad"}', values: 0.01x20}
      - {series: 'edgewalk_error_bound{instance="now-and-then"}', values: 0.5x10 0.01 0.5x10}
      - {series: 'edgewalk_error_tolerance{instance="now-and-then"}', values: 0.01x20}
    alert_rule_test:
      - eval_time: 20m
        alertname: EdgewalkBoundAboveTolerance
        exp_alerts:
          - exp_labels: {instance: bad, severity: warning}
            exp_annotations: {summary: bad certifies its ranks only to 2., runbook: "docs/runbook.md#edgewalkboundabovetolerance"}

  - interval: 1m
    input_series:
      - {series: 'edgewalk_rejects_total{instance="bad"}', values: 0+100x20}
      - {series: 'edgewalk_events_total{instance="bad"}', values: 0x20}
      - {series: 'edgewalk_rejects_total{instance="a-few"}', values: 0+1x20}
      - {series: 'edgewalk_events_total{instance="a-few"}', values: 0+100000x20}
      - {series: 'edgewalk_rejects_total{instance="quiet"}', values: 5x20}
      - {series: 'edgewalk_events_total{instance="quiet"}', values: 5x20}
    alert_rule_test:
      - eval_time: 20m
        alertname: EdgewalkRejecting
        exp_alerts:
          - exp_labels: {instance: bad, severity: warning}
            exp_annotations: {summary: bad refuses 100% of its input., runbook: "docs/runbook.md#edgewalkrejecting"}

  - interval: 1m
    input_series:
      - {series: 'edgewalk_state_bytes{instance="bad"}', values: 950x20}
      - {series: 'edgewalk_state_budget_bytes{instance="bad"}', values: 1000x20}
      - {series: 'edgewalk_state_bytes{instance="roomy"}', values: 850x20}
      - {series: 'edgewalk_state_budget_bytes{instance="roomy"}', values: 1000x20}
      - {series: 'edgewalk_state_bytes{instance="no-budget"}', values: 950x20}
      - {series: 'edgewalk_state_budget_bytes{instance="no-budget"}', values: 0x20}
    alert_rule_test:
      - eval_time: 20m
        alertname: EdgewalkStateNearBudget
        exp_alerts:
          - exp_labels: {instance: bad, severity: warning}
            exp_annotations: {summary: The state of bad takes 95% of its budget., runbook: "docs/runbook.md#edgewalkstatenearbudget"}
