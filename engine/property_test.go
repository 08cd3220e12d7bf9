package engine_test

import (
	"flag"
	"fmt"
	"runtime/debug"
	"testing"

	"github.com/ddbd/ddbd/engine"
)

var (
	seedCount = flag.Uint64("seeds", defaultSeeds, "how many random histories the property tests try")
	firstSeed = flag.Uint64("seed", 0, "the seed of the first random history")
)

const (
	defaultSeeds  = 90
	shortSeeds    = 10
	historyLength = 24
	maxFailures   = 3
)

// expectations asks the oracle each question, by index of the event. It reports
// false if a program is too large for it.
func (h history) expectations() ([]expectation, bool) {
	w := newWorld()
	all := make([]expectation, len(h.events))
	for i, event := range h.events {
		ok := true
		switch e := event.(type) {
		case change:
			e.mirror(w)
		case question:
			all[i], ok = e.expect(w, h.universe)
		}
		if !ok {
			return nil, false
		}
	}
	return all, true
}

// A tally counts what the histories exercised under one configuration.
type tally struct {
	truths                                 map[engine.Truth]int
	tables, kernelTables, delayedNegations int64
	cacheHits, evictions                   int64
}

func newTally() *tally { return &tally{truths: map[engine.Truth]int{}} }

func (h history) replay(t *testing.T, c configuration, want []expectation, seen *tally) (wrong *mismatch) {
	db := c.open(t)
	defer func() {
		if r := recover(); r != nil {
			wrong = &mismatch{"panic", fmt.Sprintf("%v\n%s", r, debug.Stack())}
		}
		closeOrFail(t, db)
	}()
	var revision uint64
	askedAt := make([]uint64, len(h.events))
	for i, event := range h.events {
		askedAt[i] = revision
		switch e := event.(type) {
		case change:
			var err error
			revision, err = e.commit(t.Context(), db)
			if err != nil {
				return &mismatch{"write refused with " + codeOf(err), fmt.Sprintf("%s\n%v", e, err)}
			}
		case question:
			result, err := e.ask(t.Context(), db)
			if wrong := e.check(want[i], result, err); wrong != nil {
				return wrong
			}
			if err == nil && e.form == plainAnswers {
				seen.truths[result.Truth]++
			}
		}
	}
	for i := 0; i < len(h.events); i += 4 {
		if q, ok := h.events[i].(question); ok {
			q.asOf = &engine.Moment{Revision: askedAt[i]}
			result, err := q.ask(t.Context(), db)
			if wrong := q.check(want[i], result, err); wrong != nil {
				return &mismatch{wrong.kind + " in the past", wrong.detail}
			}
		}
	}
	stats, err := db.Stats()
	if err != nil {
		t.Fatal(err)
	}
	seen.tables += stats.TablesCreated
	seen.kernelTables += db.KernelTables()
	seen.delayedNegations += stats.DelayedNegations
	seen.cacheHits += stats.TableCacheHits
	seen.evictions += stats.TableCacheEvictions
	return nil
}

func (h history) report(t *testing.T, seed uint64, c configuration, wrong *mismatch) {
	if wrong.kind != "timeout" && wrong.kind != "resource_error" {
		h = shrink(h, func(candidate history) bool {
			want, ok := candidate.expectations()
			if !ok {
				return false
			}
			again := candidate.replay(t, c, want, newTally())
			if again == nil || again.kind != wrong.kind {
				return false
			}
			wrong = again
			return true
		})
	}
	t.Errorf("%s on %q; to repeat, pass -seed %d -seeds 1\n%s\n%s", wrong.kind, c.name, seed, h, wrong.detail)
}

// TestRandomHistoriesAgreeWithOracle asks random programs random questions
// between random writes. For a longer search, pass -seeds 100000 -timeout 0.
func TestRandomHistoriesAgreeWithOracle(t *testing.T) {
	t.Parallel()
	seen := map[configuration]*tally{}
	for _, c := range configurations {
		seen[c] = newTally()
	}
	var failures, skipped uint64
	seeds := uint64(sized(int(*seedCount), shortSeeds))
	for seed := *firstSeed; seed < *firstSeed+seeds && failures < maxFailures; seed++ {
		h := randomHistory(seed, historyLength)
		want, ok := h.expectations()
		if !ok {
			skipped++
			continue
		}
		for _, c := range configurations {
			if c.eagerProcessors > 0 && c.eagerProcessors%2 != int(seed%2) {
				continue // the two eager configurations take turns, to save time
			}
			if wrong := h.replay(t, c, want, seen[c]); wrong != nil {
				h.report(t, seed, c, wrong)
				failures++
				break
			}
		}
	}
	if t.Failed() || seeds < defaultSeeds {
		return
	}
	if skipped > seeds/20 {
		t.Errorf("%d of %d histories were too large for the oracle", skipped, seeds)
	}
	for _, c := range configurations {
		seen[c].requireVariety(t, c)
	}
}

// requireVariety fails if the histories agreed only because they exercised too little.
func (seen *tally) requireVariety(t *testing.T, c configuration) {
	t.Logf("%s: %+v", c.name, *seen)
	total := seen.truths[engine.True] + seen.truths[engine.False] + seen.truths[engine.Undefined]
	for _, truth := range []engine.Truth{engine.True, engine.False, engine.Undefined} {
		if seen.truths[truth] <= total/20 {
			t.Errorf("%s: only %d of %d results were %s", c.name, seen.truths[truth], total, truth)
		}
	}
	if c.termMachine && seen.kernelTables > 0 || !c.termMachine && seen.kernelTables <= seen.tables/10 {
		t.Errorf("%s: %d of %d tables ran on the join kernel", c.name, seen.kernelTables, seen.tables)
	}
	if seen.delayedNegations == 0 {
		t.Errorf("%s: no negation was delayed", c.name)
	}
	if (seen.cacheHits > 0) != (c.cacheBytes >= 0) || c.cacheBytes == tinyCache && seen.evictions == 0 {
		t.Errorf("%s: the cache had %d hits and %d evictions", c.name, seen.cacheHits, seen.evictions)
	}
}
