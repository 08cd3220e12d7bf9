package compile

import (
	"slices"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/term"
)

// choosers are the goals that keep only some of the solutions before them or within them.
var choosers = []term.Indicator{
	{Name: "!"}, {Name: "once", Arity: 1}, {Name: "limit", Arity: 2}, {Name: "offset", Arity: 2}, {Name: "distinct", Arity: 2},
}

// withPattern returns a Prolog goal whose solutions are those of where for which pattern holds too.
//
// Neither end of where always suits the pattern. At the end, a test such as U \== ana would run
// before U has a value, and pass for every fact. At the start, limit(10, old(U)) would run once for
// each fact, and so pass for all the old ones. The pattern therefore comes after every part that
// chooses among solutions, and then before the first built-in that mentions one of its variables.
func (u *Unit) withPattern(where, pattern term.Term) (term.Term, error) {
	vars := term.Vars(pattern)
	mentionsPattern := func(goal term.Term) bool {
		return slices.ContainsFunc(term.Vars(goal), func(v *term.Var) bool { return slices.Contains(vars, v) })
	}
	if err := u.checkTemplates(where, vars); err != nil {
		return nil, err
	}
	parts := conjunctsOf(where)
	at := 0
	for i, part := range parts {
		if hasChooser(part) {
			at = i + 1
		}
	}
	for at < len(parts) && (u.userPredicate(parts[at]) != nil || !mentionsPattern(parts[at])) {
		at++
	}
	goals := append(slices.Clone(parts[:at]), pattern)
	// The parts that came first may still hold such a test, so they are checked against the whole fact.
	for _, part := range parts[:at] {
		p := u.userPredicate(part)
		isLookup := p != nil && p.SourceClauseCount == 0
		if !isLookup && !hasChooser(part) && mentionsPattern(part) {
			goals = append(goals, part)
		}
	}
	goals = append(goals, parts[at:]...)
	body := goals[len(goals)-1]
	for _, goal := range slices.Backward(goals[:len(goals)-1]) {
		body = term.New(",", goal, body)
	}
	return body, nil
}

// checkTemplates refuses an aggregate that collects one of a pattern's variables. That could mean
// the value in one fact or the values in all, and the two delete different facts.
func (u *Unit) checkTemplates(where term.Term, vars []*term.Var) (err error) {
	collectors := []term.Atom{"aggregate_all", "aggregate", "findall", "bagof", "setof"}
	term.Walk(where, func(t term.Term) bool {
		name, args, _ := term.Callable(t)
		if len(args) < 3 || !slices.Contains(collectors, name) || u.userPredicate(t) != nil {
			return true
		}
		for _, variable := range term.Vars(args[0]) {
			if slices.Contains(vars, variable) {
				err = fault.New(fault.BadRequest, "%s is a value of the fact to delete, so %s/%d cannot collect it; use another variable there", variable.Name, name, len(args))
			}
		}
		return true
	})
	return err
}

// userPredicate returns the relation or the predicate of a program that goal calls, or nil.
func (u *Unit) userPredicate(goal term.Term) *rule.Predicate {
	name, args, ok := term.Callable(goal)
	if p := u.Find(term.Indicator{Name: name, Arity: len(args)}); ok && p != nil && p.Origin == rule.User {
		return p
	}
	return nil
}

// hasChooser reports whether goal is a chooser, or has one among its conjunctions and disjunctions.
// One within a negation or an aggregate does not count, because its choice is not seen outside.
func hasChooser(goal term.Term) bool {
	name, args, _ := term.Callable(goal)
	if len(args) == 2 && (name == "," || name == ";") {
		return slices.ContainsFunc(args, hasChooser)
	}
	return slices.Contains(choosers, term.Indicator{Name: name, Arity: len(args)})
}

func conjunctsOf(goal term.Term) (parts []term.Term) {
	for {
		pair, ok := term.Match(goal, ",", 2)
		if !ok {
			return append(parts, goal)
		}
		parts = append(parts, conjunctsOf(pair[0])...)
		goal = pair[1]
	}
}
