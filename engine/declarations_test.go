package engine_test

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/internal/meter"
)

const declaredGrants = `
:- relation(grant(user: text, role: text, doc: int, until: optional(timestamp))).
:- relation(price(item: text, amount: float)).
:- relation(inside(group: text, parent: text)).
:- key(grant, [user, doc]).
:- forbid(group_cycle(G), within(G, G)).
:- forbid(unpriced(R), (grant{role: R}, \+ price{item: R})).
within(A, B) :- inside(A, B).
within(A, C) :- inside(A, B), within(B, C).
`

// verdictOf returns "ok", the violations of an error, or its code.
func verdictOf(err error) string {
	broken, ok := errors.AsType[*engine.ViolationError](err)
	switch {
	case err == nil:
		return "ok"
	case !ok || codeOf(err) != "violation":
		return codeOf(err)
	}
	var texts []string
	for _, violation := range broken.Violations {
		texts = append(texts, violation.Rule+map[engine.Truth]string{engine.Undefined: "?"}[violation.Truth])
	}
	return strings.Join(texts, " ")
}

// expectWrite rehearses a transaction and then applies it. Both must have the wanted outcome.
func expectWrite(t *testing.T, db *engine.DB, tx engine.Transaction, want string) {
	t.Helper()
	for _, tx.DryRun = range []bool{true, false} {
		if _, err := db.Transact(t.Context(), tx); verdictOf(err) != want {
			t.Errorf("%+v gave %s (%v), want %s", tx, verdictOf(err), err, want)
		}
	}
}

func inserting(source string) engine.Transaction { return engine.Transaction{InsertSource: source} }

func storing(name, source string) engine.Transaction {
	return engine.Transaction{Programs: map[string]*string{name: &source}}
}

func deleting(relation string, row ...any) engine.Transaction {
	return engine.Transaction{Delete: map[string][][]any{relation: {row}}}
}

func TestDeclarationsGuardTransactions(t *testing.T) {
	for _, prefix := range []string{"", ":- datalog."} {
		db := openWithProgram(t, engine.Options{}, prefix+declaredGrants)
		expectTruth(t, db, "grant{user: ana}", engine.False)
		replace := deleting("grant", "ana", "read", 7, nil)
		replace.InsertSource = "grant(ana, edit, 7, null)."
		for _, c := range []struct {
			tx   engine.Transaction
			want string
		}{
			{inserting("grant(ana, read, 7, null)."), "unpriced(read)"},
			{inserting("price(read, 1). price(edit, 2.5). price(own, 3). price(x, 4). grant(ana, read, 7, null)."), "ok"},
			{inserting("grant(ana, read, 7, null). grant(bo, read, 7, '2025-01-31T09:30:00Z')."), "ok"},
			{inserting("grant(ana, edit, 7, null)."), "key(grant,[user=ana,doc=7])"},
			{inserting("grant(cy, edit, 1, null). grant(cy, read, 1, null)."), "key(grant,[user=cy,doc=1])"},
			{replace, "ok"},
			{inserting("grant(ana, edit, 8)."), "bad_data"},
			{inserting("grant(ana, edit, '8', null)."), "bad_data"},
			{inserting("grant(null, edit, 8, null)."), "bad_data"},
			{inserting("grant(ana, edit, 8, tomorrow)."), "bad_data"},
			{inserting("price(huge, 9007199254740993)."), "bad_data"},
			{deleting("grant", "ana", "edit", 7), "bad_data"},
			{deleting("price", "edit", 2.5), "unpriced(edit)"},
			{deleting("price", "read", 1), "unpriced(read)"},
			{engine.Transaction{DeleteWhere: where("price(_, 3)", "")}, "ok"},
			{engine.Transaction{DeleteWhere: where("price(_, A)", "", map[string]any{"A": 4})}, "ok"},
			{engine.Transaction{DeleteWhere: where("grant(_, _, '7', _)", "")}, "bad_data"},
			{engine.Transaction{InsertWhere: where("price(U, D)", "grant(U, edit, D, _)")}, "ok"},
			{engine.Transaction{InsertWhere: where("price(D, U)", "grant(U, edit, D, _)")}, "bad_data"},
			{engine.Transaction{Drop: []string{"price/2"}}, "unpriced(edit) unpriced(read)"},
			{engine.Transaction{Drop: []string{"price/2"}, InsertSource: "price(read, 1)."}, "unpriced(edit)"},
			{inserting("inside(a, b). inside(b, c)."), "ok"},
			{inserting("inside(c, a)."), "group_cycle(a) group_cycle(b) group_cycle(c)"},
		} {
			expectWrite(t, db, c.tx, c.want)
		}
		if got := rowsOf(t, db, engine.Query{Goal: "price(I, A)"}); got != "ana,7.0;edit,2.5;read,1.0" {
			t.Errorf("the prices are %s", got)
		}
		expectTruth(t, db, "within(G, G)", engine.False)
	}
}

func TestDeclarationsGuardPrograms(t *testing.T) {
	db := openWithProgram(t, engine.Options{}, "linked(X) :- edge(X, _).")
	storeFacts(t, db, "edge(1, 2). edge(1, 3). edge(3, 3). move(a, b). move(b, a). short(1).")
	migration := storing("s", ":- relation(short(n: int, m: optional(text))).")
	migration.Drop, migration.InsertWhere = []string{"short/1"}, where("short(N, null)", "short(N)")
	cleaning := storing("c", ":- forbid(loop(X), edge(X, X)).")
	cleaning.DeleteWhere = where("edge(X, X)", "")
	for _, c := range []struct {
		tx   engine.Transaction
		want string
	}{
		{storing("c", ":- relation(edge(a: text, b: int))."), "bad_data"},
		{storing("c", ":- relation(edge(a: int, b: float))."), "bad_data"},
		{storing("c", ":- relation(short(n: int, m: int))."), "bad_data"},
		{storing("c", ":- relation(f(n: int)). f(a)."), "bad_data"},
		{storing("c", ":- relation(f(n: int)). f(1, 2)."), "bad_data"},
		{storing("c", ":- relation(f(n: int)). f(X) :- edge(X, _)."), "bad_data"},
		{storing("c", ":- relation(f(n: number))."), "domain_error"},
		{storing("c", ":- relation(f/1)."), "type_error"},
		{storing("c", ":- relation(f(n: int)). :- relation(f(n: text))."), "permission_error"},
		{storing("c", ":- relation(f(n: int)). :- key(f, [m])."), "existence_error"},
		{storing("c", ":- key(edge, [from])."), "existence_error"},
		{storing("c", ":- forbid(bad(X), edge(_, _))."), "instantiation_error"},
		{storing("c", ":- forbid(bad(X), egde(X, X))."), "existence_error"},
		{storing("c", ":- key(edge/2, [1])."), "key(edge,[1=1])"},
		{storing("c", ":- relation(f(k: int, v: float)). :- key(f, [k]). f(1, 1). f(1, 2)."), "key(f,[k=1])"},
		{storing("c", ":- relation(f(k: int, v: float)). :- key(f, [k]). f(1, 1). f(1, 1.0)."), "ok"},
		{inserting("f(1, 1)."), "ok"},
		{inserting("f(1, 2)."), "key(f,[k=1])"},
		{storing("c", ":- forbid(draw(X), wins(X)). wins(X) :- move(X, Y), tnot(wins(Y))."), "draw(a)? draw(b)?"},
		{storing("c", ":- forbid(novel(X), (member(X, [unheard, f(of)]), \\+ edge(X, _)))."), "novel(f(of)) novel(unheard)"},
		{storing("c", ":- forbid(loop(X), edge(X, X))."), "loop(3)"},
		{cleaning, "ok"},
		{migration, "ok"},
		{storing("c", ":- forbid(two, linked(2))."), "ok"},
		{storing("main", "linked(X) :- edge(_, X)."), "two"},
		{storing("rules", ":- multifile far/1. far(X) :- edge(X, _). :- forbid(far, far(2))."), "ok"},
		{storing("more", ":- multifile far/1. far(X) :- edge(_, X)."), "far"},
		{engine.Transaction{Drop: []string{"edge/2"}}, "existence_error"},
		{engine.Transaction{Programs: map[string]*string{"c": nil, "rules": nil}, InsertSource: "edge(2, 2)."}, "ok"},
	} {
		expectWrite(t, db, c.tx, c.want)
	}
}

func TestDeclarationsGuardLoads(t *testing.T) {
	db := openWithProgram(t, engine.Options{}, declaredGrants)
	var many strings.Builder
	for i := range 20_000 {
		fmt.Fprintf(&many, "u%d,read,%d,\n", i, i)
	}
	for _, c := range []struct{ relation, mode, onError, data, want string }{
		{"price", "", "", "amount,item\n1,read\n2,007\n", "ok"},
		{"price", "", "", `[{"item": "edit", "amount": 3}]`, "ok"},
		{"price", "", "", `[{"item": 5, "amount": 3}]`, "bad_data"},
		{"price", "", "", "item,amount\nown,\n", "bad_data"},
		{"price", "", "skip", "item,amount\nown,\nx,9\n", "ok"},
		{"price", "delete", "", "price(x, 9).", "ok"},
		{"grant", "", "", "ana,read,7\n", "bad_data"},
		{"grant", "", "", "user,role,doc,until\nana,own,7,\n", "unpriced(own)"},
		{"grant", "", "", "user,role,doc,until\nana,read,7,2025-01-31 10:30+01:00\n", "ok"},
		{"grant", "", "", "ana,edit,7,\n", "key(grant,[user=ana,doc=7])"},
		{"grant", "", "", many.String() + "ana,edit,7,\n", "key(grant,[user=ana,doc=7])"},
		{"grant", "replace", "", many.String() + "u9,edit,9,\n", "key(grant,[user=u9,doc=9])"},
		{"price", "delete", "", "read,1\n", "unpriced(read)"},
		{"price", "replace", "", "edit,1\n", "unpriced(read)"},
	} {
		_, err := db.Load(t.Context(), c.relation, strings.NewReader(c.data), engine.LoadOptions{Mode: c.mode, OnError: c.onError})
		if verdictOf(err) != c.want {
			t.Errorf("%s %s of %.60q gave %s (%v), want %s", c.relation, c.mode, c.data, verdictOf(err), err, c.want)
		}
	}
	expectTruth(t, db, "findall(I-A, price(I, A), _L), msort(_L, ['007'-2.0, edit-3.0, read-1.0])", engine.True)
	expectTruth(t, db, "findall(U-T, grant{user: U, until: T}, [ana-'2025-01-31T09:30:00Z'])", engine.True)
	var exported strings.Builder
	if err := db.Export(t.Context(), &exported, "inside", 2, "csv"); err != nil || strings.TrimSpace(exported.String()) != "group,parent" {
		t.Errorf("the export of an empty declared relation is %q, %v", exported.String(), err)
	}
}

func TestTimeAloneBlocksNoWrite(t *testing.T) {
	for _, ending := range []string{"", ", !"} {
		db := openWithProgram(t, engine.Options{}, `:- dynamic due/2. :- forbid(late(X), late(X)).
			late(X) :- due(X, T), get_time(Now), T < Now`+ending+".")
		expectWrite(t, db, inserting("due(past, 1)."), "late(past)")
		// A deadline may pass before its write is checked, so try until one is stored.
		deadline := time.Now()
		for wait, err := time.Millisecond, errors.ErrUnsupported; err != nil && wait < patience; wait *= 2 {
			deadline = time.Now().Add(wait)
			_, err = db.InsertFacts(t.Context(), fmt.Sprintf("due(soon, %f).", float64(deadline.UnixMicro())/1e6))
		}
		time.Sleep(time.Until(deadline) + time.Millisecond)
		expectTruth(t, db, "late(soon)", engine.True)
		expectWrite(t, db, inserting("due(future, 1.0e12)."), "ok")
	}
}

func TestCheckThatReachesALimitRefusesTheWrite(t *testing.T) {
	db := openWithProgram(t, engine.Options{}, ":- dynamic n/1. :- forbid(endless, (n(N), between(N, inf, M), M < 0)).")
	limited := meter.WithSupervisor(t.Context(), func(ctx context.Context, _ string, evaluate func(context.Context) error) error {
		ctx, cancel := context.WithTimeout(ctx, 10*time.Millisecond)
		defer cancel()
		return evaluate(ctx)
	})
	if _, err := db.InsertFacts(limited, "n(1)."); codeOf(err) != "timeout" {
		t.Errorf("an endless check gave %v", err)
	}
	expectWrite(t, db, inserting("n(text)."), "type_error")
	expectTruth(t, db, "n(_)", engine.False)
}

func TestWholeChecksAreAnnounced(t *testing.T) {
	db := openWithProgram(t, engine.Options{}, ":- dynamic a/1, b/2.")
	for source, want := range map[string]string{
		":- forbid(x(X), p(X)). p(X) :- a(X), !.":                      "uses !",
		`:- forbid(x(X), (\+ a(X), b(X, X))).`:                         "before all the variables",
		":- forbid(x, (aggregate_all(count, a(_), N), N > 9)).":        "after a write to a/1",
		":- forbid(x, (a(G), call(G))).":                               "uses call(G)",
		`:- forbid(x(X), (a(X), atom_concat(X, s, Y), \+ b(Y, X))).`:   "",
		":- forbid(x(X), (a(X), p(X))). p(1) :- !, fail. p(N) :- N>5.": "",
	} {
		result, err := db.PutProgram(t.Context(), "c", source)
		got := strings.Join(result.Warnings, "\n")
		if err != nil || !strings.Contains(got, want) || strings.Contains(got, "checked in whole") != (want != "") {
			t.Errorf("%s gave %q, %v; want %q", source, got, err, want)
		}
	}
}

func TestWritesLinkOnlyForDeclarations(t *testing.T) {
	db := openWithProgram(t, engine.Options{}, "key(X) :- relation(X, forbid).")
	storeFacts(t, db, "relation(a, b).")
	storeFacts(t, db, "relation(b, c).")
	if _, err := db.Load(t.Context(), "relation", strings.NewReader("relation(c, d)."), engine.LoadOptions{}); err != nil || db.IsLinked() {
		t.Errorf("writes linked programs that declare nothing: %v", err)
	}

	storeProgram(t, db, "c", ":- forbid(loop(X), relation(X, X)).")
	for _, name := range []string{"clash", "clash2"} {
		if err := db.StoreUnchecked(t.Context(), name, "key(1)."); err != nil {
			t.Fatal(err)
		}
	}
	expectWrite(t, db, inserting("relation(a, a)."), "permission_error")
	expectWrite(t, db, engine.Transaction{Programs: map[string]*string{"clash": nil}}, "ok")
	expectWrite(t, db, storing("clash2", "other(1)."), "ok")
	expectWrite(t, db, inserting("relation(a, a)."), "loop(a)")
}
