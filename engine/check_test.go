package engine_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/ddbd/ddbd/engine"
)

// eachRandomQuestion replays some random histories, and passes their plain questions to ask.
func eachRandomQuestion(t *testing.T, ask func(db *engine.DB, q question)) {
	for seed := *firstSeed; seed < *firstSeed+max(*seedCount/8, 1); seed++ {
		h := randomHistory(seed, historyLength)
		if _, isSmall := h.expectations(); !isSmall {
			continue
		}
		db := configurations[seed%uint64(len(configurations))].open(t)
		for _, event := range h.events {
			if q, ok := event.(question); ok && q.form == plainAnswers {
				ask(db, q)
			} else if c, ok := event.(change); ok {
				if _, err := c.commit(t.Context(), db); err != nil {
					t.Fatal(err)
				}
			}
		}
		closeOrFail(t, db)
		if t.Failed() {
			t.Fatalf("seed %d:\n%s", seed, h)
		}
	}
}

func TestChecksAgreeWithSingleQueries(t *testing.T) {
	seen := map[engine.Truth]int{}
	eachRandomQuestion(t, func(db *engine.DB, q question) {
		open := resultOf(t, db, engine.Query{Goal: q.text(), Limit: 6})
		// Each answer makes an entry, and so do its values in another order, which is often false.
		batch := []map[string]any{}
		for answer := range open.Answers() {
			for shift := range min(len(open.Vars)+1, 3) {
				entry := map[string]any{}
				for i, name := range open.Vars {
					entry[name] = answer.Values[(i+shift)%len(open.Vars)]
					if _, isVar := entry[name].(engine.Var); isVar || shift == len(open.Vars) {
						entry[name] = i
					}
				}
				batch = append(batch, entry)
			}
		}
		var want []engine.CheckResult
		batch = slices.DeleteFunc(batch, func(entry map[string]any) bool {
			single, err := db.Query(t.Context(), engine.Query{Goal: q.text(), Bindings: entry})
			if err == nil {
				want = append(want, engine.CheckResult{Holds: single.Truth == engine.True, Truth: single.Truth})
				seen[single.Truth]++
			}
			return err != nil
		})
		got, err := db.Check(t.Context(), engine.Query{Goal: q.text()}, batch)
		if err != nil || !slices.Equal(got.Results, want) {
			t.Errorf("%s for %v gives %v, %v; want %v", q, batch, got, err, want)
		}
	})
	if len(seen) != 3 {
		t.Errorf("the checks had only the truth values %v", seen)
	}
}

func TestCheckOfIntermediateVariables(t *testing.T) {
	db := openWithProgram(t, engine.Options{}, "in(ana, dev). in(bob, ops). spend(U, N) :- in(U, dev), N #< 100.")
	batch := []map[string]any{{"U": "ana"}, {"U": "ana", "_N": 500}, {"U": "bob"}, {"U": "ana", "_N": 5}}
	for goal, want := range map[string]string{
		"spend(U, _N)":                                "[{true true} {false false} {false false} {true true}]",
		"spend(U, _N), _N #> 200":                     "[{false false} {false false} {false false} {false false}]",
		"spend(U, _N), undefined":                     "[{false undefined} {false false} {false false} {false undefined}]",
		"in(U, G), _N = 1":                            "bad_request: entry 1 of the batch: the variable G has no value",
		"_N = 1, findall(G, in(U, G), [_])":           "bad_request: entry 1 of the batch: the variable G has no value",
		"in(U, _), if_(sin(_N) > 2, true, fail)":      "floundering: entry 1",
		"in(U, _), (U == bob -> _N is 1 // 0 ; true)": "evaluation_error: entry 3",
	} {
		checks, err := db.Check(t.Context(), engine.Query{Goal: goal}, batch)
		got := fmt.Sprintf("%s: %v", codeOf(err), err)
		if err == nil {
			got = fmt.Sprint(checks.Results)
		}
		if !strings.HasPrefix(got, want) {
			t.Errorf("%s gives %s, want %s", goal, got, want)
		}
	}
}

func TestLongBatchNeedsNoMoreMemoryThanAShortOne(t *testing.T) {
	checkAll := func(db *engine.DB) {
		batch := make([]map[string]any, 3000)
		for i := range batch {
			batch[i] = map[string]any{"N": i}
		}
		checks, err := db.Check(t.Context(), engine.Query{Goal: "near(N, _M), _M =:= 2 * N"}, batch)
		if err != nil {
			t.Fatal(err)
		}
		for i, result := range checks.Results {
			if result.Holds != (i <= 100) {
				t.Fatalf("entry %d is %s", i, result.Truth)
			}
		}
	}
	db := openWithProgram(t, engine.Options{QueryMemory: 2 << 20}, ":- table near/2. near(N, M) :- between(0, 100, I), M is N + I.")
	checkAll(db)
	db.ForceTermMachine()
	checkAll(db)
}
