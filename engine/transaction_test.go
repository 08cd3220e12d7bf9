package engine_test

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/internal/meter"
)

const grantRules = `
expired(U, D) :- until(U, D, T), T @< '2024-06-01'.
:- table wins/1.
wins(X) :- move(X, Y), tnot(wins(Y)).
`

func openWithGrants(t *testing.T) *engine.DB {
	db := openWithProgram(t, engine.Options{}, grantRules)
	storeFacts(t, db, `grant(ana, read, 1). grant(ana, edit, 2). grant(bo, read, 1).
		until(ana, 2, '2024-01-01'). until(bo, 1, '2025-01-01'). move(a, b). move(b, a).`)
	return db
}

// rowsOf returns the answers of a query as sorted text.
func rowsOf(t *testing.T, db *engine.DB, query engine.Query) string {
	t.Helper()
	var rows []string
	for answer := range resultOf(t, db, query).Answers() {
		rows = append(rows, sourceOfAll(answer.Values))
	}
	slices.Sort(rows)
	return strings.ReplaceAll(strings.Join(rows, ";"), " ", "")
}

func transact(t *testing.T, db *engine.DB, tx engine.Transaction) engine.TransactionResult {
	t.Helper()
	result, err := db.Transact(t.Context(), tx)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func where(fact, goal string, bindings ...map[string]any) []engine.FactsWhere {
	rule := engine.FactsWhere{Fact: fact, Where: goal}
	if len(bindings) > 0 {
		rule.Bindings = bindings[0]
	}
	return []engine.FactsWhere{rule}
}

func TestTransactionsByRule(t *testing.T) {
	const grants = "grant(U, R, D)"
	cases := []struct {
		name       string
		tx         engine.Transaction
		goal, want string
	}{
		{"a pattern", engine.Transaction{DeleteWhere: where("grant(U, _, _)", "", map[string]any{"U": "ana"})}, grants, "bo,read,1"},
		{"a goal that binds part of a pattern", engine.Transaction{DeleteWhere: where(grants, "expired(U, D).")}, grants, "ana,read,1;bo,read,1"},
		{"an update", engine.Transaction{
			DeleteWhere: where("grant(_, read, _)", ""), InsertWhere: where("grant(U, view(D), N)", "grant(U, read, D), N is D + 1"),
		}, grants, "ana,edit,2;ana,view(1),2;bo,view(1),2"},
		{"a new column", engine.Transaction{Drop: []string{"grant/3"}, InsertWhere: where("grant(U, R, D, null)", grants)},
			"grant(ana, R, D, X)", "edit,2,null;read,1,null"},
		{"a relation made again", engine.Transaction{Drop: []string{"grant/3"}, InsertWhere: where("grant(D, R, U)", "grant(U, R, D), U = bo")}, grants, "1,read,bo"},
		{"a grouping", engine.Transaction{Datalog: true, InsertWhere: where("total(U, N)", "aggregate_all(count, grant(U, _, _), N)")}, "total(U, N)", "ana,2;bo,1"},
		{"no solution", engine.Transaction{InsertWhere: where("none(U)", "grant(U, own, _)")}, "none(U)", ""},
		{"a requirement", engine.Transaction{Require: "grant(U, edit, _)", Bindings: map[string]any{"U": "ana"}, InsertSource: "editor(ana)."}, "editor(U)", "ana"},
		{"programs and facts", engine.Transaction{
			Programs: map[string]*string{"main": nil, "a": new("p(X) :- q(X)."), "b": new("q(X) :- r(X).")}, InsertSource: "r(1).",
		}, "p(X)", "1"},
	}
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			db := openWithGrants(t)
			before := rowsOf(t, db, engine.Query{Goal: grants})
			c.tx.DryRun = true
			rehearsed := transact(t, db, c.tx)
			if history, err := db.History(t.Context()); err != nil || history.Latest.Revision != 2 {
				t.Errorf("after a dry run the history is %+v, %v", history, err)
			}
			c.tx.DryRun = false
			if result := transact(t, db, c.tx); !reflect.DeepEqual(result, rehearsed) || result.Revision != 3 || result.Warnings != nil {
				t.Errorf("got %+v after the dry run %+v", result, rehearsed)
			}
			if got := rowsOf(t, db, engine.Query{Goal: c.goal}); got != c.want {
				t.Errorf("%s gives %s, want %s", c.goal, got, c.want)
			}
			if got := rowsOf(t, db, engine.Query{Goal: grants, AsOf: &engine.Moment{Revision: 2}}); got != before {
				t.Errorf("the grants were %s, and are remembered as %s", before, got)
			}
		})
	}
}

func TestRefusedTransactionsChangeNothing(t *testing.T) {
	cases := []struct {
		tx         engine.Transaction
		code, text string
	}{
		{engine.Transaction{Require: "grant(cy, _, _)"}, "conflict", "is false"},
		{engine.Transaction{Require: "wins(a)"}, "conflict", "is undefined"},
		{engine.Transaction{Require: " "}, "bad_request", "no goal"},
		{engine.Transaction{InsertWhere: where("winner(X)", "wins(X)")}, "undefined_commit", "winner("},
		{engine.Transaction{InsertWhere: where("p(X, Y)", "X = 1")}, "bad_request", "a value to Y"},
		{engine.Transaction{InsertWhere: where("p(X)", "X = f(_)")}, "instantiation_error", "ground"},
		{engine.Transaction{InsertWhere: where("p(X), q(X)", "X = 1")}, "bad_request", "one term"},
		{engine.Transaction{InsertWhere: where("is(X, X)", "X = 1")}, "permission_error", "built in"},
		{engine.Transaction{DeleteWhere: where("grant(U, _, D)", "", map[string]any{"D": 1})}, "bad_request", "no value for U"},
		{engine.Transaction{DeleteWhere: where("grant(U, _, _)", "", map[string]any{"User": "bo"})}, "bad_request", "User"},
		{engine.Transaction{DeleteWhere: where("grant(U, _, _)", "gone(U")}, "syntax_error", "delete_where: line 1"},
		{engine.Transaction{DeleteWhere: where("grant(U, _, _)", "gone(U)")}, "existence_error", "gone/1"},
		{engine.Transaction{Drop: []string{"grant"}}, "bad_request", "name/arity"},
		{engine.Transaction{Drop: []string{"grant/3", "grant/9"}}, "not_found", "grant/9"},
		{engine.Transaction{Programs: map[string]*string{"a": new("p."), "b": new("q :- .")}}, "syntax_error", "program b: line 1"},
		{engine.Transaction{Programs: map[string]*string{"a": new("p."), "b": new("q."), "c": new("\nq.")}}, "permission_error", "program c: line 2"},
		{engine.Transaction{Note: strings.Repeat("n", 5000)}, "too_large", "note"},
	}
	db := openWithGrants(t)
	for _, c := range cases {
		c.tx.InsertSource = "trace(1)."
		_, err := db.Transact(t.Context(), c.tx)
		expectMessage(t, err, c.code, c.text)
	}
	if result := resultOf(t, db, engine.Query{Goal: "true"}); result.Revision != 2 {
		t.Errorf("the revision is %d", result.Revision)
	}
}

func TestWarningsOfWrites(t *testing.T) {
	db := openWithGrants(t)
	if _, err := db.Load(t.Context(), "sale", strings.NewReader("id,day\n1,2024-01-31\n"), engine.LoadOptions{}); err != nil {
		t.Fatal(err)
	}
	for want, tx := range map[string]engine.Transaction{
		"grant/2 is a new relation, beside grant/3":           {InsertSource: "grant(ana, 1)."},
		"grants/3 is a new relation, beside grant/3":          {InsertSource: "grants(ana, read, 1)."},
		"column 1 (id) of sale/2 has the type int, which '7'": {Insert: map[string][][]any{"sale": {{nil, nil}, {"7", "2024-02-01"}}}},
		"column 2 (day) of sale/2 has the type date":          {Delete: map[string][][]any{"sale": {{1, "31.1.2024"}}}},
		"no stored relation grnat/3 to delete from; did you":  {DeleteWhere: where("grnat(_, _, _)", "")},
		"until/3 no longer exists, but expired/2 in program":  {Drop: []string{"until/3"}},
		"": {InsertSource: "sale(2, '2024-02-01'). sale2023(1). sale2024(1). p(1). q(1)."},
	} {
		tx.DryRun = true
		got := transact(t, db, tx).Warnings
		if len(got) != min(len(want), 1) || !strings.Contains(strings.Join(got, ""), want) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
	storeProgram(t, db, "more", "late(U) :- expired(U, _).")
	if result, err := db.DeleteProgram(t.Context(), "main"); err != nil || len(result.Warnings) != 1 || !strings.HasPrefix(result.Warnings[0], "expired/2 no") {
		t.Errorf("got %+v, %v", result, err)
	}
}

func TestIdempotencyKeys(t *testing.T) {
	dir := t.TempDir()
	db, err := engine.Open(dir, engine.Options{})
	if err != nil {
		t.Fatal(err)
	}
	storeFacts(t, db, "counter(0).")
	keyed := func(key string) context.Context { return engine.WithIdempotencyKey(t.Context(), key) }
	increment := engine.Transaction{DeleteWhere: where("counter(_)", ""), InsertWhere: where("counter(N)", "counter(M), N is M + 1")}
	writeAll := func(ctx func(string) context.Context) (results []any) {
		counted, err1 := db.Transact(ctx("count"), increment)
		loaded, err2 := db.Load(ctx("load"), "counters", strings.NewReader("n\n1\n1\n"), engine.LoadOptions{})
		dropped, err3 := db.DropRelation(ctx("drop"), "counters", 1)
		program, err4 := db.PutProgram(ctx("program"), "main", "p :- missing.")
		if err := errors.Join(err1, err2, err3, err4); err != nil {
			t.Error(err)
		}
		counted.Repeated, loaded.Repeated, program.Repeated = false, false, false
		return []any{counted, loaded, dropped, program}
	}
	var first, concurrent []any
	var group sync.WaitGroup
	group.Go(func() { concurrent = writeAll(keyed) })
	first = writeAll(keyed)
	group.Wait()
	closeOrFail(t, db)
	db, err = engine.Open(dir, engine.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer closeOrFail(t, db)
	if again := writeAll(keyed); !reflect.DeepEqual(first, again) || !reflect.DeepEqual(first, concurrent) {
		t.Errorf("the results are\n%+v\n%+v\n%+v", first, concurrent, again)
	}
	if result := expectTruth(t, db, "counter(1)", engine.True); result.Revision != 5 {
		t.Errorf("the revision is %d", result.Revision)
	}
	_, err = db.InsertFacts(keyed("count"), "counter(7).")
	expectMessage(t, err, "conflict", "another write")
	_, err = db.Load(keyed("load"), "counters", strings.NewReader("n\n2\n"), engine.LoadOptions{})
	expectMessage(t, err, "conflict", "another write")
}

func TestConcurrentTransactionsAreSerialisable(t *testing.T) {
	const writers, rounds = 6, 15
	db := openWithProgram(t, engine.Options{}, ":- dynamic left/1, right/1.\ntaken(N) :- left(N) ; right(N).")
	storeFacts(t, db, "counter(0).")
	var group sync.WaitGroup
	for writer := range writers {
		group.Go(func() {
			for round := range rounds {
				// Odd writers reach the counter through call/N, which no analysis can follow.
				read := []string{"counter(M)", "G = counter(M), call(G)"}[writer%2]
				_, err := db.Transact(t.Context(), engine.Transaction{
					DeleteWhere: where("counter(_)", ""), InsertWhere: where("counter(N)", read+", N is M + 1"),
				})
				// Write skew would let two writers take a number on different sides.
				_, refusal := db.Transact(t.Context(), engine.Transaction{
					Require: fmt.Sprintf(`\+ taken(%d)`, round), Insert: map[string][][]any{[]string{"left", "right"}[writer%2]: {{round}}},
				})
				if err != nil || refusal != nil && codeOf(refusal) != "conflict" {
					t.Error(err, refusal)
				}
			}
		})
	}
	group.Wait()
	expectTruth(t, db, fmt.Sprintf(`findall(N, counter(N), [%d]), \+ (left(X), right(X))`, writers*rounds), engine.True)
}

func TestSlowTransactionStallsOnlyRelatedWrites(t *testing.T) {
	db := openWithGrants(t)
	storeProgram(t, db, "declared", ":- dynamic audit/1.")
	related := make(chan engine.TransactionResult)
	during := func(ctx context.Context, _ string, evaluate func(context.Context) error) error {
		storeFacts(t, db, "move(c, d). audit(1). fresh(1).")
		storeProgram(t, db, "other", "moves(N) :- aggregate_all(count, move(_, _), N).")
		transact(t, db, engine.Transaction{Require: "expired(ana, _)", DeleteWhere: where("move(c, _)", "")})
		go func() {
			result, _ := db.Transact(t.Context(), engine.Transaction{InsertSource: "until(bo, 1, '2020-01-01')."})
			related <- result
		}()
		return evaluate(ctx)
	}
	slow, err := db.Transact(meter.WithSupervisor(t.Context(), during), engine.Transaction{DeleteWhere: where("grant(U, _, D)", "expired(U, D)")})
	if later := <-related; err != nil || slow.Deleted != 1 || later.Revision != slow.Revision+1 {
		t.Errorf("got %+v, %v and then %+v", slow, err, later)
	}
}
