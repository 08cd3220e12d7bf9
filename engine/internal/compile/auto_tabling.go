package compile

import (
	"slices"

	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/term"
)

// tableOperandsOfTnot tables each predicate that tnot/1 is applied to, unless it is declared
// untabled or has only facts, for which a table would change nothing.
func (l *linker) tableOperandsOfTnot() {
	for _, def := range l.defined {
		def.eachGoal(func(goal *rule.Goal) {
			if goal.Kind != rule.Conditional || goal.Construct != rule.Tnot {
				return
			}
			operand := l.callee(goal.Condition())
			if operand == nil || operand.Tabled || operand.untabled {
				return
			}
			if slices.ContainsFunc(operand.written, func(clause sourceClause) bool { return clause.body != nil }) {
				operand.Tabled = true
				operand.TablingReason = "operand of tnot/1"
			}
		})
	}
}

// tableAutomatically tables the undeclared predicates of a recursive component, unless any
// predicate of the component has a tablingObstacle.
func tableAutomatically(component []*definition) {
	tableLeftRecursion(component)
	obstacle := ""
	for _, def := range component {
		if why := def.tablingObstacle(); why != "" && obstacle == "" {
			obstacle = "recursive, but " + def.String() + " " + why
		}
	}
	for _, def := range component {
		switch {
		case def.Tabled:
		case def.untabled:
			def.TablingReason = "declared untabled"
		case obstacle != "":
			def.TablingReason = obstacle
		default:
			def.Tabled = true
			def.Automatic = true
			def.TablingReason = "recursive"
		}
	}
}

// tablingObstacle says why a predicate's component must not be tabled without a
// declaration, or returns "". The obstacles are the features with which tabling could
// change the meaning, or build tables without bound.
func (d *definition) tablingObstacle() (why string) {
	if d.Modes != nil {
		return "is moded"
	}
	for _, clause := range d.written {
		if clause.isGrammarRule {
			return "is a grammar rule"
		}
		if hasCompound(clause.head) {
			return "has a compound term in a head"
		}
	}
	d.eachGoal(func(goal *rule.Goal) {
		_, args, _ := term.Callable(goal.Source)
		switch {
		case goal.Kind == rule.Cut:
			why = "has a cut"
		case goal.Predicate != nil && goal.Predicate.Is(rule.Constraint):
			why = "has a CLP(FD) constraint"
		case goal.Kind == rule.Call && goal.Predicate.Component == d.Component && hasCompound(args):
			why = "has a compound term in a recursive call"
		case goal.Kind != rule.Call && goal.Kind != rule.Conditional && isUnification(goal.Source) && hasCompound(args):
			why = "has a compound term beside ="
		}
	})
	return why
}

func isUnification(goal term.Term) bool {
	_, ok := term.Match(goal, "=", 2)
	return ok
}

func hasCompound(args []term.Term) bool {
	return slices.ContainsFunc(args, func(arg term.Term) bool {
		_, ok := arg.(*term.Compound)
		return ok
	})
}
