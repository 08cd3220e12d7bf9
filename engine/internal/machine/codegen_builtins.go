package machine

import (
	"github.com/ddbd/ddbd/engine/internal/arith"
	"github.com/ddbd/ddbd/engine/internal/eval"
	"github.com/ddbd/ddbd/internal/rule"
)

// builtin emits a call to a built-in and returns the instruction. Arithmetic gets an opIs or
// opCompare if its expressions can be compiled.
func (g *generator) builtin(goal *rule.Goal, ctx goalContext) *instr {
	if goal.IsBuiltin("is", 2) {
		if e := g.expression(goal.Args[1]); e != nil {
			return g.emit(&instr{op: opIs, left: e, sum: eval.NewSum(e, nil), args: g.operands(goal.Args[:1])}, goal, ctx)
		}
	} else if test, ok := comparisonOf(goal); ok {
		left := g.expression(goal.Args[0])
		right := g.expression(goal.Args[1])
		if left != nil && right != nil {
			return g.emit(&instr{op: opCompare, test: test, left: left, right: right, sum: eval.NewSum(left, right)}, goal, ctx)
		}
	}
	implementation := g.machine.builtins[goal.Predicate.Implementation()]
	return g.emit(&instr{op: opBuiltin, builtin: implementation, args: g.operands(goal.Args)}, goal, ctx)
}

// expression compiles an arithmetic expression. It returns nil if evaluation is sure to raise an
// error, as for a variable that occurs here for the first time and so is unbound; the general
// built-in then raises it.
func (g *generator) expression(t rule.Term) *eval.Expression {
	return eval.CompileExpression(g.machine.Pool, t, func(n int) *eval.Expression {
		if !g.seen.Has(n) {
			return nil
		}
		return eval.Slot(n)
	})
}

// comparisonOf reports which arithmetic comparison a call makes, if any.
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
