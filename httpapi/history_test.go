package httpapi

import (
	"encoding/json"
	"fmt"
	"testing"
	"time"

	"github.com/ddbd/ddbd/config"
)

func TestReadingAndForgettingThePast(t *testing.T) {
	const reader, writer = "Authorization: Bearer a-token-for-reading", "Authorization: Bearer a-token-for-writing"
	f := start(t, func(c *config.Config) { c.Auth.Token, c.Auth.ReadToken = "a-token-for-writing", "a-token-for-reading" })
	f.send(transact, `{"insert": {"p": [[1], [2.0]]}, "note": "first"}`, writer).has()
	var history struct{ Latest struct{ Time time.Time } }
	if err := json.Unmarshal([]byte(f.send("GET /v1/history", "", reader).has().body), &history); err != nil {
		t.Fatal(err)
	}
	f.send(transact, `{"delete": {"p": [[2.0]]}, "programs": {"a": "a."}}`, writer).has()

	withOffset := history.Latest.Time.In(time.FixedZone("", 3600)).Format(time.RFC3339Nano)
	for _, moment := range []string{"1", withOffset} {
		f.query(fmt.Sprintf(`{"query": "p(X)", "as_of": %q}`, moment), reader).has(`"count":2`, `"revision":1`)
		f.send("GET /v1/relations/p/1?format=prolog&as_of="+moment, "", reader).has("p(2.0).")
		f.send("GET /v1/changes?since="+moment, "", reader).has(`{"changes":[{"revision":2,`,
			`"note":"","inserted":{},"deleted":{"p":[[2.0]]},"programs":["a"],"replaced":[],"dropped":[]}],"more":false}`)
	}
	f.send("GET /v1/changes?limit=1&rows=false", "", reader).has(`"note":"first","inserted_count":{"p":2},"deleted_count":{}`, `"more":true`)
	f.send("GET /v1/changes?limit=2", "", reader).has(`"more":false`)
	f.send("GET /v1/changes?since=2", "", reader).has(`{"changes":[],"more":false}`)
	for _, options := range []string{"since=3", "since=yesterday", "since=", "since=1&since=1", "limit=-1", "rows=no", "from=1"} {
		f.send("GET /v1/changes?"+options, "", reader).fails(400, "bad_request", "")
	}
	for _, moment := range []string{"-1", "1.5", "3", "true", `""`, `"soon"`} {
		f.query(`{"query": "true", "as_of": `+moment+"}", reader).fails(400, "bad_request", "revision")
	}

	f.send(transact, `{"dry_run": true}`, reader).fails(403, "forbidden", "")
	f.send("DELETE /v1/history?before=2", "", reader).fails(403, "forbidden", "")
	f.send("DELETE /v1/history?before=2", "", writer).has(`{"oldest":{"revision":2,`)
	f.query(`{"query": "p(X)", "as_of": 1}`, reader).fails(410, "gone", "starts at revision 2")
	f.send("GET /v1/changes", "", reader).has(`{"changes":[],`)
	f.send("GET /metrics", "", reader).has("\nddbd_history_oldest_revision 2\n")
}

func TestChangesEndAfterEnoughRows(t *testing.T) {
	f := start(t)
	const revisions = 11
	for i := range revisions {
		f.send(transact, fmt.Sprintf(`{"insert_where": [{"fact": "p%d(X)", "where": "between(1, %d, X)"}]}`, i, enoughChangedRows/(revisions-1))).has()
	}
	f.send("GET /v1/changes", "").has(`"revision":10,`, `"more":true`)
	f.send("GET /v1/changes?rows=false", "").has(`"revision":11,`, `"more":false`)
}
