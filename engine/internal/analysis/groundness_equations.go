package analysis

import (
	"slices"

	"github.com/ddbd/ddbd/internal/rows"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/term"
)

// solvable is a term that an equation makes ground once some other variables are.
type solvable struct {
	unknown rule.Term
	others  rule.VarSet
}

// isSumEquation reports whether a goal is sum(List, #=, Total).
func isSumEquation(goal *rule.Goal) bool {
	args, ok := term.Match(goal.Source, "sum", 3)
	return ok && goal.IsBuiltin("sum", 3) && args[1] == term.Atom("#=")
}

// equate records a call of #=/2, or of sum/3 with #=. It can be solved for each variable that occurs
// once, and is only added, subtracted or multiplied by a constant.
func (s *clauseState) equate(goal *rule.Goal) {
	sides, ok := term.Match(goal.Source, goal.Predicate.Name, len(goal.Args))
	if !ok {
		sides = make([]term.Term, len(goal.Args))
	}
	uses := map[int]int{}
	rule.EachVar(goal.Args, func(n int) { uses[n]++ })
	var visit func(t rule.Term, source term.Term)
	visit = func(t rule.Term, source term.Term) {
		if t.IsVar() && uses[t.Var()] == 1 {
			others := varsIn(goal.Args)
			others.Remove(t.Var())
			s.solvable = append(s.solvable, solvable{t, others})
		}
		written, ok := source.(*term.Compound)
		if !ok || !t.IsStruct() || len(written.Args) != len(t.Args) {
			return
		}
		isFactor := func(t rule.Term) bool { return t.IsNatural() && t.Word.Int() != 0 }
		if written.Name == "+" || written.Name == "-" || written.Name == "*" && slices.ContainsFunc(t.Args, isFactor) {
			for i, arg := range t.Args {
				visit(arg, written.Args[i])
			}
		}
	}
	for i, side := range goal.Args {
		visit(side, sides[i])
	}
	s.propagate()
}

// equateThroughHelper records each argument of a call that the callee calculates from the others.
// Its equations stay in force, so those others may get their values after the call.
func (a *groundness) equateThroughHelper(call *rule.Goal, state *clauseState) {
	for i, arg := range call.Args {
		rest := rows.All(len(call.Args)) &^ rows.Columns(0).With(i)
		if !state.ground.HasAll(arg) && a.groundAfterCall(call.Predicate, rest).Has(i) {
			state.solvable = append(state.solvable, solvable{arg, varsIn(slices.Concat(call.Args[:i], call.Args[i+1:]))})
		}
	}
}
