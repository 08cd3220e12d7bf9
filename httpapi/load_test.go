package httpapi

import (
	"testing"
)

func TestLoad(t *testing.T) {
	f := start(t)
	f.send("POST /v1/relations/age", "name,years\nana,31\nben,27\nana,31\n").has(
		`{"revision":1,"inserted":2,"deleted":0,"arity":2,"duplicates":1,"rejected":0,` +
			`"columns":[{"name":"name","type":"text"},{"name":"years","type":"int"}],"warnings":[]}`)
	f.send("POST /v1/relations/age?header=false", "cai, jr\t5\n", "Content-Type: text/tab-separated-values").has(`"inserted":1`)
	f.send("POST /v1/relations/age?mode=delete&header=false&delimiter=;", "ben;27\n", "Content-Type: text/csv").has(`"deleted":1`)
	f.answers("age(N, Y)", `"cai, jr",5,true`, "ana,31,true")

	f.send("POST /v1/relations/age?mode=replace&format=tsv&header=true", gzipped("name\tyears\ndee\t40\n"),
		"Content-Encoding: gzip", "Content-Type: application/json").has(`"inserted":1,"deleted":2`)
	f.answers("age(N, Y)", "dee,40,true")

	f.send("POST /v1/relations/code?header=false&types=text,float", "1,2\n").has()
	f.query(`{"query": "code(A, B)"}`).has(`{"A":"1","B":2.0}`)
}

func TestBadLoadsChangeNothing(t *testing.T) {
	f := start(t)
	const route, rows = "POST /v1/relations/edge", "from,to\n3,4\n"
	f.send(route, "from,to\n1,2\n").has()
	for options, message := range map[string]string{
		"colour=red":               `"colour" is not supported`,
		"on_error=retry":           "abort or skip",
		"encoding=morse":           "not known",
		"decimal=x":                "point or comma",
		"format=xml":               "csv, tsv",
		"mode=merge":               "append, replace, delete",
		"header=yes":               "true, false",
		"header":                   "exactly one value",
		"mode=append&mode=replace": "exactly one value",
		"types=int,colour":         "colour",
		"delimiter=ab":             "delimiter",
		"delimiter=%zz":            "cannot be read",
	} {
		f.send(route+"?"+options, rows).fails(400, "bad_request", message)
	}
	f.send(route+"?types=int,int", "[[3, 4]]", "Content-Type: application/json").fails(400, "bad_request", "CSV and TSV")
	f.send(route, rows, "Content-Type: multipart/form-data; boundary=x").fails(400, "bad_request", "--data-binary")
	f.send(route, rows, "Content-Encoding: br").fails(400, "bad_request", "br")
	f.send(route, rows, "Content-Encoding: gzip").fails(400, "bad_request", "gzip")
	whole := gzipped(rows)
	f.send(route, whole[:len(whole)-4], "Content-Encoding: gzip").fails(400, "bad_request", "to its end")
	f.send(route, rows+"5,6,7\n").fails(400, "bad_data", "line 3")
	f.query(`{"query": "edge(X, Y)"}`).has(`"count":1`, `"revision":1`)
}

func TestLinesJoinedByCurlGetAWarning(t *testing.T) {
	f := start(t)
	f.send("PUT /v1/programs/p", "% Facts.p(1).").has("--data-binary")
	f.send("POST /v1/relations/edge", "from,to1,23,4").has("--data-binary")
	f.send("PUT /v1/programs/p", "p(1). p(2).").has(`"warnings":[]`)
	f.send("POST /v1/relations/pair", "1,2", "Content-Type: text/csv").has(`"warnings":[]`)
}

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
