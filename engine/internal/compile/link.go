package compile

import (
	"context"
	"slices"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
)

// linker compiles the sources of one unit together.
type linker struct {
	unit *Unit
	pool *value.Pool
	// defined lists the unit's predicates, in a fixed order.
	defined []*definition
	byName  map[term.Indicator]*definition
	// forbids has those of defined that stand for Declarations.Forbids, in the same order.
	forbids []*definition
	// candidate is the new program that Check is to warn about, or nil.
	candidate        *Source
	candidateClauses []*clauseCompiler
	// unportable is nil, or a predicate whose code has a word that the dictionary lacks.
	unportable *definition
}

// definition collects what the sources say about one predicate while it is being linked.
type definition struct {
	*rule.Predicate
	source    *Source  // the first program with clauses for it, or nil
	revisions []uint64 // the Source.Revision of each of Programs
	written   []sourceClause
	clauses   []*clauseCompiler // leaves out the facts that were compiled to a Lookup
	table     *declaration      // its table directive, or nil
	untabled  bool              // it has an untabled directive
	// resolutions says which arguments the named columns of its clauses stand for.
	resolutions []string
	warnings    []ruleWarning // see warn
}

func newLinker(unit *Unit, pool *value.Pool) *linker {
	return &linker{unit: unit, pool: pool, byName: map[term.Indicator]*definition{}}
}

// Library compiles the library over the built-in predicates. The dictionary of
// the Pool must hold the source's Constants.
func Library(pool *value.Pool, source *Source, builtins []term.Indicator) (*Unit, error) {
	unit := &Unit{liftedName: pool.Atom(liftedName)}
	for _, name := range builtins {
		unit.add(&rule.Predicate{Indicator: name, Origin: rule.Builtin, Reach: rule.BuiltinReach(name)})
	}
	linking := newLinker(unit, pool)
	if err := linking.link([]*Source{source}); err != nil {
		return nil, err
	}
	if err := linking.checkPortable(); err != nil {
		return nil, err
	}
	for name, predicate := range unit.predicates {
		if predicate.Origin == rule.Missing {
			return nil, fault.New(fault.Internal, "the library calls %s, which it does not define", name)
		}
	}
	return unit, nil
}

// Link compiles programs over the library and the stored relations. The
// dictionary of the Pool must hold the Constants of every source.
func (u *Unit) Link(pool *value.Pool, sources []*Source, relations []Relation) (*Unit, error) {
	linking := u.programLinker(pool, relations)
	if err := linking.link(sources); err != nil {
		return nil, err
	}
	if err := linking.checkPortable(); err != nil {
		return nil, err
	}
	return linking.unit, nil
}

// Check links a new program, candidate, with the others, and returns the candidate's
// warnings or the reason why it cannot be linked. The dictionary need not hold the
// candidate's Constants. Check calls fault.Abort when ctx is done, or if the programs are
// too large or take too much work.
func (u *Unit) Check(ctx context.Context, pool *value.Pool, candidate *Source, others []*Source, relations []Relation) ([]string, error) {
	size := candidate.size
	for _, other := range others {
		size += other.size
	}
	checkSize(size)
	linking := u.programLinker(pool, relations)
	linking.unit.budget = &budget{ctx: ctx}
	linking.candidate = candidate
	// The candidate comes last, so that a conflict is reported at a line of the candidate.
	if err := linking.link(append(slices.Clip(others), candidate)); err != nil {
		return nil, err
	}
	found := slices.Concat(candidate.warnings, linking.emptyTables(candidate), linking.ruleWarnings(candidate))
	return linking.unit.warnings(found, linking.candidateClauses), nil
}

// programLinker returns a linker for programs over the library u, with the relations defined.
func (u *Unit) programLinker(pool *value.Pool, relations []Relation) *linker {
	linking := newLinker(u.inner(programLevel), pool)
	named := map[term.Atom][]Relation{}
	linking.unit.named = named
	for _, relation := range relations {
		linking.define(relation.Indicator).Stored = true
		if relation.Columns != nil {
			named[relation.Name] = append(named[relation.Name], relation)
		}
	}
	return linking
}

// checkPortable returns an error if any code has a word that is local to the Pool. In
// another query that word would stand for a different term.
func (l *linker) checkPortable() error {
	if l.unportable == nil {
		return nil
	}
	return fault.New(fault.Internal, "the rules for %s have a constant that the dictionary lacks", l.unportable.Indicator)
}

// define returns the definition of a predicate, and creates it on first use.
func (l *linker) define(name term.Indicator) *definition {
	def := l.byName[name]
	if def == nil {
		def = &definition{Predicate: l.unit.add(&rule.Predicate{Indicator: name, Origin: rule.User, Shared: true})}
		if l.unit.level == libraryLevel {
			def.Origin = rule.Library
		}
		l.byName[name] = def
		l.defined = append(l.defined, def)
	}
	return def
}

// link compiles the sources into the unit. It defines every predicate first, so that calls
// can be resolved, and lowers conditionals last, because that depends on what is tabled.
func (l *linker) link(sources []*Source) error {
	for _, source := range sources {
		if err := l.addSource(source); err != nil {
			return err
		}
	}
	if err := l.addDeclarations(sources); err != nil {
		return err
	}
	for _, def := range l.defined {
		l.expandNamedCalls(def)
		l.compileClauses(def)
	}
	l.keepRules()
	for _, def := range l.defined {
		l.compileJoins(def)
	}
	for _, component := range l.analyse() {
		l.findSurprises(component)
		for _, def := range component {
			for _, clause := range def.clauses {
				clause.spend(1)
				clause.finish(def.Predicate)
				if clause.hasLocalWords {
					l.unportable = def
				}
			}
		}
		setNegatesLast(component)
		passOnWarnings(component)
		for _, def := range component {
			for _, clause := range def.clauses {
				if clause.strict {
					clause.checkSatisfiable(def.Predicate)
				}
			}
		}
	}
	return nil
}
