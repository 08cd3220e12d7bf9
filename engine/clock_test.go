package engine_test

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/ddbd/ddbd/engine"
)

// Each tabled predicate of clockReaders reaches the clock in another way.
const clockReaders = `
:- table direct/1, nested/1, called/1, closure/1, collected/1, mapped/1, negated/1, joined(lattice(latest/3)), daily/1, exact/1, timeless/1.
direct(T) :- now(T).
nested(T) :- direct(T).
called(T) :- Goal = now(T), call(Goal).
closure(T) :- atom_concat(d, irect, Name), call(Name, T).
collected(T) :- findall(X, (now(X), X \== a), [T]).
mapped(T) :- maplist(now, [T]).
negated(T) :- tick(T), \+ (direct(Now), Now \== T).
joined(T) :- member(T, [a, b]).
latest(_, _, T) :- now(T).
daily(D) :- today(D).
exact(S) :- get_time(S).
timeless(T) :- tick(T).
tick('2024-01-31T23:59:58Z'). tick('2024-01-31T23:59:59Z'). tick('2024-02-01T00:00:00Z').`

var firstTick = time.Date(2024, 1, 31, 23, 59, 58, 0, time.UTC)

// onlyValue returns the value in the only answer of a query.
func onlyValue(t *testing.T, result *engine.Result) any {
	t.Helper()
	answers := slices.Collect(result.Answers())
	if len(answers) != 1 {
		t.Fatalf("got the answers %v, want one", answers)
	}
	return answers[0].Values[0]
}

func TestCachedTablesFollowTheClock(t *testing.T) {
	onBothPaths(t, clockReaders, func(t *testing.T, db *engine.DB) {
		storeProgram(t, db, "datalog", ":- datalog.\nstamp(T) :- tick(T), now(T).\nbridged(T) :- called(T).")
		for _, second := range []time.Duration{0, 1, 2, 0} {
			now := firstTick.Add(second * time.Second)
			for _, name := range []string{"direct", "nested", "called", "closure", "collected", "mapped", "negated", "joined", "stamp", "bridged"} {
				for _, fraction := range []time.Duration{0, time.Second / 2} {
					result := resultOf(t, db, engine.Query{Goal: name + "(T)", Now: now.Add(fraction)})
					if got := onlyValue(t, result); got != now.Format(time.RFC3339) {
						t.Errorf("at %s, %s gave %v", now, name, got)
					}
					if fraction > 0 && name != "bridged" && result.Stats.TablesCreated > 0 {
						t.Errorf("within one second, %s was evaluated again", name)
					}
				}
			}
		}
	})
}

func TestTablesAreSharedForAsLongAsTheirTimeIsTheSame(t *testing.T) {
	db := openWithProgram(t, engine.Options{}, clockReaders)
	for _, step := range []struct {
		goal    string
		after   time.Duration
		want    any
		created int
	}{
		{"daily(D)", 0, "2024-01-31", 1},
		{"daily(D)", time.Second, "2024-01-31", 0},
		{"daily(D)", 2 * time.Second, "2024-02-01", 1},
		{"exact(S)", 0, 1706745598.0, 1},
		{"exact(S)", time.Second / 4, 1706745598.25, 1},
		{"timeless(T), now(_N), T == _N", 0, "2024-01-31T23:59:58Z", 1},
		{"timeless(T), _G = now(_N), call(_G), T == _N", time.Second, "2024-01-31T23:59:59Z", 0},
	} {
		now := firstTick.Add(step.after).In(time.FixedZone("east", 5*60*60))
		result := resultOf(t, db, engine.Query{Goal: step.goal, Now: now})
		if got := onlyValue(t, result); got != step.want || result.Stats.TablesCreated != step.created {
			t.Errorf("%+v: got %v with %+v", step, got, result.Stats)
		}
	}
}

func TestWholeRelationsFollowTheClock(t *testing.T) {
	const links = 60
	db := openWithProgram(t, engine.Options{}, `:- datalog.
		:- dynamic link/3.
		reach(X, Y) :- link(X, Y, Until), now(T), T < Until.
		reach(X, Z) :- reach(X, Y), link(Y, Z, Until), now(T), T < Until.`)
	db.PlanEagerly(4)
	var rows [][]any
	for i := range links {
		rows = append(rows, []any{i, i + 1, firstTick.Add(time.Duration(i+1) * time.Second).Format(time.RFC3339)})
	}
	storeEdges(t, db, "link", rows)
	for _, expired := range []int{0, 10, 10, 45, 3} {
		now := firstTick.Add(time.Duration(expired) * time.Second)
		left := links - expired
		if got := resultOf(t, db, engine.Query{Goal: "reach(X, Y)", Datalog: true, Now: now}).Count; got != left*(left+1)/2 {
			t.Errorf("with %d links left, there are %d paths", left, got)
		}
	}
}

func TestClockStandsStillAtTheStartOfAQuery(t *testing.T) {
	db := openWithProgram(t, engine.Options{}, "")
	before := time.Now()
	result := resultOf(t, db, engine.Query{Goal: "setof(_S, _I^(between(1, 5000, _I), get_time(_S)), [S])"})
	if got := time.UnixMilli(int64(onlyValue(t, result).(float64) * 1000)); got.Before(before.Add(-time.Second)) || got.After(time.Now()) {
		t.Errorf("a query that started at %s read %s", before, got)
	}
	_, err := db.Query(t.Context(), engine.Query{Goal: "true", Now: firstTick.AddDate(10_000, 0, 0)})
	if codeOf(err) != "bad_request" {
		t.Errorf("a year of five digits gave %v", err)
	}
	assumed := engine.Query{Goal: "today(D)", Assume: map[string][][]any{"today": {{"monday"}}}}
	if got := fmt.Sprint(onlyValue(t, resultOf(t, db, assumed))); got != "monday" {
		t.Errorf("an assumed today/1 gave %s", got)
	}
}
