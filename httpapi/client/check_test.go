package client

import (
	"testing"

	"github.com/ddbd/ddbd/config"
	"github.com/ddbd/ddbd/engine"
)

func TestChecks(t *testing.T) {
	db, c := engineAndClient(t, config.Default())
	query := engine.Query{Goal: "X == Y ; X = u, undefined", Bindings: map[string]any{"Y": 2}}
	for _, batch := range [][]map[string]any{{{"X": 2}, {"X": 2.0}, {"X": "u"}}, {}} {
		wantEqual(t, must(c.Check(t.Context(), query, batch)), must(db.Check(t.Context(), query, batch)))
	}
	for _, batch := range [][]map[string]any{nil, {nil}, {{"X": engine.Var{Name: "V"}}}} {
		_, err := c.Check(t.Context(), query, batch)
		wantCode(t, err, "bad_request")
		_, err = db.Check(t.Context(), query, batch)
		wantCode(t, err, "bad_request")
	}
}

func TestPagesAreOfOneRevision(t *testing.T) {
	db, c := engineAndClient(t, config.Default())
	must(db.InsertFacts(t.Context(), "n(1). n(2). n(3). n(4). n(5)."))
	var got []any
	for page, err := range c.Pages(t.Context(), engine.Query{Goal: "n(X)", PageSize: 2}) {
		for answer := range must(page, err).Answers() {
			got = append(got, answer.Values...)
		}
		must(db.InsertFacts(t.Context(), "n(0). n(6)."))
	}
	wantEqual(t, got, []any{int64(1), int64(2), int64(3), int64(4), int64(5)})
}
