package client

import (
	"fmt"
	"iter"
	"strings"
	"testing"

	"github.com/ddbd/ddbd/config"
	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/internal/fault"
)

func collect(changes iter.Seq2[engine.Change, error]) (all []engine.Change) {
	for change, err := range changes {
		all = append(all, must(change, err))
	}
	return all
}

func TestTransactionsAndHistoryAgreeWithTheEngine(t *testing.T) {
	db, c := engineAndClient(t, config.Default())
	ctx := t.Context()
	must(c.Transact(ctx, engine.Transaction{InsertSource: "p(1). p(2.0). p(f([a])). flag.", Programs: map[string]*string{"old": new("o.")}}))
	tx := engine.Transaction{
		Programs: map[string]*string{"old": nil, "new": new("n(X) :- q(X, Lonely).")}, Drop: []string{"flag/0"},
		Require: "X > Y, p(X)", Bindings: map[string]any{"Y": 1}, Datalog: true, Note: "a \"note\"", DryRun: true,
		DeleteWhere: []engine.FactsWhere{{Fact: "p(X)", Bindings: map[string]any{"X": 2.0}}},
		InsertWhere: []engine.FactsWhere{{Fact: "q(X, a)", Where: "p(X)"}, {Fact: "q(b, b)"}},
	}
	want := must(db.Transact(ctx, tx))
	wantEqual(t, must(c.Transact(ctx, tx)), want)
	tx.DryRun = false
	keyed := engine.WithIdempotencyKey(ctx, "key")
	wantEqual(t, must(c.Transact(keyed, tx)), want)
	want.Repeated = true
	wantEqual(t, must(c.Transact(keyed, tx)), want)
	wantEqual(t, must(db.Transact(keyed, tx)), want)
	_, err := c.Transact(engine.WithIdempotencyKey(ctx, "a\n"), tx)
	wantCode(t, err, "bad_request")
	_, err = c.Transact(ctx, engine.Transaction{Programs: map[string]*string{"a": new("a."), "b": new("b(")}})
	wantEqual(t, fault.From(err).Program, "b")

	changes := collect(c.Changes(ctx, engine.Moment{}))
	wantEqual(t, changes, collect(db.Changes(ctx, engine.Moment{})))
	wantEqual(t, must(c.History(ctx)), must(db.History(ctx)))
	for _, asOf := range []*engine.Moment{{Revision: 1}, {Time: changes[0].Time}} {
		past := must(c.Query(ctx, engine.Query{Goal: "p(X)", AsOf: asOf, AssumeDeleted: map[string][][]any{"p": {{1}}}}))
		wantEqual(t, []any{past.Count, past.Revision}, []any{2, uint64(1)})
		var export strings.Builder
		wantEqual(t, c.ExportAsOf(ctx, &export, "flag", 0, "prolog", asOf), nil)
		wantEqual(t, export.String(), "flag.\n")
	}
	wantEqual(t, must(c.Forget(ctx, engine.Moment{Revision: 2})), uint64(2))
	_, err = c.Query(ctx, engine.Query{Goal: "true", AsOf: &engine.Moment{Revision: 1}})
	wantCode(t, err, "gone")
}

func TestChangesFollowsPages(t *testing.T) {
	db, c := engineAndClient(t, config.Default())
	const revisions = 1003
	for i := range revisions {
		must(db.InsertFacts(t.Context(), fmt.Sprintf("p(%d).", i)))
	}
	changes := collect(c.Changes(t.Context(), engine.Moment{}))
	wantEqual(t, len(changes), revisions)
	wantEqual(t, changes, collect(db.Changes(t.Context(), engine.Moment{})))
}
