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
	// candidate is the program to warn about, if any, and compiled has its clauses.
	candidate *Source
	compiled  []*clauseCompiler
	// local is a predicate whose code has a word that the dictionary lacks, if there is one.
	local *definition
}

// definition gathers what the sources say of one predicate.
type definition struct {
	*rule.Predicate
	source   *Source
	written  []sourceClause
	clauses  []*clauseCompiler
	table    *declaration
	untabled bool
}

func newLinker(unit *Unit, pool *value.Pool) *linker {
	return &linker{unit: unit, pool: pool, byName: map[term.Indicator]*definition{}}
}

// Library compiles the library over the built-in predicates. The dictionary of
// the Pool must hold the source's Constants.
func Library(pool *value.Pool, source *Source, builtins []term.Indicator) (*Unit, error) {
	unit := &Unit{liftedName: pool.Atom(liftedName)}
	for _, name := range builtins {
		unit.add(&rule.Predicate{Indicator: name, Origin: rule.Builtin})
	}
	l := newLinker(unit, pool)
	if err := l.link([]*Source{source}); err != nil {
		return nil, err
	}
	if err := l.checkPortable(); err != nil {
		return nil, err
	}
	for name, p := range unit.predicates {
		if p.Origin == rule.Missing {
			return nil, fault.New(fault.Internal, "the library calls %s, which it does not define", name)
		}
	}
	return unit, nil
}

// Link compiles programs over the library and the stored relations. The
// dictionary of the Pool must hold the Constants of every source.
func (u *Unit) Link(pool *value.Pool, sources []*Source, relations []term.Indicator) (*Unit, error) {
	l := u.programLinker(pool, relations)
	if err := l.link(sources); err != nil {
		return nil, err
	}
	if err := l.checkPortable(); err != nil {
		return nil, err
	}
	return l.unit, nil
}

// Check returns the warnings of a program that is to join the others, or the
// reason why it cannot. The dictionary need not hold its Constants. It ends by
// fault.Abort when ctx is done, or if the programs are too much work.
func (u *Unit) Check(ctx context.Context, pool *value.Pool, candidate *Source, others []*Source, relations []term.Indicator) ([]string, error) {
	size := candidate.size
	for _, other := range others {
		size += other.size
	}
	checkSize(size)
	l := u.programLinker(pool, relations)
	l.unit.effort, l.candidate = &effort{ctx: ctx}, candidate
	// It comes last, so that a conflict is reported at its place.
	if err := l.link(append(slices.Clip(others), candidate)); err != nil {
		return nil, err
	}
	return l.unit.warnings(slices.Concat(candidate.warnings, l.emptyTables(candidate)), l.compiled), nil
}

func (u *Unit) programLinker(pool *value.Pool, relations []term.Indicator) *linker {
	l := newLinker(u.inner(programLevel), pool)
	for _, name := range relations {
		l.define(name).Stored = true
	}
	return l
}

// checkPortable refuses code with a local word, which in another query would stand for another term.
func (l *linker) checkPortable() error {
	if l.local == nil {
		return nil
	}
	return fault.New(fault.Internal, "the rules for %s have a constant that the dictionary lacks", l.local.Indicator)
}

func (l *linker) define(name term.Indicator) *definition {
	d := l.byName[name]
	if d == nil {
		d = &definition{Predicate: l.unit.add(&rule.Predicate{Indicator: name, Origin: rule.User, Shared: true})}
		if l.unit.level == libraryLevel {
			d.Origin = rule.Library
		}
		l.byName[name], l.defined = d, append(l.defined, d)
	}
	return d
}

func (l *linker) link(sources []*Source) error {
	for _, source := range sources {
		if err := l.gather(source); err != nil {
			return err
		}
	}
	for _, d := range l.defined {
		l.compileClauses(d)
	}
	for _, d := range l.defined {
		l.compileJoins(d)
	}
	for _, component := range l.analyse() {
		for _, d := range component {
			for _, c := range d.clauses {
				c.spend(1)
				if c.finish(); c.hasLocals {
					l.local = d
				}
			}
		}
		setNegatesLast(component)
	}
	return nil
}

func (l *linker) gather(source *Source) error {
	l.unit.size += source.size
	for _, c := range source.clauses {
		l.unit.effort.spend(1)
		d := l.define(c.name)
		if d.source != nil && d.source != source {
			return errorAt(c.pos, fault.Permission,
				"%s already has clauses in program %s, and a predicate belongs to one program", c.name, d.source.Name)
		}
		d.source, d.Program, d.Revision = source, source.Name, source.Revision
		d.written = append(d.written, c)
		d.Written++
	}
	for _, declared := range source.declarations {
		d := l.define(declared.name)
		switch declared.directive {
		case "meta_predicate":
			d.Meta = declared.meta
		case "untabled":
			d.untabled = true
		case "table":
			if d.table != nil && !slices.Equal(d.table.modes, declared.modes) {
				return errorAt(declared.pos, fault.Permission, "%s is already tabled with other modes", d.Indicator)
			}
			d.table, d.Modes = &declared, nil
			for _, mode := range declared.modes {
				d.Modes = append(d.Modes, rule.Mode{Kind: mode.kind})
			}
		}
		if d.untabled && d.table != nil {
			return errorAt(declared.pos, fault.Permission, "%s is declared both table and untabled", d.Indicator)
		}
	}
	return nil
}
