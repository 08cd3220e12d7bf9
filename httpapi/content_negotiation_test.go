package httpapi

import (
	"slices"
	"testing"
)

func TestAcceptChoosesTheFormat(t *testing.T) {
	const csv, tsv, lines, json = "text/csv", "text/tab-separated-values", "application/x-ndjson", "application/json"
	f := start(t)
	f.send("POST /v1/facts", `{"insert": {"p": [[1]]}}`).has()
	for _, c := range []struct{ accept, export, query string }{
		{"", csv, json},
		{"*/*", csv, json},
		{"image/png", csv, json},
		{"text/html, application/xml;q=0.9, */*;q=0.8", csv, json},
		{"text/csv;q=0.1, application/x-ndjson;q=0.9", lines, lines},
		{"application/x-ndjson, text/csv", lines, lines},
		{"*/*, application/x-ndjson", lines, lines},
		{"TEXT/CSV; Q=0.2, application/x-ndjson; charset=utf-8; q=0.3", lines, lines},
		{"text/*", csv, csv},
		{"text/*, text/csv;q=0", tsv, json},
		{"text/csv;q=0, application/json;q=0", tsv, lines},
		{"text/csv;q=0.5, */*", tsv, json},
		{"application/jsonl", lines, json},
		{"application/x-ndjson;q=NaN, text/csv;q=0.5", lines, lines},
	} {
		for want, got := range map[*string]testReply{
			&c.export: f.send("GET /v1/relations/p/1", "", "Accept: "+c.accept).has(),
			&c.query:  f.query(`{"query": "p(X)"}`, "Accept: "+c.accept).has(),
		} {
			if mediaType(got.header.Get("Content-Type")) != *want || !slices.Contains(got.header.Values("Vary"), "Accept") {
				t.Errorf("%q: got %v, want %s and Vary", c.accept, got.header, *want)
			}
		}
	}
	twoHeaders := f.dial("GET /v1/relations/p/1", 0, "", "Accept: text/csv;q=0.1", asLines)
	f.readReply(f.replyOn(twoHeaders)).has("[1]")
}
