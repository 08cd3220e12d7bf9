// Package schema keeps the compiled rules in step with the stored programs and
// relations. A schema version is one set of programs and of the names of relations
// and their columns; writing facts to a relation that exists does not change it.
package schema

import (
	"context"
	"slices"
	"sync"
	"sync/atomic"
	"weak"

	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/ddbd/ddbd/engine/internal/compile"
	"github.com/ddbd/ddbd/engine/internal/facts"
	"github.com/ddbd/ddbd/engine/internal/library"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/meter"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/storage"
)

// Registry gives each snapshot its compiled rules, and checks changes to the
// programs. It is safe for concurrent use.
type Registry struct {
	store   *storage.Store
	library *compile.Unit

	latest atomic.Pointer[Rules]
	// linking is held while rules are linked, so that concurrent queries share the work.
	linking sync.Mutex
	// past and linkingPast are latest and linking for queries of past revisions.
	past        *lru.Cache[uint64, *Rules]
	linkingPast sync.Mutex
	// firstVersion is the schema version at which the Registry was opened.
	firstVersion uint64
	// prelinking is held from the linking of the rules that a write leads to until its commit.
	prelinking sync.Mutex
	// reparsing is a semaphore that lets only one query at a time parse large programs for its own
	// use.
	reparsing chan struct{}
	declarers declarers
}

var parseLibrary = sync.OnceValues(func() (*compile.Source, error) { return compile.Read("", library.Source()) })

// Open compiles the library over the named built-in predicates.
//
// Compiled rules are shared by all queries, so their constants must be in the
// dictionary. Open adds those of the library, and those of the stored programs,
// since the release that stored a program may have needed fewer of them.
func Open(ctx context.Context, store *storage.Store, builtins []term.Indicator) (*Registry, error) {
	source, err := parseLibrary()
	if err != nil {
		return nil, err
	}
	r := &Registry{store: store, reparsing: make(chan struct{}, 1)}
	r.past, _ = lru.New[uint64, *Rules](maxPastVersions) // fails only for a size that is not positive
	constants := source.Constants()
	err = facts.View(store, func(snapshot *storage.Snapshot) error {
		programs, err := snapshot.Programs()
		constants = append(constants, r.constantsOf(programs)...)
		r.firstVersion = snapshot.SchemaVersion()
		return err
	})
	if err != nil {
		return nil, err
	}
	if _, err := store.Apply(ctx, storage.Write{Constants: constants}); err != nil {
		return nil, err
	}
	err = facts.View(store, func(snapshot *storage.Snapshot) (err error) {
		r.library, err = compile.Library(value.NewPool(snapshot), source, builtins)
		return err
	})
	return r, err
}

// HidesLibrary reports whether a relation would take the place of a library predicate.
func (r *Registry) HidesLibrary(relation term.Indicator) bool { return r.library.Hides(relation) }

// Linked returns the rules of a snapshot if they are linked already, and otherwise nil.
func (r *Registry) Linked(snapshot *storage.Snapshot) *Rules {
	rules := r.latest.Load().find(snapshot.SchemaVersion())
	if rules == nil {
		rules, _ = r.past.Get(snapshot.SchemaVersion())
	}
	return rules
}

// At returns the rules of a snapshot. It links them if the schema version is new.
func (r *Registry) At(snapshot *storage.Snapshot) (*Rules, error) {
	if rules := r.Linked(snapshot); rules != nil {
		return rules, nil
	}
	if latest := r.latest.Load(); latest != nil && snapshot.SchemaVersion() < latest.version || snapshot.SchemaVersion() < r.firstVersion {
		return r.linkPast(snapshot)
	}
	r.linking.Lock()
	defer r.linking.Unlock()
	if rules := r.Linked(snapshot); rules != nil {
		return rules, nil
	}
	latest := r.latest.Load()
	isNewest := latest == nil || latest.version < snapshot.SchemaVersion()
	var rules *Rules
	if isNewest && latest != nil {
		rules = latest.takePrelinked(snapshot)
	}
	if rules == nil {
		var err error
		rules, err = r.link(snapshot, nil)
		if err != nil {
			return nil, err
		}
	}
	if isNewest {
		rules.previous = weak.Make(latest)
		r.latest.Store(rules)
	}
	return rules, nil
}

// link compiles the programs of a snapshot against its relations and some extra ones.
func (r *Registry) link(snapshot *storage.Snapshot, extra []term.Indicator) (*Rules, error) {
	stored, err := contentsOf(snapshot)
	if err != nil {
		return nil, err
	}
	for _, name := range extra {
		stored.relations = append(stored.relations, compile.Relation{Indicator: name})
	}
	unit, err := r.linkContents(snapshot, stored)
	if err != nil {
		return nil, err
	}
	return newRules(snapshot.SchemaVersion(), unit), nil
}

func (r *Registry) linkContents(snapshot *storage.Snapshot, c contents) (*compile.Unit, error) {
	sources, err := c.parse()
	if err != nil {
		return nil, err
	}
	return r.library.Link(value.NewPool(snapshot), sources, c.relations)
}

// Source parses one of the programs that rules were linked from. The snapshot must
// be one of their schema version.
func (r *Registry) Source(ctx context.Context, snapshot *storage.Snapshot, rules *Rules, name string) (*compile.Source, error) {
	programs, err := snapshot.Programs()
	if err != nil {
		return nil, err
	}
	release, err := r.acquireReparse(ctx, rules)
	if err != nil {
		return nil, err
	}
	defer release()
	i := slices.IndexFunc(programs, func(p storage.Program) bool { return p.Name == name })
	return compile.Read(name, programs[i].Source)
}

// acquireReparse lets one query at a time parse large programs for its own use,
// because that takes memory which no query's limit counts.
func (r *Registry) acquireReparse(ctx context.Context, rules *Rules) (release func(), err error) {
	if rules.Unit.Size() < SlowToLink {
		return func() {}, nil
	}
	select {
	case r.reparsing <- struct{}{}:
		return func() { <-r.reparsing }, nil
	case <-ctx.Done():
		return nil, meter.Stopped(ctx)
	}
}

// contents is what a schema version consists of. Both lists are in order of name.
type contents struct {
	programs  []storage.Program
	relations []compile.Relation
}

func contentsOf(snapshot *storage.Snapshot) (contents, error) {
	programs, err := snapshot.Programs()
	if err != nil {
		return contents{}, err
	}
	relations, err := snapshot.Relations()
	names := make([]compile.Relation, len(relations))
	for i, relation := range relations {
		names[i] = describe(relation.Indicator(), relation.Columns())
	}
	return contents{programs, names}, err
}

// describe returns what compiled rules depend on, of a relation with some columns.
func describe(name term.Indicator, columns []storage.Column) compile.Relation {
	relation := compile.Relation{Indicator: name}
	if len(columns) == name.Arity && slices.ContainsFunc(columns, func(c storage.Column) bool { return c.Name != "" }) {
		for _, column := range columns {
			relation.Columns = append(relation.Columns, column.Name)
		}
	}
	return relation
}

func (c *contents) removeProgram(name string) {
	c.programs = slices.DeleteFunc(c.programs, func(p storage.Program) bool { return p.Name == name })
}

func (c *contents) parse() ([]*compile.Source, error) {
	var sources []*compile.Source
	for _, program := range c.programs {
		source, err := compile.Read(program.Name, program.Source)
		if err != nil {
			return nil, fault.New(fault.Corrupt, "the stored program %s does not read: %w", program.Name, err)
		}
		sources = append(sources, source)
	}
	return sources, nil
}
