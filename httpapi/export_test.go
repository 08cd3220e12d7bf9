package httpapi

import "testing"

func TestLoadFormats(t *testing.T) {
	f := start(t)
	const route = "POST /v1/relations/p"
	f.send(route, "[[1],[2]]", "Content-Type: application/x-ndjson").has(`"inserted":1`, `"arity":2`)
	f.send(route, "[[1,2],[3,4]]").has(`"inserted":2`, `"warnings":[]`)
	f.send(route, "p(5,6).", "Content-Type: text/x-prolog").has(`"inserted":1`)
	f.send(route, gzipped("[7,8]\n[9,10]\n")).has(`"inserted":2`)
	f.send(route+"?on_error=skip&format=jsonl", "[1]\n[11,12]\n").has(`"inserted":1`, `"rejected":1`, "rejected line 1")
	f.send("POST /v1/relations/q?encoding=cp1250&decimal=,&header=false", "\xb3;1,234").has()
	f.answers("q(A, B)", "ł,1.234,true")
}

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
