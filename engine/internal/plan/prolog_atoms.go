package plan

import (
	"slices"

	"github.com/ddbd/ddbd/engine/internal/analysis"
	"github.com/ddbd/ddbd/engine/internal/arith"
	"github.com/ddbd/ddbd/engine/internal/eval"
	"github.com/ddbd/ddbd/internal/rule"
)

func (p *prologNormalizer) scan(g *rule.Goal, args []*symbol, in *clauseInstance, next continuation) Body {
	return p.withArguments(args, func(operands []rule.Term, bindRest func(continuation) Body) Body {
		return prepend(in.node(Scan, g, operands...), bindRest(next))
	})
}

// withCall passes use a Call node for a goal, unless the call or its answers could have
// variables inside terms.
func (p *prologNormalizer) withCall(g *rule.Goal, args []*symbol, in *clauseInstance, exists bool,
	use func(call *Node, bindRest func(continuation) Body) Body,
) Body {
	const reason = "is a table whose call or answers may have variables inside terms"
	if slices.ContainsFunc(args, func(arg *symbol) bool { return arg.resolve().kind != free && !arg.ground() }) {
		return p.refuse(reason)
	}
	ground := make([]bool, len(args))
	for i, arg := range args {
		ground[i] = arg.ground()
	}
	return p.withArguments(args, func(operands []rule.Term, bindRest func(continuation) Body) Body {
		call := in.node(Call, g, operands...)
		call.Exists = exists
		for i, operand := range operands {
			if ground[i] {
				call.Given = call.Given.With(i)
				call.Needs.AddAll(operand)
			}
		}
		if pattern, _ := call.CallPattern(func(column int) bool { return ground[column] }, nil); pattern.Open() {
			return p.refuse(reason)
		}
		if exists {
			call.Vars = call.Needs
		}
		call.Unsettled = !analysis.IsSettled(g.Predicate, p.form.Pattern.Predicate)
		if call.Unsettled {
			p.unsettledCalls++
			defer func() { p.unsettledCalls-- }()
		}
		if g.Predicate.Reach&(rule.ReachesUndefined|rule.ReachesUnknown) != 0 {
			// The goals after a false negation must not run, so nothing may overtake it.
			call.placement = barrier
		}
		return use(call, bindRest)
	})
}

func (p *prologNormalizer) tabledCall(g *rule.Goal, args []*symbol, in *clauseInstance, next continuation) Body {
	return p.withCall(g, args, in, false, func(call *Node, bindRest func(continuation) Body) Body {
		return prepend(call, bindRest(next))
	})
}

// existence asks whether a table has an answer or, if negated, whether it has none.
func (p *prologNormalizer) existence(g *rule.Goal, args []*symbol, in *clauseInstance, negated bool, next continuation) Body {
	return p.withCall(g, args, in, true, func(call *Node, _ func(continuation) Body) Body {
		if negated && !call.Unsettled {
			not := negation(Body{call})
			not.Vars, not.Needs = call.Needs, call.Needs
			return prepend(not, next())
		}
		call.Negated = negated
		return prepend(call, next())
	})
}

func (p *prologNormalizer) negatedCall(g *rule.Goal, args []*symbol, in *clauseInstance, next continuation) Body {
	return p.existence(g, args, in, true, next)
}

// negation returns a node that succeeds if a Body has no solution.
func negation(inner Body) *Node {
	return &Node{Op: If, First: true, Inner: inner, Branches: []Body{failure(), nil}}
}

// testNode returns the operator for a built-in that only tests ground terms.
func testNode(p *rule.Predicate) (op Op, ok bool) {
	switch {
	case p.String() == "==/2":
		return Equal, true
	case p.String() == `\==/2` || p.Is(rule.Disequality):
		return Differ, true
	}
	return Test, eval.TermTests[p.Indicator] != nil
}

func (p *prologNormalizer) builtin(g *rule.Goal, args []*symbol, in *clauseInstance, next continuation) Body {
	name := g.Predicate.String()
	switch {
	case name == "var/1" || name == "nonvar/1":
		p.dependsOnBinding(in, args)
		if isFree := args[0].resolve().kind == free; isFree == (name == "var/1") {
			return next()
		}
		return failure()
	case name == "is/2":
		result := p.newVariable("")
		n := in.node(Is, g, result.operand, p.expression(args[1]))
		n.placement = pinned
		return prepend(n, p.unify(args[0], result, next))
	case name == "between/3" && args[2].resolve().kind == free:
		return p.withOperands(args[:2], func(bounds []rule.Term) Body {
			number := p.newVariable("")
			n := in.node(Between, g, bounds[0], bounds[1], number.operand)
			n.placement = pinned
			return prepend(n, p.unify(args[2], number, next))
		})
	case !allGround(args):
		return p.refuse("is a built-in that binds or constrains a variable")
	case g.Predicate.Is(rule.Comparison):
		n := in.node(Compare, g, p.expression(args[0]), p.expression(args[1]))
		n.Comparison, _ = arith.LookupComparison(string(g.Predicate.Name))
		if slices.ContainsFunc(n.Args, p.mayBeCostly) {
			n.placement = pinned
		}
		return prepend(n, next())
	}
	op, ok := testNode(g.Predicate)
	switch {
	case !ok:
		return p.refuse("is a built-in that the kernel lacks")
	case op == Equal:
		return p.unify(args[0], args[1], next)
	}
	return p.withOperands(args, func(operands []rule.Term) Body { return prepend(in.node(op, g, operands...), next()) })
}

// expression returns a symbol as an arithmetic expression. It refuses what is sure to be
// an error, which the term machine then raises.
func (p *prologNormalizer) expression(s *symbol) rule.Term {
	s = s.resolve()
	if s.kind == variable || s.kind == constant {
		return s.operand
	}
	if s.kind == structure && !p.spend(1) {
		if _, ok := arith.Lookup(p.pool.Text(s.functor.Name()), s.functor.Arity()); ok {
			args := make([]rule.Term, len(s.args))
			for i, arg := range s.args {
				args[i] = p.expression(arg)
			}
			return rule.Struct(s.functor, args)
		}
	}
	p.refuse("has an expression that is not known to be a number")
	return rule.Const(0)
}

// mayBeCostly reports whether an expression can take much time or memory for small
// inputs, as a power can. Such an expression must not be moved ahead of its guards.
func (p *prologNormalizer) mayBeCostly(expression rule.Term) bool {
	if !expression.IsStruct() {
		return false
	}
	cheap := []string{"+", "-", "*", "/", "//", "mod", "rem", "abs", "min", "max"}
	return !slices.Contains(cheap, p.pool.Text(expression.Functor().Name())) || slices.ContainsFunc(expression.Args, p.mayBeCostly)
}
