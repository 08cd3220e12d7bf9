package compile

import (
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/term"
)

// distinct rewrites distinct(Goal) so that it compares only the columns that Goal names.
func (x *expander) distinct(call *term.Compound) term.Term {
	goal := call.Args[0]
	outputs := x.outputs(goal)
	var others []term.Term
	for _, v := range outputs {
		if !x.omitted[v] {
			others = append(others, v)
		}
	}
	switch {
	case len(others) == len(outputs):
	case !x.datalog && x.unit.calledWith(term.Indicator{Name: "distinct", Arity: 2}, 1) == 0:
		return &term.Compound{Name: "distinct", Args: []term.Term{term.List(others...), goal}, Pos: call.Pos}
	case x.datalog && x.unit.calledWith(term.Indicator{Name: "aggregate", Arity: 3}, 1) == rule.Quantified:
		// There is one solution for each group. A variable is a key only if it occurs outside too.
		grouped := term.Term(&term.Compound{Name: "aggregate", Args: []term.Term{term.Atom("count"), goal, &term.Var{Name: "_"}}, Pos: call.Pos})
		for _, key := range others {
			grouped = term.New(",", grouped, term.New("=", key, key))
		}
		return grouped
	}
	return call
}

// outputs returns the variables of a goal, apart from those that only its negations have. In
// Datalog the same goes for its aggregates, whose keys are the variables that occur elsewhere.
func (x *expander) outputs(goal term.Term) []*term.Var {
	var found []term.Term
	term.Walk(goal, func(t term.Term) bool {
		x.spend(1)
		name, args, _ := term.Callable(t)
		switch indicator := (term.Indicator{Name: name, Arity: len(args)}); {
		case negations[indicator]:
			return false
		case x.datalog && len(args) == 3 && indicator.Name != "if_" && x.unit.calledWith(indicator, 1) != rule.NotCalled:
			found = append(found, args[2])
			return false
		case len(args) == 0:
			found = append(found, t)
		}
		return true
	})
	return term.Vars(term.List(found...))
}

var negations = indicators(`\+/1 not/1 not_exists/1 naf_tabled/1 tnot/1 forall/2`)
