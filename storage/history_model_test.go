package storage

import (
	"maps"
	"slices"
	"time"

	"github.com/ddbd/ddbd/internal/change"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
)

func withHistory(options Options, bytes int64) Options {
	options.History = change.Retention{Age: time.Hour, Bytes: bytes}
	return options
}

func encodeFacts(pool *value.Pool, facts []string) (rows [][]value.Word) {
	for _, fact := range facts {
		row := []value.Word{}
		for _, t := range terms(fact) {
			row = append(row, pool.Intern(t))
		}
		rows = append(rows, row)
	}
	return rows
}

// comparePast rewinds a snapshot to a random revision, compares it with the model of then, and closes it.
func (mt *modelTest) comparePast(snap *Snapshot, relation term.Indicator) {
	defer snap.Close()
	latest := snap.Revision()
	revision := latest - mt.random.Uint64N(min(latest, []uint64{3, 12, latest}[mt.random.IntN(3)])+1)
	err := snap.Rewind(mt.Context(), change.Moment{Revision: revision}, 1<<30)
	if oldest := must(snap.Oldest()).Revision; revision < oldest {
		wantError(mt.T, err, fault.Gone, "")
		if snap.store.retention.Bytes == 1<<30 {
			mt.Fatalf("the history starts at revision %d", oldest)
		}
		return
	} else if err != nil {
		mt.Fatal(err)
	}
	mt.compare(snap, mt.past[revision], relation)
}

// withFacts returns the model as a snapshot shows it after it has assumed a relation's facts.
func (mt *modelTest) withFacts(snap *Snapshot, relation term.Indicator, facts map[string]bool) model {
	m, shown := mt.model.clone(), must(snap.Relation(relation))
	if shown != nil {
		m.relations[relation] = modelRelation{facts: facts, version: shown.Version(), columns: shown.Columns()}
	}
	return m
}

// compareAssumed checks a snapshot that assumes a random write. Its values are in the dictionary.
func (mt *modelTest) compareAssumed(relation term.Indicator) {
	must(mt.store.Apply(mt.Context(), Write{Constants: modelValues}))
	snap := must(mt.store.Snapshot())
	defer snap.Close()
	deletes, inserts := mt.someFacts(mt.model, relation, 10), mt.someFacts(mt.model, relation, 10)
	pool := value.NewPool(snap)
	branch := snap.Branch()
	must(branch.Assume(relation, encodeFacts(pool, deletes), false))
	must(branch.Assume(relation, encodeFacts(pool, inserts), true))
	mt.compare(branch, mt.withFacts(branch, relation, mt.model.edited(relation, deletes, inserts)), relation)
}

// comparePending returns an Admit whose Check compares the pending load with the model.
func (mt *modelTest) comparePending(load Load, rows []string) func() (change.Admission, error) {
	facts := map[Mode]map[string]bool{
		Append:  mt.model.edited(load.Relation, nil, rows),
		Replace: mt.model.edited(term.Indicator{}, nil, rows),
		Delete:  mt.model.edited(load.Relation, rows, nil),
	}[load.Mode]
	check := func(pending change.Pending) error {
		snap := must(mt.store.Snapshot())
		defer snap.Close()
		err := snap.AssumeLoaded(pending)
		if load.Mode != Delete && must(snap.Relation(load.Relation)) == nil {
			mt.Fatalf("%s is missing", load.Relation)
		}
		mt.compare(snap, mt.withFacts(snap, load.Relation, facts), load.Relation)
		return err
	}
	return func() (change.Admission, error) { return change.Admission{Check: check}, nil }
}

// compareChanges checks that the listed changes are the differences between the models.
func (mt *modelTest) compareChanges(store *Store) {
	snap := must(store.Snapshot())
	defer snap.Close()
	pool := value.NewPool(snap)
	missingFrom := func(a, b map[string]bool) [][]value.Word {
		facts := slices.DeleteFunc(slices.Collect(maps.Keys(b)), func(fact string) bool { return a[fact] })
		return slices.SortedFunc(slices.Values(encodeFacts(pool, facts)), slices.Compare)
	}
	same := func(got, want [][]value.Word) bool {
		return slices.EqualFunc(slices.SortedFunc(slices.Values(got), slices.Compare), want, slices.Equal)
	}
	reached := must(snap.Oldest()).Revision
	err := snap.Changes(change.Moment{Revision: reached}, func(set change.Set) bool {
		before, after := mt.past[reached], mt.past[reached+1]
		reached++
		if set.Revision != reached || len(set.Relations)+len(set.Programs) != 1 {
			mt.Fatalf("revision %d is %+v", reached, set)
		}
		for _, got := range set.Relations {
			old := before.relations[got.Indicator].facts
			next, exists := after.relations[got.Indicator]
			listed := same(got.Inserted, missingFrom(old, next.facts)) && same(got.Deleted, missingFrom(next.facts, old))
			if got.Dropped == exists || !listed && !got.Unlisted {
				mt.Fatalf("revision %d is %+v", reached, got)
			}
		}
		return true
	})
	if err != nil || reached != mt.model.revision {
		mt.Fatalf("the changes end at revision %d: %v", reached, err)
	}
}
