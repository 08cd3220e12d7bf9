package engine

import (
	"context"
	"slices"
	"strings"

	"github.com/ddbd/ddbd/engine/internal/compile"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/storage"
)

// Every query waits while the programs are linked anew. So where they are large, a
// write that makes that necessary links them before it commits, and queries go on meanwhile.

// slowToLink is the size of programs that take some tens of milliseconds.
const slowToLink = 1 << 17

// successor is the rules for programs and relations that are about to be stored.
type successor struct {
	programs  []storage.Program // without revisions
	relations []term.Indicator
	unit      *compile.Unit
}

// change turns a snapshot's programs and relations into those after a write.
func (s *successor) change(write storage.Write) {
	for _, change := range write.Programs {
		s.programs = slices.DeleteFunc(s.programs, func(p storage.Program) bool { return p.Name == change.Name })
		if !change.Delete {
			s.programs = append(s.programs, storage.Program{Name: change.Name, Source: change.Source})
		}
	}
	s.relations = slices.DeleteFunc(s.relations, func(name term.Indicator) bool { return slices.Contains(write.Drop, name) })
	for _, facts := range write.Insert {
		s.relations = append(s.relations, facts.Relation)
	}
	slices.SortFunc(s.programs, func(a, b storage.Program) int { return strings.Compare(a.Name, b.Name) })
	slices.SortFunc(s.relations, term.Indicator.Compare)
	s.relations = slices.Compact(s.relations)
}

// fits reports whether a snapshot has what was foreseen.
func (s *successor) fits(snapshot *storage.Snapshot) bool {
	programs, relations, err := schemaOf(snapshot)
	return err == nil && slices.Equal(relations, s.relations) &&
		slices.EqualFunc(programs, s.programs, func(a, b storage.Program) bool { return a.Name == b.Name && a.Source == b.Source })
}

// delaysQueries reports whether a write would have large programs linked anew.
func (db *DB) delaysQueries(write storage.Write) bool {
	rules := db.rules.Load()
	return rules != nil && rules.unit.Size() >= slowToLink && (len(write.Drop) > 0 || len(write.Programs) > 0 ||
		slices.ContainsFunc(write.Insert, func(facts storage.Facts) bool {
			p := rules.unit.Find(facts.Relation)
			return p == nil || !p.Stored
		}))
}

// linkAhead prepares the rules for after a write. The dictionary must hold the
// constants of its programs, and the caller db.editing.
func (db *DB) linkAhead(write storage.Write) {
	// If it fails, the first query after the write links the rules, and reports why.
	_ = db.view(func(snapshot *storage.Snapshot) error {
		current, err := db.rulesAt(snapshot)
		if err != nil {
			return err
		}
		next := &successor{}
		if next.programs, next.relations, err = schemaOf(snapshot); err != nil {
			return err
		}
		next.change(write)
		sources, err := readPrograms(next.programs, "")
		if err != nil {
			return err
		}
		if next.unit, err = db.library.Link(value.NewPool(snapshot), sources, next.relations); err == nil {
			current.next.Store(next)
		}
		return err
	})
}

// settleRules follows the write that linkAhead prepared for, whether or not it succeeded.
func (db *DB) settleRules() {
	_ = db.view(func(snapshot *storage.Snapshot) error { // a query would report the error
		rules, err := db.rulesAt(snapshot)
		if err == nil {
			rules.next.Store(nil)
		}
		return err
	})
}

// apply applies a write that adds no program.
func (db *DB) apply(ctx context.Context, write storage.Write) (storage.Result, error) {
	if !db.delaysQueries(write) {
		return db.store.Apply(ctx, write)
	}
	db.editing.Lock()
	defer db.editing.Unlock()
	return db.applyLinked(ctx, write)
}

// applyLinked applies a write between linkAhead and settleRules. The caller holds db.editing.
func (db *DB) applyLinked(ctx context.Context, write storage.Write) (storage.Result, error) {
	if len(write.Constants) > 0 {
		if _, err := db.store.Apply(ctx, storage.Write{Constants: write.Constants}); err != nil {
			return storage.Result{}, err
		}
		write.Constants = nil
	}
	db.linkAhead(write)
	defer db.settleRules()
	return db.store.Apply(ctx, write)
}
