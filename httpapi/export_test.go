package httpapi

import "testing"

func TestExport(t *testing.T) {
	f := start(t)
	const route = "GET /v1/relations/age/2"
	f.send("POST /v1/relations/age", "name,years\nana,31\n").has()
	f.send(route, "").has("name,years\nana,31\n")
	f.send(route+"?format=prolog", "", "Accept: text/csv").has("age(ana,31).\n")
	if got := f.send(route, "", "Accept: application/x-ndjson").has(`["ana",31]`).header.Get("Content-Type"); got != "application/x-ndjson" {
		t.Errorf("the Content-Type is %s", got)
	}
	f.send(route+"?format=xml", "").fails(400, "bad_request", "jsonl")
	f.send(route+"?limit=1", "").fails(400, "bad_request", "limit")
	f.send("GET /v1/relations/age/3", "").fails(404, "not_found", "age/3")
}
