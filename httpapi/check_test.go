package httpapi

import (
	"fmt"
	"strings"
	"testing"

	"github.com/ddbd/ddbd/config"
)

func (c validatingFixture) checkAndPageTraffic() {
	c.valid("POST /v1/check", `{"query": "X > Y", "bindings": {"Y": 1}, "batch": [{"X": 2}, {"X": 0}], "datalog": true}`).has(`"holds":true`)
	c.valid("POST /v1/check", `{"query": "win(P)"}`).fails(400, "bad_request", "")
	c.invalid("POST /v1/check", `{"query": "true", "limit": 1}`)
	for _, accept := range queryOffers {
		page := c.valid("POST /v1/query", `{"query": "between(1, 3, X)", "page_size": 2}`, "Accept: "+accept).has()
		c.valid("POST /v1/query", fmt.Sprintf(`{"query": "between(1, 3, X)", "cursor": %q}`, page.header.Get(cursorHeader))).has(`"count":1`)
	}
	c.invalid("POST /v1/query", `{"query": "true", "page_size": 0}`)
}

func TestCheck(t *testing.T) {
	f := start(t, func(c *config.Config) {
		c.Auth.Token, c.Auth.ReadToken = "write-token-0123456789", "read-token-0123456789"
	})
	f.send("PUT /v1/programs/p", ":- dynamic grant/2. may(U, D) :- grant(U, D). may(eve, _) :- undefined.", "Authorization: Bearer write-token-0123456789").has()
	f.send("POST /v1/facts", `{"insert": {"grant": [["ana", 7]]}}`, "Authorization: Bearer write-token-0123456789").has()
	check := func(fields string) testReply {
		return f.send("POST /v1/check", `{"query": "may(U, D)", `+fields+`}`, "Authorization: Bearer read-token-0123456789")
	}
	check(`"bindings": {"D": 7}, "batch": [{"U": "ana"}, {"U": "bob"}, {"U": "eve"}]`).
		has(`{"revision":2,"results":[{"holds":true,"truth":"true"},{"holds":false,"truth":"false"},{"holds":false,"truth":"undefined"}]}`)
	check(`"batch": []`).has(`"results":[]`)
	const ana = `"bindings": {"U": "ana", "D": 7}`
	check(ana).has(`"results":[{"holds":true,"truth":"true"}]`)
	check(ana + `, "as_of": 1`).has(`{"revision":1,"results":[{"holds":false`)
	check(ana + `, "assume_deleted": {"grant": [["ana", 7]]}`).has(`"holds":false`)
	check(`"batch": [{"U": "new", "D": "x"}], "assume": {"grant": [["new", "x"]]}`).has(`"holds":true`)

	for fields, message := range map[string]string{
		`"batch": [{"U": "ana", "D": 7}, {"D": 7}]`:             "entry 2 of the batch: the variable U has no value",
		`"batch": [{"U": "ana", "D": 7}, {"D": 7, "u": 1}]`:     "entry 2 of the batch: \"u\" is not a variable",
		`"batch": [{"D": 7, "U": [{"var": "X"}]}]`:              "entry 1 of the batch: the binding of U",
		`"bindings": {"D": 7, "U": {"var": "X"}}`:               "the binding of U",
		`"bindings": {"D": 7}`:                                  "as in _U",
		`"bindings": {"E": 7}, "batch": []`:                     "not a variable",
		`"bindings": {"D": 7}, "batch": [{"U": "a", "D": 8}]`:   "D already has a value",
		`"bindings": {"D": 7}, "batch": [{"U": "a"}, {"D": 8}]`: "entry 2",
	} {
		check(fields).fails(400, "bad_request", message)
	}
	f.send("POST /v1/check", `{"query": "true"}`).fails(401, "unauthorized", "")
}

func TestCheckObeysItsTimeLimit(t *testing.T) {
	start(t).send("POST /v1/check", `{"query": "between(1, N, _X), _X < 0", "batch": [{"N": 1}, {"N": "inf"}], "timeout": "100ms"}`).
		fails(422, "timeout", "")
}

func TestPagesIgnoreTheDefaultLimit(t *testing.T) {
	f := start(t, func(c *config.Config) { c.Query.Limit = 2 })
	for limit, want := range map[string]string{"null": "1 2 3 | 4 5 6 | 7 | ", "4": "1 2 3 | 4 | true"} {
		got := ""
		for cursor := ""; ; {
			page := f.query(fmt.Sprintf(`{"query": "member(X, [7,6,5,4,3,2,1])", "page_size": 3, "limit": %s, "cursor": %q}`, limit, cursor), "Accept: text/csv").has()
			got += strings.NewReplacer("X,truth\n", "", ",true\n", " ").Replace(page.body) + "| " + page.header.Get(truncatedHeader)
			cursor = page.header.Get(cursorHeader)
			if cursor == "" {
				break
			}
		}
		if got != want {
			t.Errorf("with the limit %s, the pages are %q, want %q", limit, got, want)
		}
	}
}
