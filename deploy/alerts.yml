# docs/operations.md says what to do on each alert.
groups:
  - name: ddbd
    rules:
      - alert: DdbdDown
        expr: up{job="ddbd"} == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: ddbd at {{ $labels.instance }} cannot be scraped.

      - alert: DdbdRestarting
        expr: changes(process_start_time_seconds{job="ddbd"}[30m]) >= 3
        labels: {severity: warning}
        annotations:
          summary: ddbd at {{ $labels.instance }} has started three times in 30 minutes.

      - alert: DdbdDataCorrupt
        expr: increase(ddbd_errors_total{job="ddbd", code="corrupt"}[10m]) > 0
        labels: {severity: critical}
        annotations:
          summary: ddbd at {{ $labels.instance }} has met damaged data.

      - alert: DdbdStorageFull
        expr: increase(ddbd_errors_total{job="ddbd", code="storage_full"}[10m]) > 0
        labels: {severity: critical}
        annotations:
          summary: ddbd at {{ $labels.instance }} has no room to write.

      - alert: DdbdInternalErrors
        expr: increase(ddbd_errors_total{job="ddbd", code="internal"}[10m]) > 0
        labels: {severity: warning}
        annotations:
          summary: ddbd at {{ $labels.instance }} has failed requests through a bug or a failing disk.

      - alert: DdbdOverloaded
        expr: rate(ddbd_queries_total{job="ddbd", outcome="overloaded"}[2m]) > 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: ddbd at {{ $labels.instance }} keeps refusing queries.

      - alert: DdbdQueriesHitLimits
        expr: >-
          sum by (job, instance) (rate(ddbd_queries_total{job="ddbd", outcome=~"timeout|resource_error"}[5m]))
          / sum by (job, instance) (rate(ddbd_queries_total{job="ddbd"}[5m])) > 0.05
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: ddbd at {{ $labels.instance }} stops over 5% of queries at a time or memory limit.

      - alert: DdbdQueryMemoryHigh
        expr: >-
          avg_over_time(ddbd_query_memory_bytes{job="ddbd"}[5m])
          / ddbd_query_memory_limit_bytes{job="ddbd"} > 0.8
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: ddbd at {{ $labels.instance }} holds over 80% of query.total_memory.

      - alert: DdbdSlowCommits
        expr: histogram_quantile(0.99, rate(ddbd_commit_duration_seconds_bucket{job="ddbd"}[5m])) > 1
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: ddbd at {{ $labels.instance }} takes over a second for 1% of commits.

      - alert: DdbdTokensRefused
        expr: rate(ddbd_errors_total{job="ddbd", code="unauthorized"}[5m]) > 1
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: ddbd at {{ $labels.instance }} keeps getting requests without a valid token.

      - alert: DdbdFileDescriptorsLow
        expr: process_open_fds{job="ddbd"} / process_max_fds{job="ddbd"} > 0.8
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: ddbd at {{ $labels.instance }} uses over 80% of its file descriptors.

      - alert: DdbdCertificateExpiring
        expr: ddbd_tls_certificate_expiry_timestamp_seconds{job="ddbd"} - time() < 7 * 86400
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: ddbd at {{ $labels.instance }} has a certificate with less than 7 days left.
