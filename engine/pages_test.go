package engine_test

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/storage"
)

func answerLines(result *engine.Result) (lines []string) {
	for answer := range result.Answers() {
		lines = append(lines, fmt.Sprint(answer.Values, answer.Truth, answer.Constraints))
	}
	return lines
}

// allPages reads every page of a query. It calls between after each but the last, for the database
// to ask next.
func allPages(t *testing.T, db *engine.DB, query engine.Query, between func() *engine.DB) (lines []string) {
	t.Helper()
	for {
		page := resultOf(t, db, query)
		lines = append(lines, answerLines(page)...)
		if page.Cursor == "" {
			return lines
		}
		if page.Count != query.PageSize {
			t.Fatalf("%s has a page of %d answers", query.Goal, page.Count)
		}
		query.Cursor = page.Cursor
		if between != nil {
			db = between()
		}
	}
}

func TestPagesHaveTheAnswersOfRandomQueries(t *testing.T) {
	paged := 0
	eachRandomQuestion(t, func(db *engine.DB, q question) {
		want := answerLines(resultOf(t, db, engine.Query{Goal: q.text()}))
		got := allPages(t, db, engine.Query{Goal: q.text(), PageSize: 1 + len(want)/4}, func() *engine.DB { paged++; return db })
		slices.Sort(want)
		slices.Sort(got)
		if !slices.Equal(got, want) {
			t.Errorf("%s gives the pages %q, want %q", q, got, want)
		}
	})
	if paged == 0 {
		t.Error("no query had two pages")
	}
}

func TestOrderOfPages(t *testing.T) {
	const program = `
		pay(cy, 5). pay(al, 9). pay(di, 5). pay(bo, 1). pay(bo, 7). pay(ed, null).
		ranked(N) :- order_by([desc(P)], pay(N, P)).
		top(N) :- limit(2, ranked(N)).
		either(N) :- order_by([desc(N)], pay(N, 5)).
		either(al).`
	cases := []struct {
		goal    string
		datalog bool
		want    string
	}{
		{goal: "pay(N, _)", want: "al bo cy di ed"},
		{goal: "order_by([desc(_P)], pay(N, _P))", want: "ed al bo cy di"},
		{goal: "order_by([desc(_P)], pay(N, _P))", datalog: true, want: "al bo cy di ed"},
		{goal: "order_by([asc(_P), desc(N)], pay(N, _P))", datalog: true, want: "bo di cy al ed"},
		{goal: "limit(2, offset(1, order_by([desc(_P)], pay(N, _P))))", datalog: true, want: "bo cy"},
		{goal: "order_by([desc(f(_P, N))], pay(N, _P))", want: "ed al bo di cy"},
		{goal: "order_by([asc(_P)], order_by([desc(N)], pay(N, _P)))", want: "bo di cy al ed"},
		{goal: "_K = [asc(_P), desc(N)], order_by(_K, pay(N, _P)), N \\== al", want: "bo di cy ed"},
		{goal: "ranked(N)", want: "ed al bo cy di"},
		{goal: "top(N)", want: "ed al"},
		{goal: "either(N)", want: "di cy al"},
		{goal: "order_by([desc(N)], (pay(N, _P), (_P == 5 -> undefined ; true)))", want: "ed bo al di? cy?"},
		{goal: "member(N, [f(b), a, 2, 1, 1.0, 100000000000000000000, 1.5, f(a), g(a, a), _])", want: "_ 1.0 1 1.5 2 100000000000000000000 a f(a) f(b) g(a, a)"},
		{goal: "dif(N, b) ; dif(N, a) ; N = c", want: "_[dif(_1,a)] _[dif(_1,b)] c"},
	}
	for _, c := range configurations {
		db := c.open(t)
		storeProgram(t, db, "p", program)
		for _, test := range cases {
			var got []string
			for query := (engine.Query{Goal: test.goal, Datalog: test.datalog, PageSize: 1}); len(got) == 0 || query.Cursor != ""; {
				page := resultOf(t, db, query)
				answer := slices.Collect(page.Answers())[0]
				text := sourceOf(answer.Values[0]) + map[engine.Truth]string{engine.Undefined: "?"}[answer.Truth]
				if answer.Constraints != nil {
					text += fmt.Sprint(answer.Constraints)
				}
				got, query.Cursor = append(got, text), page.Cursor
			}
			if text := strings.Join(got, " "); text != test.want {
				t.Errorf("%s: %s gives %s, want %s", c.name, test.goal, text, test.want)
			}
		}
		closeOrFail(t, db)
	}
}

func TestPagesOutliveWritesRestartsAndCompaction(t *testing.T) {
	dir := t.TempDir()
	db := openFolder(t, dir)
	storeEdges(t, db, "edge", chainOfEdges(6))
	storeProgram(t, db, "p", "path(X, Y) :- edge(X, Y). path(X, Z) :- path(X, Y), edge(Y, Z).")
	query := engine.Query{Goal: "order_by([desc(Y)], path(X, Y)), get_time(T)", PageSize: 5}
	turn := 0
	got := allPages(t, db, query, func() *engine.DB {
		turn++
		storeEdges(t, db, "edge", [][]any{{6, 6 + turn}, {-turn, 0}})
		closeOrFail(t, db)
		if _, _, err := storage.Compact(t.Context(), dir); err != nil {
			t.Fatal(err)
		}
		db = openFolder(t, dir)
		if turn%2 == 0 {
			db.ForceTermMachine()
		}
		return db
	})
	var want []string
	now := strings.SplitN(got[0], " ", 3)[2]
	for y := 6; y > 0; y-- {
		for x := range y {
			want = append(want, fmt.Sprintf("[%d %d %s", y, x, now))
		}
	}
	if !slices.Equal(got, want) {
		t.Errorf("the pages are %q, want %q", got, want)
	}
}

func expectRefusedPage(t *testing.T, db *engine.DB, query engine.Query, code, message string) {
	t.Helper()
	if _, err := db.Query(t.Context(), query); codeOf(err) != code || !strings.Contains(err.Error(), message) {
		t.Errorf("%+v gives %s: %v; want %s: %s", query, codeOf(err), err, code, message)
	}
}

func secondPage(t *testing.T, db *engine.DB, query engine.Query) engine.Query {
	t.Helper()
	query.PageSize = 1
	query.Cursor = resultOf(t, db, query).Cursor
	return query
}

func TestCursorIsForOneQuery(t *testing.T) {
	db := openWithProgram(t, engine.Options{}, "p(1, a). p(1, b). p(1, c).")
	second := secondPage(t, db, engine.Query{Goal: "p(K, X)", Bindings: map[string]any{"K": 1}})
	for _, alter := range []func(*engine.Query){
		func(q *engine.Query) { q.Goal = "p(K, Y)" },
		func(q *engine.Query) { q.Bindings = map[string]any{"K": 1.0} },
		func(q *engine.Query) { q.Assume = map[string][][]any{"q": {{1}}} },
		func(q *engine.Query) { q.AssumeDeleted = map[string][][]any{"q": {{1}}} },
		func(q *engine.Query) { q.Datalog = true },
		func(q *engine.Query) { q.AsOf = &engine.Moment{} },
		func(q *engine.Query) { q.Cursor = q.Cursor[:len(q.Cursor)-2] },
		func(q *engine.Query) { q.Cursor = q.Cursor[:80] + "_" + q.Cursor[81:] },
	} {
		query := second
		alter(&query)
		expectRefusedPage(t, db, query, "bad_request", "cursor")
	}
}

func TestCursorIsGoneWithItsRevision(t *testing.T) {
	edges := engine.Query{Goal: "edge(X, Y)"}
	forgetful := openWithProgram(t, engine.Options{HistoryAge: -1}, "edge(1, 2). edge(2, 3).")
	second := secondPage(t, forgetful, edges)
	storeEdges(t, forgetful, "other", chainOfEdges(1))
	expectRefusedPage(t, forgetful, second, "gone", "history.age is 0")

	db := openWithProgram(t, engine.Options{}, "")
	storeEdges(t, db, "edge", chainOfEdges(3))
	backup, err := os.Create(filepath.Join(t.TempDir(), "backup"))
	if err != nil {
		t.Fatal(err)
	}
	defer backup.Close()
	if err := db.Backup(t.Context(), backup); err != nil {
		t.Fatal(err)
	}
	storeEdges(t, db, "edge", chainOfEdges(4))
	second = secondPage(t, db, edges)

	dir := t.TempDir()
	if _, err := storage.Restore(t.Context(), backup.Name(), dir, false); err != nil {
		t.Fatal(err)
	}
	restored := openFolder(t, dir)
	expectRefusedPage(t, restored, second, "gone", "restored")
	storeEdges(t, restored, "edge", chainOfEdges(4))
	expectRefusedPage(t, restored, second, "gone", "restored")

	storeEdges(t, db, "edge", chainOfEdges(5))
	if _, err := db.Forget(t.Context(), engine.Moment{Revision: resultOf(t, db, edges).Revision}); err != nil {
		t.Fatal(err)
	}
	expectRefusedPage(t, db, second, "gone", "no longer in the history")
}

func TestPagesNeverMixTwoChoicesOfAnswers(t *testing.T) {
	db := openWithProgram(t, engine.Options{TableCacheBytes: -1}, ":- table p/1. p(X) :- many(X, Y), few(Y).")
	var many [][]any
	for i := range 2000 {
		many = append(many, []any{i, 2000 - i})
	}
	storeEdges(t, db, "many", many)
	storeFacts(t, db, "few(1). few(2). few(3). few(4).")
	second := secondPage(t, db, engine.Query{Goal: "limit(2, p(X))"})
	db.ForceTermMachine() // which starts from the other relation, and so finds the other two first
	expectRefusedPage(t, db, second, "gone", "evaluated again")
}
