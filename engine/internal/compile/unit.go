// Package compile turns source text into the predicates of package rule: it
// reads declarations, resolves calls, decides what is tabled, and has package
// ite lower the conditions.
package compile

import (
	"maps"
	"slices"
	"strings"

	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
)

// Unit is a set of compiled predicates. Units nest, and each can call the predicates of the
// units around it. From the outside in, they are the library, all programs together, one
// query, and the goals that one run of the query builds. The innermost grows while the
// query runs; the others are immutable once compiled.
type Unit struct {
	outer      *Unit
	level      level
	predicates map[term.Indicator]*rule.Predicate
	// named has the stored relations whose columns have names. unresolved has the problem with
	// each named call that fits none, by the predicate that stands in for it.
	named      map[term.Atom][]Relation
	unresolved map[term.Indicator]string
	// declarations is nil unless a program has a relation, key or forbid directive.
	declarations *Declarations
	// lifted holds the lifted goals: compound goals that are passed to a library
	// meta-predicate such as findall/3, each compiled as an anonymous predicate.
	lifted     []*rule.Predicate
	liftedName value.Word
	// nesting has, by program name, the work counted against maxNestingWork.
	nesting map[string]int
	// summaries has an entry for each predicate of the programs that has Prolog rules.
	summaries map[*rule.Predicate]*ruleSummary
	budget    *budget // nil unless a new program is being checked
	size      int
}

// level says how deeply a Unit is nested.
type level int

const (
	libraryLevel level = iota
	programLevel
	queryLevel
	runLevel
	levels // the number of levels
)

// inner returns an empty Unit inside u.
func (u *Unit) inner(at level) *Unit { return &Unit{outer: u, level: at, liftedName: u.liftedName} }

func (u *Unit) add(predicate *rule.Predicate) *rule.Predicate {
	if u.predicates == nil {
		u.predicates = map[term.Indicator]*rule.Predicate{}
	}
	u.predicates[predicate.Indicator] = predicate
	return predicate
}

// Find returns the predicate that a name refers to in this unit, or nil. An inner unit's
// predicate hides an outer one's. Library predicates whose names start with $ are visible
// only within the library.
func (u *Unit) Find(name term.Indicator) *rule.Predicate {
	for at := u; at != nil; at = at.outer {
		predicate := at.predicates[name]
		if predicate != nil && (at.level != libraryLevel || at == u || !private(name)) {
			return predicate
		}
	}
	return nil
}

func private(name term.Indicator) bool { return strings.HasPrefix(string(name.Name), "$") }

// resolve is like Find, but adds and returns a rule.Missing predicate if there is none.
func (u *Unit) resolve(name term.Indicator) *rule.Predicate {
	if predicate := u.Find(name); predicate != nil {
		return predicate
	}
	return u.add(&rule.Predicate{Indicator: name})
}

// Closure returns the reified predicate that a call in the condition of if_/3 stands for,
// or nil. If name/N does not exist, such a call means name/N+1, whose last argument is true
// or false. That predicate must not be stored, moded or merely declared. It may be a
// meta-predicate only if its name ends in _t, which marks the reified ones of the library.
//
// A program's name/N+1 also wins over a name/N that the library has gained since the first
// release, because a stored program may rely on it.
func (u *Unit) Closure(name term.Indicator) *rule.Predicate {
	own := u.Find(name)
	exists := own != nil && own.Origin != rule.Missing
	if exists && !isLaterAddition(own) {
		return nil
	}
	predicate := u.Find(term.Indicator{Name: name.Name, Arity: name.Arity + 1})
	if predicate == nil || predicate.Origin == rule.Missing || exists && predicate.Origin != rule.User {
		return nil
	}
	onlyDeclared := predicate.Origin == rule.User && predicate.SourceClauseCount == 0
	isReified := predicate.Meta == nil || strings.HasSuffix(string(name.Name), "_t")
	if onlyDeclared || predicate.Stored || predicate.Modes != nil || !isReified {
		return nil
	}
	return predicate
}

// isLaterAddition reports whether the library has gained a predicate since the first release.
// It leaves out meta-predicates, whose arguments have been compiled as goals.
func isLaterAddition(p *rule.Predicate) bool {
	isLibrary := p.Origin == rule.Library || p.Origin == rule.Builtin
	return isLibrary && p.Meta == nil && !isoBuiltins[p.Indicator] && !originalLibrary[p.Indicator]
}

// Size returns the total Source.Size of the programs that were linked into the unit.
func (u *Unit) Size() int { return u.size }

func (u *Unit) library() *Unit {
	for u.outer != nil {
		u = u.outer
	}
	return u
}

// liftedName names the term that stands for a lifted goal. It is not valid UTF-8, so no
// program or query can forge such a term.
const liftedName = "$goal\xff"

// LiftedName returns the name of the term that stands for a lifted goal. Its
// first argument is the number for Lifted, and the others are the goal's variables.
func (u *Unit) LiftedName() value.Word { return u.liftedName }

// lift registers a lifted goal, and returns a number that encodes its index and the unit's level.
func (u *Unit) lift(predicate *rule.Predicate) (number int) {
	u.lifted = append(u.lifted, predicate)
	return (len(u.lifted)-1)*int(levels) + int(u.level)
}

// Lifted returns the predicate of the lifted goal with the given number, or nil.
func (u *Unit) Lifted(number int) *rule.Predicate {
	for at := u; at != nil && number >= 0; at = at.outer {
		if i := number / int(levels); level(number)%levels == at.level && i < len(at.lifted) {
			return at.lifted[i]
		}
	}
	return nil
}

// Predicates returns the predicates that programs define or declare, and the stored
// relations, sorted by name and arity.
func (u *Unit) Predicates() []*rule.Predicate {
	var defined []*rule.Predicate
	for _, name := range slices.SortedFunc(maps.Keys(u.predicates), term.Indicator.Compare) {
		if predicate := u.predicates[name]; predicate.Origin == rule.User {
			defined = append(defined, predicate)
		}
	}
	return defined
}
