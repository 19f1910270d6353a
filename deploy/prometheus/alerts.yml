groups:
  - name: edgewalk
    rules:
      - alert: EdgewalkDown
        expr: up{job="edgewalk"} == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} does not answer."
          runbook: docs/runbook.md#edgewalkdown

      - alert: EdgewalkNotReady
        expr: edgewalk_ready == 0
        for: 15m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} runs but is not ready."
          runbook: docs/runbook.md#edgewalknotready

      # More than a minute's reading behind, so that the rule suits a feed of any size.
      - alert: EdgewalkLagging
        expr: edgewalk_lag_records > 1000 and edgewalk_lag_records > 60 * rate(edgewalk_events_total[5m])
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} is {{ $value | humanize }} records behind."
          runbook: docs/runbook.md#edgewalklagging

      # Keep the threshold well above epoch.interval.
      - alert: EdgewalkEpochsStale
        expr: edgewalk_epoch_wait_seconds > 600
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "Events on {{ $labels.instance }} have waited {{ $value | humanizeDuration }} for an epoch."
          runbook: docs/runbook.md#edgewalkepochsstale

      - alert: EdgewalkBoundAboveTolerance
        expr: edgewalk_error_bound > edgewalk_error_tolerance
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} certifies its ranks only to {{ $value }}."
          runbook: docs/runbook.md#edgewalkboundabovetolerance

      - alert: EdgewalkRejecting
        expr: >
          rate(edgewalk_rejects_total[5m])
          / (rate(edgewalk_rejects_total[5m]) + rate(edgewalk_events_total[5m])) > 0.001
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} refuses {{ $value | humanizePercentage }} of its input."
          runbook: docs/runbook.md#edgewalkrejecting

      # In a group, both are each worker's own.
      - alert: EdgewalkStateNearBudget
        expr: edgewalk_state_bytes / (edgewalk_state_budget_bytes > 0) > 0.9
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "The state of {{ $labels.instance }} takes {{ $value | humanizePercentage }} of its budget."
          runbook: docs/runbook.md#edgewalkstatenearbudget
