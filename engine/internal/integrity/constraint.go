// Package integrity checks a write against the relation, key and forbid directives of the programs.
//
// Every constraint holds before a write, so a check looks only for what the write could have broken.
// A key takes one lookup for each inserted fact. For a forbid directive, the changed facts are passed
// up through the rules as candidates: patterns that cover every tuple whose truth may have risen or
// fallen. The directive's own goal is then solved with the values of each candidate. The candidates
// may be too many but never too few, so that goal alone decides whether there is a violation.
//
// A forbid directive goes through four stages. goal.go reads the bodies of its rules, modes.go
// checks that they keep their meaning when variables are bound early, graph.go finds what depends
// on what, and plan.go makes the steps that propagate.go runs for each write.
package integrity

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/ddbd/ddbd/engine/internal/compile"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/term"
)

// Scope is the part of the declarations that one write must be checked against.
type Scope struct {
	// Reads has the names of the predicates that the check depends on, and ReadsAnything says that
	// it may call any other. The caller must keep other writes to them out until this one has ended.
	Reads         []term.Atom
	ReadsAnything bool

	// retyped has the relations whose declarations are new or changed.
	retyped []term.Indicator
	keys    []scoped[compile.Key]
	forbids []scoped[compile.Forbid]
}

type scoped[T any] struct {
	constraint *T
	// isNew says that the constraint, with the meaning it has now, is not known to hold before the write.
	isNew bool
}

// IsEmpty reports whether there is nothing to check.
func (s *Scope) IsEmpty() bool { return len(s.retyped)+len(s.keys)+len(s.forbids) == 0 }

// Rules has the rules on either side of a write.
type Rules struct {
	// Before is nil if those rules do not link, or declare nothing.
	Before, After *compile.Unit
	// KeepMeaning says that they differ only in that predicates which existed get their first stored facts.
	KeepMeaning bool
}

// NewScope returns the Scope of a write that changes the predicates whose names pass isWritten.
func NewScope(rules Rules, isWritten func(term.Atom) bool) *Scope {
	s := &Scope{}
	all := rules.After.Declarations()
	if all == nil {
		return s
	}
	old := cmp.Or(rules.Before.Declarations(), &compile.Declarations{})
	if rules.KeepMeaning {
		old = all
	}
	if old != all {
		s.addRetyped(old, all)
	}
	for i := range all.Keys {
		key := &all.Keys[i]
		isNew := old != all && !rules.hadKey(old, key)
		if isNew || isWritten(key.Relation.Name) {
			s.keys = append(s.keys, scoped[compile.Key]{key, isNew})
			s.Reads = append(s.Reads, key.Relation.Name)
		}
	}
	for i := range all.Forbids {
		forbid := &all.Forbids[i]
		isNew := old != all && !slices.ContainsFunc(old.Forbids, func(other compile.Forbid) bool {
			// The digest covers the text of the directive's program, and of every rule that it reaches.
			return other.Place == forbid.Place && other.Predicate.Basis.Rules == forbid.Predicate.Basis.Rules
		})
		names := reachedNames(forbid)
		if isNew || callsUnknown(forbid) || slices.ContainsFunc(names, isWritten) {
			s.forbids = append(s.forbids, scoped[compile.Forbid]{forbid, isNew})
			s.Reads = append(s.Reads, names...)
			s.ReadsAnything = s.ReadsAnything || callsUnknown(forbid)
		}
	}
	return s
}

func (s *Scope) addRetyped(old, all *compile.Declarations) {
	for name, relations := range all.Relations {
		for _, relation := range relations {
			earlier := old.Relation(relation.Indicator())
			// The facts of an arity that is no longer declared do not fit the arities that still are.
			lostArity := false
			for _, other := range old.Relations[name] {
				lostArity = lostArity || all.Relation(other.Indicator()) == nil
			}
			if earlier == nil || lostArity || !slices.Equal(earlier.Columns, relation.Columns) {
				s.retyped = append(s.retyped, relation.Indicator())
				s.Reads = append(s.Reads, name)
			}
		}
	}
	slices.SortFunc(s.retyped, term.Indicator.Compare)
}

// hadKey reports whether the rules before a write have a key, over the same facts in programs.
func (r Rules) hadKey(old *compile.Declarations, key *compile.Key) bool {
	isSame := func(other compile.Key) bool {
		return other.Problem == key.Problem && other.Relation == key.Relation && slices.Equal(other.Columns, key.Columns)
	}
	if !slices.ContainsFunc(old.Keys, isSame) {
		return false
	}
	was, is := r.Before.Find(key.Relation), r.After.Find(key.Relation)
	if is == nil || is.Origin != rule.User || is.SourceClauseCount == 0 {
		return true
	}
	return was != nil && was.Basis != nil && was.Basis.Rules == is.Basis.Rules
}

type reachedNamesKey struct{}

func reachedNames(forbid *compile.Forbid) []term.Atom {
	return rule.Memo(forbid.Predicate, reachedNamesKey{}, func() []term.Atom { return compile.ReachedNames(forbid.Predicate.Basis) })
}

func callsUnknown(forbid *compile.Forbid) bool {
	return forbid.Predicate.Reach&rule.ReachesUnknown != 0
}

// describePlace says where a directive stands, for a message.
func describePlace(place rule.Place) string {
	return fmt.Sprintf("line %d of program %s", place.Line, place.Program)
}

// Warnings calls warn for each new forbid directive that some writes will have to check in whole.
func (s *Scope) Warnings(after *compile.Unit, warn func(place rule.Place, text string)) {
	for _, forbid := range s.forbids {
		if !forbid.isNew {
			continue
		}
		if text := planOf(after, forbid.constraint).warning(); text != "" {
			name, _, _ := term.Callable(forbid.constraint.Label)
			warn(forbid.constraint.Place, fmt.Sprintf("forbid %s is checked in whole %s", name, text))
		}
	}
}
