package engine

import (
	"context"
	"maps"
	"slices"
	"sync"

	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/ddbd/ddbd/engine/internal/compile"
	"github.com/ddbd/ddbd/engine/internal/library"
	"github.com/ddbd/ddbd/internal/fault"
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
}

func newLinkedRules(schema uint64, unit *compile.Unit) *linkedRules {
	const mostAssuming = 8
	assuming, _ := lru.New[string, *linkedRules](mostAssuming) // a positive size is no error
	return &linkedRules{schema, unit, newQueryCache(), assuming}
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
	if rules := db.rules.Load(); rules != nil && rules.schema == schema {
		return rules, nil
	}
	db.linking.Lock()
	defer db.linking.Unlock()
	latest := db.rules.Load()
	if latest != nil && latest.schema == schema {
		return latest, nil
	}
	rules, err := db.link(snapshot, nil)
	if err != nil {
		return nil, err
	}
	if latest == nil || latest.schema < schema {
		db.rules.Store(rules)
	}
	return rules, nil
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

// linkInputs returns the programs of a snapshot, but for the one named except, and its relations.
func linkInputs(snapshot *storage.Snapshot, except string) ([]*compile.Source, []term.Indicator, error) {
	programs, err := snapshot.Programs()
	if err != nil {
		return nil, nil, err
	}
	var sources []*compile.Source
	for _, program := range programs {
		if program.Name == except {
			continue
		}
		source, err := compile.Read(program.Name, program.Source)
		if err != nil {
			return nil, nil, fault.New(fault.Corrupt, "the stored program %s does not read: %w", program.Name, err)
		}
		source.Revision = program.Revision
		sources = append(sources, source)
	}
	relations, err := snapshot.Relations()
	names := make([]term.Indicator, len(relations))
	for i, relation := range relations {
		names[i] = relation.Indicator()
	}
	return sources, names, err
}

// checkRelation refuses a name that facts cannot be stored under.
func checkRelation(name term.Indicator) error {
	if compile.Reserved(name) {
		return fault.New(fault.Permission, "%s is built in and cannot hold facts; choose another name", name)
	}
	return nil
}
