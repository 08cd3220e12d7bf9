package engine_test

import (
	"fmt"
	"os"
	"slices"
	"testing"

	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/storage"
)

// Each tabled predicate in dependentTables depends on the database in exactly one way, and calls no
// other table.
const dependentTables = `
:- table reads/0, negates/0, calls/0, asks/0, maps/0, helped/0, hopes/0, borrows/0.
reads :- seen(a).
negates :- \+ banned(a).
calls :- Goal = called(a), call(Goal).
asks :- findall(X, (listed(X), X \== b), [_|_]).
maps :- maplist(mapped, [a]).
helped :- helper.
hopes :- catch(later(a), error(existence_error(_, _), _), fail).
borrows :- last([a], a).`

// expectCreated asks each of dependentTables, and checks which were evaluated and which are false.
func expectCreated(t *testing.T, db *engine.DB, after string, created, falsehoods []string) {
	t.Helper()
	for _, goal := range []string{"reads", "negates", "calls", "asks", "maps", "helped", "hopes", "borrows"} {
		result := resultOf(t, db, engine.Query{Goal: goal})
		want, truth := engine.QueryStats{TablesReused: 1}, engine.True
		if slices.Contains(created, goal) {
			want = engine.QueryStats{TablesCreated: 1}
		}
		if slices.Contains(falsehoods, goal) {
			truth = engine.False
		}
		if result.Stats != want || result.Truth != truth {
			t.Errorf("after %s, %s is %s with %+v; want %s with %+v", after, goal, result.Truth, result.Stats, truth, want)
		}
	}
}

func TestWritesDropExactlyTheTablesThatDependOnThem(t *testing.T) {
	onBothPaths(t, dependentTables, func(t *testing.T, db *engine.DB) {
		must := func(_ any, err error) {
			if err != nil {
				t.Fatal(err)
			}
		}
		insert := func(facts string) func() { return func() { storeFacts(t, db, facts) } }
		put := func(name, source string) func() { return func() { storeProgram(t, db, name, source) } }
		drop := func(name string, arity int) func() { return func() { must(db.DropRelation(t.Context(), name, arity)) } }
		remove := func(name string) func() {
			return func() {
				must(db.Write(t.Context(), engine.Transaction{Delete: map[string][][]any{name: {{"a"}}}}))
			}
		}
		storeFacts(t, db, "seen(a). banned(b). called(a). listed(a). mapped(a). other(a).")
		storeProgram(t, db, "helpers", "helper.")
		falsehoods := []string{"hopes"}
		expectCreated(t, db, "the start", []string{"reads", "negates", "calls", "asks", "maps", "helped", "hopes", "borrows"}, falsehoods)
		for _, step := range []struct {
			what   string
			change func()
			flips  string // the only table that the write invalidates; its truth value changes
		}{
			{"nothing", func() {}, ""},
			{"an unrelated fact", insert("other(b)."), ""},
			{"an unrelated relation", insert("fresh(b)."), ""},
			{"an unrelated program", put("unrelated", "unrelated :- seen(_)."), ""},
			{"a fact that was there", insert("seen(a)."), ""},
			{"a deletion", remove("seen"), "reads"},
			{"a fact that was read as absent", insert("banned(a)."), "negates"},
			{"a deletion behind call/1", remove("called"), "calls"},
			{"a deletion behind findall/3", remove("listed"), "asks"},
			{"a deletion behind maplist/2", remove("mapped"), "maps"},
			{"a replaced program", put("helpers", "helper :- fail."), "helped"},
			{"a missing relation's creation", insert("later(a)."), "hopes"},
			{"its creation anew", func() { drop("later", 1)(); storeFacts(t, db, "later(b).") }, "hopes"},
			{"a rule beside its facts", put("late", "later(_)."), "hopes"},
			{"that program's deletion", func() { must(db.DeleteProgram(t.Context(), "late")) }, "hopes"},
			{"a relation that shadows the library", insert("last(x, y)."), "borrows"},
			{"that relation's drop", drop("last", 2), "borrows"},
			{"a rule behind call/1", put("callee", "called(_)."), "calls"},
		} {
			step.change()
			if i := slices.Index(falsehoods, step.flips); i >= 0 {
				falsehoods = slices.Delete(falsehoods, i, i+1)
			} else {
				falsehoods = append(falsehoods, step.flips)
			}
			expectCreated(t, db, step.what, []string{step.flips}, falsehoods)
		}
	})
}

func TestWhatOnlyAQueryMentionsStaysInThatQuery(t *testing.T) {
	onBothPaths(t, ":- table wrapped/2. wrapped(X, w(X, Y)) :- seen(Y).", func(t *testing.T, db *engine.DB) {
		storeFacts(t, db, "seen(a).")
		before, err := db.Stats()
		if err != nil {
			t.Fatal(err)
		}
		// The second round reads the cache, from queries that give their own atoms different ids.
		for round, prelude := range []string{"", "_ = [first, second], "} {
			for i := range 200 {
				atom := fmt.Sprintf("atom%0300d", i)
				result := resultOf(t, db, engine.Query{Goal: prelude + "wrapped(" + atom + ", W)"})
				want := []string{`true {W = w(` + atom + `, a)}`}
				if got := resultLines(result); !slices.Equal(got, want) || result.Stats.TablesReused != round {
					t.Fatalf("round %d gave %q with %+v, want %q", round, got, result.Stats, want)
				}
			}
		}
		if after, err := db.Stats(); err != nil || after.StorageBytes != before.StorageBytes || after.Revision != before.Revision {
			t.Errorf("the store went from %+v to %+v: %v", before, after, err)
		}
	})
}

func openAt(t *testing.T, dir string) *engine.DB {
	db, err := engine.Open(dir, engine.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return db
}

func TestFactsAndProgramsSurviveARestart(t *testing.T) {
	dir := t.TempDir()
	db := openAt(t, dir)
	storeProgram(t, db, "game", "win(X) :- move(X, Y), tnot(win(Y)). prize(c, gold(1.0e300)).")
	storeFacts(t, db, "move(a, b). move(b, a). move(c, end(d)).")
	query := engine.Query{Goal: "win(X), ignore(prize(X, P))"}
	before := resultOf(t, db, query)
	closeOrFail(t, db)

	db = openAt(t, dir)
	defer closeOrFail(t, db)
	after := resultOf(t, db, query)
	got, want := slices.Sorted(slices.Values(resultLines(after))), slices.Sorted(slices.Values(resultLines(before)))
	if len(want) != 3 || !slices.Equal(got, want) || after.Revision != before.Revision {
		t.Errorf("%q at revision %d became %q at %d", want, before.Revision, got, after.Revision)
	}
}

// Another version of ddbd may have stored a program with different constants, or with syntax that
// this version lacks.
func TestOpenTakesProgramsThatWereStoredWithoutTheirConstants(t *testing.T) {
	dir := t.TempDir()
	store, err := storage.Open(dir, storage.Options{})
	if err != nil {
		t.Fatal(err)
	}
	if _, err := store.Apply(t.Context(), storage.Write{Programs: []storage.ProgramChange{
		{Name: "colours", Source: "colour(teal). shade(X, dark(X)) :- colour(X)."}, {Name: "unreadable", Source: "p(."},
	}}); err != nil {
		t.Fatal(err)
	}
	if err := store.Close(); err != nil {
		t.Fatal(err)
	}
	db := openAt(t, dir)
	defer closeOrFail(t, db)
	if _, err := db.DeleteProgram(t.Context(), "unreadable"); err != nil {
		t.Fatal(err)
	}
	expectTruth(t, db, "_ = [other, atoms], shade(teal, dark(teal))", engine.True)
}

func TestPackageRulesRunOnTheKernel(t *testing.T) {
	for file, goal := range map[string]string{"packages.pl": "pulls(P, Q)", "installable.pl": "blocked(P)"} {
		source, err := os.ReadFile("../bench/rules/" + file)
		if err != nil {
			t.Fatal(err)
		}
		db := openWithProgram(t, engine.Options{}, string(source))
		storeFacts(t, db, "needs(app, g1). needs(lib, g2). needs(tool, g3). offers(g1, lib). offers(g2, app).")
		result := expectTruth(t, db, goal, engine.True)
		if created := int64(result.Stats.TablesCreated); created == 0 || db.KernelTables() != created {
			t.Errorf("%s: %d of %d tables ran on the join kernel", file, db.KernelTables(), created)
		}
	}
}
