# promtool test rules deploy/alerts_test.yml
# Each alert must fire for the instance "sick", but not too early, and must clear afterwards.
# No alert may fire for the instance "well".
rule_files: [alerts.yml]
evaluation_interval: 1m

tests:
  - interval: 1m
    input_series:
      - {series: 'up{job="ddbd", instance="sick"}', values: 1x4 0x10 1x10}
      - {series: 'up{job="ddbd", instance="well"}', values: 1x4 0 1x20}
    alert_rule_test:
      - {alertname: DdbdDown, eval_time: 6m}
      - alertname: DdbdDown
        eval_time: 8m
        exp_alerts:
          - exp_labels: {job: ddbd, instance: sick, severity: critical}
            exp_annotations: {summary: ddbd at sick cannot be scraped.}
      - {alertname: DdbdDown, eval_time: 20m}

  - interval: 1m
    input_series:
      - {series: 'process_start_time_seconds{job="ddbd", instance="sick"}', values: 1x2 2x2 3x2 4x60}
      - {series: 'process_start_time_seconds{job="ddbd", instance="well"}', values: 1x2 2x66}
    alert_rule_test:
      - {alertname: DdbdRestarting, eval_time: 7m}
      - alertname: DdbdRestarting
        eval_time: 10m
        exp_alerts:
          - exp_labels: {job: ddbd, instance: sick, severity: warning}
            exp_annotations: {summary: ddbd at sick has started three times in 30 minutes.}
      - {alertname: DdbdRestarting, eval_time: 60m}

  - interval: 1m
    input_series:
      - {series: 'ddbd_errors_total{job="ddbd", instance="sick", code="corrupt"}', values: 0x10 1x30}
      - {series: 'ddbd_errors_total{job="ddbd", instance="sick", code="not_found"}', values: 0x40}
      - {series: 'ddbd_errors_total{job="ddbd", instance="well", code="corrupt"}', values: 5x40}
      - {series: 'ddbd_errors_total{job="ddbd", instance="well", code="not_found"}', values: 0+1x40}
    alert_rule_test:
      - {alertname: DdbdDataCorrupt, eval_time: 9m}
      - alertname: DdbdDataCorrupt
        eval_time: 12m
        exp_alerts:
          - exp_labels: {job: ddbd, instance: sick, severity: critical, code: corrupt}
            exp_annotations: {summary: ddbd at sick has met damaged data.}
      - {alertname: DdbdDataCorrupt, eval_time: 30m}

  - interval: 1m
    input_series:
      - {series: 'ddbd_errors_total{job="ddbd", instance="sick", code="storage_full"}', values: 0x10 1x30}
      - {series: 'ddbd_errors_total{job="ddbd", instance="sick", code="conflict"}', values: 0x40}
      - {series: 'ddbd_errors_total{job="ddbd", instance="well", code="storage_full"}', values: 5x40}
      - {series: 'ddbd_errors_total{job="ddbd", instance="well", code="conflict"}', values: 0+1x40}
    alert_rule_test:
      - {alertname: DdbdStorageFull, eval_time: 9m}
      - alertname: DdbdStorageFull
        eval_time: 12m
        exp_alerts:
          - exp_labels: {job: ddbd, instance: sick, severity: critical, code: storage_full}
            exp_annotations: {summary: ddbd at sick has no room to write.}
      - {alertname: DdbdStorageFull, eval_time: 30m}

  - interval: 1m
    input_series:
      - {series: 'ddbd_errors_total{job="ddbd", instance="sick", code="internal"}', values: 0x10 1x30}
      - {series: 'ddbd_errors_total{job="ddbd", instance="sick", code="bad_request"}', values: 0x40}
      - {series: 'ddbd_errors_total{job="ddbd", instance="well", code="internal"}', values: 5x40}
      - {series: 'ddbd_errors_total{job="ddbd", instance="well", code="bad_request"}', values: 0+1x40}
    alert_rule_test:
      - {alertname: DdbdInternalErrors, eval_time: 9m}
      - alertname: DdbdInternalErrors
        eval_time: 12m
        exp_alerts:
          - exp_labels: {job: ddbd, instance: sick, severity: warning, code: internal}
            exp_annotations: {summary: ddbd at sick has failed requests through a bug or a failing disk.}
      - {alertname: DdbdInternalErrors, eval_time: 30m}

  - interval: 1m
    input_series:
      - {series: 'ddbd_queries_total{job="ddbd", instance="sick", outcome="overloaded"}', values: 0+10x15 150x20}
      - {series: 'ddbd_queries_total{job="ddbd", instance="well", outcome="overloaded"}', values: 0x4 50x30}
    alert_rule_test:
      - {alertname: DdbdOverloaded, eval_time: 4m}
      - alertname: DdbdOverloaded
        eval_time: 10m
        exp_alerts:
          - exp_labels: {job: ddbd, instance: sick, severity: warning, outcome: overloaded}
            exp_annotations: {summary: ddbd at sick keeps refusing queries.}
      - {alertname: DdbdOverloaded, eval_time: 25m}

  - interval: 1m
    input_series:
      - {series: 'ddbd_queries_total{job="ddbd", instance="sick", outcome="ok"}', values: 0+100x40}
      - {series: 'ddbd_queries_total{job="ddbd", instance="sick", outcome="timeout"}', values: 0+4x20 80x20}
      - {series: 'ddbd_queries_total{job="ddbd", instance="sick", outcome="resource_error"}', values: 0+4x20 80x20}
      - {series: 'ddbd_queries_total{job="ddbd", instance="well", outcome="ok"}', values: 0+100x40}
      - {series: 'ddbd_queries_total{job="ddbd", instance="well", outcome="timeout"}', values: 0+4x40}
      - {series: 'ddbd_queries_total{job="ddbd", instance="well", outcome="resource_error"}', values: 0x40}
    alert_rule_test:
      - {alertname: DdbdQueriesHitLimits, eval_time: 8m}
      - alertname: DdbdQueriesHitLimits
        eval_time: 15m
        exp_alerts:
          - exp_labels: {job: ddbd, instance: sick, severity: warning}
            exp_annotations: {summary: ddbd at sick stops over 5% of queries at a time or memory limit.}
      - {alertname: DdbdQueriesHitLimits, eval_time: 35m}

  - interval: 1m
    input_series:
      - {series: 'ddbd_query_memory_bytes{job="ddbd", instance="sick"}', values: 90x15 10x15}
      - {series: 'ddbd_query_memory_limit_bytes{job="ddbd", instance="sick"}', values: 100x30}
      - {series: 'ddbd_query_memory_bytes{job="ddbd", instance="well"}', values: 10x4 99 10x25}
      - {series: 'ddbd_query_memory_limit_bytes{job="ddbd", instance="well"}', values: 100x30}
    alert_rule_test:
      - {alertname: DdbdQueryMemoryHigh, eval_time: 3m}
      - alertname: DdbdQueryMemoryHigh
        eval_time: 10m
        exp_alerts:
          - exp_labels: {job: ddbd, instance: sick, severity: warning}
            exp_annotations: {summary: ddbd at sick holds over 80% of query.total_memory.}
      - {alertname: DdbdQueryMemoryHigh, eval_time: 25m}

  - interval: 1m
    input_series:
      - {series: 'ddbd_commit_duration_seconds_bucket{job="ddbd", instance="sick", le="1"}', values: 0+90x20 1900+100x20}
      - {series: 'ddbd_commit_duration_seconds_bucket{job="ddbd", instance="sick", le="5"}', values: 0+100x41}
      - {series: 'ddbd_commit_duration_seconds_bucket{job="ddbd", instance="sick", le="+Inf"}', values: 0+100x41}
      - {series: 'ddbd_commit_duration_seconds_bucket{job="ddbd", instance="well", le="1"}', values: 0+100x40}
      - {series: 'ddbd_commit_duration_seconds_bucket{job="ddbd", instance="well", le="5"}', values: 0+100x40}
      - {series: 'ddbd_commit_duration_seconds_bucket{job="ddbd", instance="well", le="+Inf"}', values: 0+100x40}
    alert_rule_test:
      - {alertname: DdbdSlowCommits, eval_time: 8m}
      - alertname: DdbdSlowCommits
        eval_time: 15m
        exp_alerts:
          - exp_labels: {job: ddbd, instance: sick, severity: warning}
            exp_annotations: {summary: ddbd at sick takes over a second for 1% of commits.}
      - {alertname: DdbdSlowCommits, eval_time: 35m}

  - interval: 1m
    input_series:
      - {series: 'ddbd_errors_total{job="ddbd", instance="sick", code="unauthorized"}', values: 0+120x20 2400x20}
      - {series: 'ddbd_errors_total{job="ddbd", instance="well", code="unauthorized"}', values: 0+10x40}
    alert_rule_test:
      - {alertname: DdbdTokensRefused, eval_time: 8m}
      - alertname: DdbdTokensRefused
        eval_time: 15m
        exp_alerts:
          - exp_labels: {job: ddbd, instance: sick, severity: warning, code: unauthorized}
            exp_annotations: {summary: ddbd at sick keeps getting requests without a valid token.}
      - {alertname: DdbdTokensRefused, eval_time: 35m}

  - interval: 1m
    input_series:
      - {series: 'process_open_fds{job="ddbd", instance="sick"}', values: 900x15 20x15}
      - {series: 'process_max_fds{job="ddbd", instance="sick"}', values: 1024x30}
      - {series: 'process_open_fds{job="ddbd", instance="well"}', values: 700x30}
      - {series: 'process_max_fds{job="ddbd", instance="well"}', values: 1024x30}
    alert_rule_test:
      - {alertname: DdbdFileDescriptorsLow, eval_time: 3m}
      - alertname: DdbdFileDescriptorsLow
        eval_time: 10m
        exp_alerts:
          - exp_labels: {job: ddbd, instance: sick, severity: warning}
            exp_annotations: {summary: ddbd at sick uses over 80% of its file descriptors.}
      - {alertname: DdbdFileDescriptorsLow, eval_time: 25m}

  - interval: 1m
    input_series:
      # The first certificate has six days left until it is renewed. The second has eight days left.
      - {series: 'ddbd_tls_certificate_expiry_timestamp_seconds{job="ddbd", instance="sick"}', values: 518400x20 7776000x10}
      - {series: 'ddbd_tls_certificate_expiry_timestamp_seconds{job="ddbd", instance="well"}', values: 691200x30}
    alert_rule_test:
      - {alertname: DdbdCertificateExpiring, eval_time: 8m}
      - alertname: DdbdCertificateExpiring
        eval_time: 15m
        exp_alerts:
          - exp_labels: {job: ddbd, instance: sick, severity: warning}
            exp_annotations: {summary: ddbd at sick has a certificate with less than 7 days left.}
      - {alertname: DdbdCertificateExpiring, eval_time: 25m}
