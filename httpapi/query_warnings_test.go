package httpapi

import (
	"io"
	"strings"
	"testing"
)

func TestEveryFormatCarriesWarnings(t *testing.T) {
	f := start(t)
	const warning = "the text '10' in the query does not match the integer 10"
	for _, goal := range []string{"id('10')", "aggregate_all(count, id('10'), N)"} {
		body := `{"query": "` + goal + `", "assume": {"id": [[10]]}}`
		f.query(body).has(warning)
		f.readReply(f.open("POST /v1/query", body, "Accept: application/x-ndjson")).has(warning)
		f.readReply(f.open("POST /v1/explain", body)).has(warning)
		response := f.open("POST /v1/query", body, asCSV)
		if _, err := io.ReadAll(response.Body); err != nil {
			t.Fatal(err)
		}
		if got := response.Header.Get(warningHeader) + response.Trailer.Get(warningHeader); strings.Count(got, warning) != 1 {
			t.Errorf("%s: the headers are %v and the trailers %v", goal, response.Header, response.Trailer)
		}
	}
}
