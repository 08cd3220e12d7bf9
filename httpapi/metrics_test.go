package httpapi

import (
	"strings"
	"testing"
)

func TestRequestsUpdateTheMetrics(t *testing.T) {
	f := start(t)
	f.send("PUT /v1/programs/secret", game).has()
	f.send("POST /v1/relations/secret", "n\n1\n2\n3\n").has()
	f.send("POST /v1/facts", `{"delete": {"secret": [[1], [9]]}}`).has()
	f.query(`{"query": "win(P)"}`).has()
	f.query(`{"query": "win(P)"}`, "Accept: text/csv").has()
	f.query(`{"query": "secret"}`).fails(422, "existence_error", "")
	f.send("GET /secret", "").fails(404, "not_found", "")

	for series, want := range map[string]float64{
		`ddbd_queries_total{outcome="ok"}`:                                 2,
		`ddbd_queries_total{outcome="existence_error"}`:                    1,
		`ddbd_query_duration_seconds_count`:                                3,
		`ddbd_queries_in_flight`:                                           0,
		`ddbd_answers_total{truth="true"}`:                                 2,
		`ddbd_answers_total{truth="undefined"}`:                            4,
		`ddbd_facts`:                                                       2,
		`ddbd_facts_written_total{op="insert"}`:                            3,
		`ddbd_facts_written_total{op="delete"}`:                            1,
		`ddbd_revision`:                                                    3,
		`ddbd_table_cache_evictions_total`:                                 0,
		`ddbd_http_requests_total{code="200",route="/v1/programs/{name}"}`: 1,
		`ddbd_http_requests_total{code="422",route="/v1/query"}`:           1,
		`ddbd_http_requests_total{code="404",route="other"}`:               1,
	} {
		if got := f.metric(series); got != want {
			t.Errorf("%s is %v, want %v", series, got, want)
		}
	}
	for _, series := range []string{
		"ddbd_tables_created_total", "ddbd_table_cache_hits_total", "ddbd_table_cache_bytes",
		"ddbd_delayed_negations_total", "ddbd_storage_bytes", "go_goroutines", "process_start_time_seconds",
	} {
		if f.metric(series) <= 0 {
			t.Errorf("%s has not moved", series)
		}
	}
	commits := f.metric("ddbd_commit_duration_seconds_count")
	f.send("POST /v1/facts", `{"insert": {"secret": [[7]]}}`).has()
	if got := f.metric("ddbd_commit_duration_seconds_count"); commits < 3 || got != commits+1 {
		t.Errorf("three writes made %v commits, and a fourth made that %v", commits, got)
	}
	if page := f.send("GET /metrics", "").has("ddbd_build_info{").body; strings.Contains(page, "secret") {
		t.Error("user input reached a label")
	}
}
