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

// Unit is a set of predicates that can call those of the units around it: the
// library, then all programs together, then one query, then the goals that the
// query makes as it runs. All but the last are immutable once compiled.
type Unit struct {
	outer      *Unit
	level      level
	predicates map[term.Indicator]*rule.Predicate
	// lifted holds the goals that were made predicates to pass them to the library.
	lifted     []*rule.Predicate
	liftedName value.Word
	// nesting has, by program, the work that deeply nested goals have cost.
	nesting map[string]int
	effort  *effort
	size    int
}

type level int

const (
	libraryLevel level = iota
	programLevel
	queryLevel
	runLevel
	levels
)

func (u *Unit) inner(at level) *Unit { return &Unit{outer: u, level: at, liftedName: u.liftedName} }

func (u *Unit) add(p *rule.Predicate) *rule.Predicate {
	if u.predicates == nil {
		u.predicates = map[term.Indicator]*rule.Predicate{}
	}
	u.predicates[p.Indicator] = p
	return p
}

// Find returns the predicate that a call from this unit means, or nil. Only the
// library can call those of its own whose name starts with $.
func (u *Unit) Find(name term.Indicator) *rule.Predicate {
	for at := u; at != nil; at = at.outer {
		p := at.predicates[name]
		if p != nil && (at.level != libraryLevel || at == u || !private(name)) {
			return p
		}
	}
	return nil
}

func private(name term.Indicator) bool { return strings.HasPrefix(string(name.Name), "$") }

// resolve is Find, with a rule.Missing predicate in place of nil.
func (u *Unit) resolve(name term.Indicator) *rule.Predicate {
	if p := u.Find(name); p != nil {
		return p
	}
	return u.add(&rule.Predicate{Indicator: name})
}

// Closure returns the predicate with one more argument that a missing one stands for
// in the condition of an if_/3, or nil.
func (u *Unit) Closure(name term.Indicator) *rule.Predicate {
	if p := u.Find(name); p != nil && p.Origin != rule.Missing {
		return nil
	}
	p := u.Find(term.Indicator{Name: name.Name, Arity: name.Arity + 1})
	if p == nil || p.Stored || p.Modes != nil || p.Meta != nil ||
		p.Origin == rule.Missing || p.Origin == rule.User && p.Written == 0 {
		return nil
	}
	return p
}

// Size is that of the programs that were linked, together.
func (u *Unit) Size() int { return u.size }

func (u *Unit) library() *Unit {
	for u.outer != nil {
		u = u.outer
	}
	return u
}

// liftedName is not UTF-8, so no program or query can write it.
const liftedName = "$goal\xff"

// LiftedName returns the name of the term that stands for a lifted goal. Its
// first argument is the number for Lifted, and the others are the goal's variables.
func (u *Unit) LiftedName() value.Word { return u.liftedName }

func (u *Unit) lift(p *rule.Predicate) (number int) {
	u.lifted = append(u.lifted, p)
	return (len(u.lifted)-1)*int(levels) + int(u.level)
}

// Lifted returns the predicate of a lifted goal, or nil.
func (u *Unit) Lifted(number int) *rule.Predicate {
	for at := u; at != nil && number >= 0; at = at.outer {
		if i := number / int(levels); level(number)%levels == at.level && i < len(at.lifted) {
			return at.lifted[i]
		}
	}
	return nil
}

// Predicates returns those that programs define or declare and those that are stored, in order.
func (u *Unit) Predicates() []*rule.Predicate {
	var defined []*rule.Predicate
	for _, name := range slices.SortedFunc(maps.Keys(u.predicates), term.Indicator.Compare) {
		if p := u.predicates[name]; p.Origin == rule.User {
			defined = append(defined, p)
		}
	}
	return defined
}
