package machine

import (
	"github.com/ddbd/ddbd/engine/internal/arith"
	"github.com/ddbd/ddbd/engine/internal/eval"
	"github.com/ddbd/ddbd/internal/rule"
)

func (g *generator) builtin(goal *rule.Goal, s setting) *instr {
	if goal.IsBuiltin("is", 2) {
		if e := g.expression(goal.Args[1]); e != nil {
			return g.emit(&instr{op: opIs, left: e, sum: eval.NewSum(e, nil), args: g.operands(goal.Args[:1])}, goal, s)
		}
	} else if test, ok := comparisonOf(goal); ok {
		if left, right := g.expression(goal.Args[0]), g.expression(goal.Args[1]); left != nil && right != nil {
			return g.emit(&instr{op: opCompare, test: test, left: left, right: right, sum: eval.NewSum(left, right)}, goal, s)
		}
	}
	return g.emit(&instr{op: opBuiltin, builtin: g.machine.builtins[goal.Predicate.Indicator], args: g.operands(goal.Args)}, goal, s)
}

// expression returns nil for what is an error, and leaves raising that to the built-in.
func (g *generator) expression(t rule.Term) *eval.Expression {
	return eval.CompileExpression(g.machine.Pool, t, func(n int) *eval.Expression {
		if !g.seen.Has(n) {
			return nil
		}
		return eval.Slot(n)
	})
}

func comparisonOf(goal *rule.Goal) (arith.Comparison, bool) {
	if goal.Predicate.Origin != rule.Builtin || len(goal.Args) != 2 {
		return 0, false
	}
	return arith.LookupComparison(string(goal.Predicate.Name))
}

// isTest reports whether a goal binds nothing and has at most one solution, so
// that a condition made of it needs no choice point.
func (g *generator) isTest(goal *rule.Goal) bool {
	return goal.Kind == rule.Call && goal.Predicate.Is(rule.PureTest) && g.seen.HasAll(goal.Args...)
}
