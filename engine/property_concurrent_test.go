package engine_test

import (
	"cmp"
	"fmt"
	"slices"
	"sync"
	"testing"

	"github.com/ddbd/ddbd/engine"
)

// A record is a change or a reply, with the revision that the engine gave for it.
type record struct {
	revision uint64
	change   change
	question question
	result   *engine.Result
}

// A race is a history whose events run on several goroutines.
type race struct {
	t  *testing.T
	db *engine.DB
	// pacing makes a reader wait for a writer after each query, so that neither runs far ahead.
	pacing chan struct{}

	mutex            sync.Mutex
	changes, replies []record
	acknowledged     uint64
}

func (r *race) commit(c change) {
	revision, err := c.commit(r.t.Context(), r.db)
	if err != nil {
		r.t.Errorf("%s\n%v", c, err)
	}
	r.mutex.Lock()
	defer r.mutex.Unlock()
	r.changes = append(r.changes, record{revision: revision, change: c})
	r.acknowledged = max(r.acknowledged, revision)
}

func (r *race) write(changes []change) {
	next := 0
	for range r.pacing {
		if len(changes) > 0 {
			r.commit(changes[next%len(changes)])
			next++
		}
	}
}

func (r *race) read(questions []question) {
	for i, q := range questions {
		r.mutex.Lock()
		acknowledged := r.acknowledged
		r.mutex.Unlock()
		switch result, err := q.ask(r.t.Context(), r.db); {
		case err != nil:
			r.t.Errorf("%s\n%v", q, err)
		case result.Revision < acknowledged:
			r.t.Errorf("%s saw revision %d after %d was acknowledged", q, result.Revision, acknowledged)
		default:
			r.mutex.Lock()
			r.replies = append(r.replies, record{revision: result.Revision, question: q, result: result})
			r.mutex.Unlock()
		}
		if i%2 == 0 {
			r.pacing <- struct{}{}
		}
	}
}

// run has one writer for programs and one for facts. Their changes commute, so
// it does not matter in which order those that share a revision were applied.
func (r *race) run(h history) {
	const readerCount = 4
	var programs, facts []change
	var questions []question
	for _, event := range h.events[:h.setup+1] {
		r.commit(event.(change))
	}
	for _, event := range h.events[h.setup:] {
		switch e := event.(type) {
		case programChange:
			programs = append(programs, e)
		case factChange:
			facts = append(facts, e)
		case question:
			if e.form != countSolutions { // Its error would carry no revision.
				questions = append(questions, e)
			}
		}
	}
	var readers, writers sync.WaitGroup
	writers.Go(func() { r.write(programs) })
	writers.Go(func() { r.write(facts) })
	for i := range readerCount {
		readers.Go(func() { r.read(questions[min(i, len(questions)):]) })
	}
	readers.Wait()
	close(r.pacing)
	writers.Wait()
}

// verify checks each reply against the oracle, and returns how many revisions were seen.
func (r *race) verify(h history) int {
	records := slices.Concat(r.changes, r.replies)
	slices.SortStableFunc(records, func(a, b record) int { return cmp.Compare(a.revision, b.revision) })
	w, applied := newWorld(), history{}
	revisions := map[uint64]bool{}
	for _, rec := range records {
		if rec.change != nil {
			rec.change.mirror(w)
			applied.events = append(applied.events, rec.change)
			continue
		}
		want, ok := rec.question.expect(w, h.universe)
		if !ok {
			continue
		}
		if wrong := rec.question.check(want, rec.result, nil); wrong != nil {
			r.t.Fatalf("%s at revision %d\n%s\n%s", wrong.kind, rec.revision, applied, wrong.detail)
		}
		revisions[rec.revision] = true
	}
	return len(revisions)
}

func TestConcurrentQueriesSeeOneRevision(t *testing.T) {
	t.Parallel()
	histories := max(*seedCount/8, 1)
	revisions := 0
	for seed := *firstSeed; seed < *firstSeed+histories && !t.Failed(); seed++ {
		h := randomHistory(seed, 2*historyLength)
		if _, ok := h.expectations(); !ok {
			continue
		}
		c := configurations[seed/uint64(len(styles))%uint64(len(configurations))]
		t.Run(fmt.Sprintf("seed %d on %s", seed, c.name), func(t *testing.T) {
			r := race{t: t, db: c.open(t), pacing: make(chan struct{})}
			defer closeOrFail(t, r.db)
			r.run(h)
			revisions += r.verify(h)
		})
	}
	if !t.Failed() && *seedCount >= defaultSeeds && uint64(revisions) < 4*histories {
		t.Errorf("the queries of %d histories saw only %d revisions", histories, revisions)
	}
}
