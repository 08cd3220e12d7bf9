package schema

import (
	"slices"
	"strings"

	"github.com/ddbd/ddbd/engine/internal/compile"
	"github.com/ddbd/ddbd/engine/internal/facts"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/storage"
)

// After a change to the schema, every query waits until the programs are linked again, that is,
// compiled together against the stored relations. For large programs that pause would be long, so
// the write links them before it commits, while queries still run on the old version.

// SlowToLink is the size, as compile.Unit measures it, of programs that take some
// tens of milliseconds to link.
const SlowToLink = 1 << 17

// prelinked is the compiled rules for a schema that a write is about to commit.
type prelinked struct {
	contents contents
	unit     *compile.Unit
}

// needsPrelink reports whether a write would make queries wait for large programs to be linked.
func (r *Registry) needsPrelink(write storage.Write) bool {
	rules := r.latest.Load()
	if rules == nil || rules.Unit.Size() < SlowToLink {
		return false
	}
	return len(write.Drop) > 0 || len(write.Programs) > 0 || len(rules.newRelations(write.Insert)) > 0
}

// newRelations returns the relations that inserting some facts would create.
func (r *Rules) newRelations(inserted []storage.Facts) (created []term.Indicator) {
	for _, facts := range inserted {
		if p := r.Unit.Find(facts.Relation); p == nil || !p.Stored {
			created = append(created, facts.Relation)
		}
	}
	return created
}

// prelink compiles the rules that will hold after a write. The caller holds r.prelinking, has
// added the constants of any new program to the dictionary, and calls finishPrelink after the
// write. loaded has the relation that a batch load is about to create, or whose columns it renames.
func (r *Registry) prelink(write storage.Write, loaded ...compile.Relation) {
	// After a failure here, the first query links the rules itself and reports the cause.
	_ = facts.View(r.store, func(snapshot *storage.Snapshot) error {
		current, err := r.At(snapshot)
		if err != nil {
			return err
		}
		next, err := contentsOf(snapshot)
		if err != nil {
			return err
		}
		next.apply(write, loaded)
		unit, err := r.linkContents(snapshot, next)
		if err == nil {
			current.prelinked.Store(&prelinked{next, unit})
		}
		return err
	})
}

// finishPrelink makes the prelinked rules the latest if the write succeeded, and
// frees them if it did not.
func (r *Registry) finishPrelink() {
	// A query would meet the same error, and report it.
	_ = facts.View(r.store, func(snapshot *storage.Snapshot) error {
		rules, err := r.At(snapshot)
		if err == nil {
			rules.prelinked.Store(nil)
		}
		return err
	})
}

// takePrelinked returns the prelinked rules if a snapshot has exactly the schema
// that they were compiled for, and otherwise nil.
func (r *Rules) takePrelinked(snapshot *storage.Snapshot) *Rules {
	next := r.prelinked.Swap(nil)
	if next == nil {
		return nil
	}
	actual, err := contentsOf(snapshot)
	if err != nil || !actual.equal(next.contents) {
		return nil
	}
	return newRules(snapshot.SchemaVersion(), next.unit)
}

// apply changes the contents as a write would.
func (c *contents) apply(write storage.Write, loaded []compile.Relation) {
	for _, change := range write.Programs {
		c.removeProgram(change.Name)
		if !change.Delete {
			c.programs = append(c.programs, storage.Program{Name: change.Name, Source: change.Source})
		}
	}
	c.relations = slices.DeleteFunc(c.relations, func(r compile.Relation) bool { return slices.Contains(write.Drop, r.Indicator) })
	// Of the entries for one relation, the first is kept.
	c.relations = slices.Concat(loaded, c.relations)
	for _, inserted := range write.Insert {
		c.relations = append(c.relations, compile.Relation{Indicator: inserted.Relation})
	}
	slices.SortFunc(c.programs, func(a, b storage.Program) int { return strings.Compare(a.Name, b.Name) })
	slices.SortStableFunc(c.relations, func(a, b compile.Relation) int { return a.Compare(b.Indicator) })
	c.relations = slices.CompactFunc(c.relations, func(a, b compile.Relation) bool { return a.Indicator == b.Indicator })
}

// equal ignores the revisions of programs, which are not known before a commit.
func (c *contents) equal(other contents) bool {
	sameText := func(a, b storage.Program) bool { return a.Name == b.Name && a.Source == b.Source }
	sameNames := func(a, b compile.Relation) bool {
		return a.Indicator == b.Indicator && slices.Equal(a.Columns, b.Columns)
	}
	return slices.EqualFunc(c.relations, other.relations, sameNames) && slices.EqualFunc(c.programs, other.programs, sameText)
}
