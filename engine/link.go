package engine

import (
	"context"
	"maps"
	"slices"
	"sync"
	"sync/atomic"
	"weak"

	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/ddbd/ddbd/engine/internal/compile"
	"github.com/ddbd/ddbd/engine/internal/library"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/meter"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/storage"
)

// linkedRules is all programs, compiled against the relations that exist.
type linkedRules struct {
	schema  uint64
	unit    *compile.Unit
	queries *queryCache
	// assuming has the same programs linked with further relations, which queries assumed.
	assuming *lru.Cache[string, *linkedRules]
	next     atomic.Pointer[successor]
	// previous serves the queries that took their snapshot just before these rules came.
	previous weak.Pointer[linkedRules]
}

func newLinkedRules(schema uint64, unit *compile.Unit) *linkedRules {
	mostAssuming := 8
	if unit.Size() >= slowToLink {
		mostAssuming = 1
	}
	assuming, _ := lru.New[string, *linkedRules](mostAssuming) // a positive size is no error
	return &linkedRules{schema: schema, unit: unit, queries: newQueryCache(), assuming: assuming}
}

var readLibrary = sync.OnceValues(func() (*compile.Source, error) { return compile.Read("", library.Source()) })

// loadLibrary compiles the library. Compiled rules are shared by all queries,
// so their constants must be in the dictionary first. That goes for the stored
// programs too: the version that stored them may have needed fewer.
func (db *DB) loadLibrary(ctx context.Context) error {
	source, err := readLibrary()
	if err != nil {
		return err
	}
	programs, err := db.Programs(ctx)
	if err != nil {
		return err
	}
	constants := source.Constants()
	for _, program := range programs {
		// One that does not read fails the queries, not Open, so that it can be replaced.
		if stored, err := compile.Read(program.Name, program.Source); err == nil {
			constants = append(constants, stored.Constants()...)
		}
	}
	if _, err := db.store.Apply(ctx, storage.Write{Constants: constants}); err != nil {
		return err
	}
	return db.view(func(snapshot *storage.Snapshot) error {
		db.library, err = compile.Library(value.NewPool(snapshot), source, slices.Collect(maps.Keys(db.builtins)))
		return err
	})
}

// rulesAt returns the rules as a snapshot has them. They are linked anew only
// when a program has changed or a relation has come or gone.
func (db *DB) rulesAt(snapshot *storage.Snapshot) (*linkedRules, error) {
	schema := snapshot.SchemaVersion()
	if rules := db.rules.Load().of(schema); rules != nil {
		return rules, nil
	}
	db.linking.Lock()
	defer db.linking.Unlock()
	latest := db.rules.Load()
	if rules := latest.of(schema); rules != nil {
		return rules, nil
	}
	rules, err := db.follow(latest, snapshot)
	if err != nil {
		return nil, err
	}
	if latest == nil || latest.schema < schema {
		rules.previous = weak.Make(latest)
		db.rules.Store(rules)
	}
	return rules, nil
}

// of returns these rules or the previous ones, whichever have that schema, or nil.
func (rules *linkedRules) of(schema uint64) *linkedRules {
	for rules != nil && rules.schema != schema {
		rules = rules.previous.Value()
	}
	return rules
}

// follow returns the rules of a snapshot, which those before it may have ready.
func (db *DB) follow(latest *linkedRules, snapshot *storage.Snapshot) (*linkedRules, error) {
	if latest != nil && latest.schema < snapshot.SchemaVersion() {
		if next := latest.next.Swap(nil); next != nil && next.fits(snapshot) {
			return newLinkedRules(snapshot.SchemaVersion(), next.unit), nil
		}
	}
	return db.link(snapshot, nil)
}

// link compiles the programs of a snapshot against its relations and some further ones.
func (db *DB) link(snapshot *storage.Snapshot, further []term.Indicator) (*linkedRules, error) {
	sources, relations, err := linkInputs(snapshot, "")
	if err != nil {
		return nil, err
	}
	unit, err := db.library.Link(value.NewPool(snapshot), sources, append(relations, further...))
	if err != nil {
		return nil, err
	}
	return newLinkedRules(snapshot.SchemaVersion(), unit), nil
}

// mayReread lets one query at a time read large programs again, since that takes
// memory which no query's limit counts.
func (db *DB) mayReread(ctx context.Context, rules *linkedRules) (done func(), err error) {
	if rules.unit.Size() < slowToLink {
		return func() {}, nil
	}
	select {
	case db.rereading <- struct{}{}:
		return func() { <-db.rereading }, nil
	case <-ctx.Done():
		return nil, meter.Stopped(ctx)
	}
}

// linkInputs returns the programs of a snapshot, but for the one named except, and its relations.
func linkInputs(snapshot *storage.Snapshot, except string) ([]*compile.Source, []term.Indicator, error) {
	programs, relations, err := schemaOf(snapshot)
	if err != nil {
		return nil, nil, err
	}
	sources, err := readPrograms(programs, except)
	return sources, relations, err
}

func schemaOf(snapshot *storage.Snapshot) ([]storage.Program, []term.Indicator, error) {
	programs, err := snapshot.Programs()
	if err != nil {
		return nil, nil, err
	}
	relations, err := snapshot.Relations()
	names := make([]term.Indicator, len(relations))
	for i, relation := range relations {
		names[i] = relation.Indicator()
	}
	return programs, names, err
}

func readPrograms(programs []storage.Program, except string) ([]*compile.Source, error) {
	var sources []*compile.Source
	for _, program := range programs {
		if program.Name == except {
			continue
		}
		source, err := compile.Read(program.Name, program.Source)
		if err != nil {
			return nil, fault.New(fault.Corrupt, "the stored program %s does not read: %w", program.Name, err)
		}
		sources = append(sources, source)
	}
	return sources, nil
}

// checkRelation refuses a name that facts cannot be stored under.
func checkRelation(name term.Indicator) error {
	if compile.Reserved(name) {
		return fault.New(fault.Permission, "%s is built in and cannot hold facts; choose another name", name)
	}
	return nil
}
