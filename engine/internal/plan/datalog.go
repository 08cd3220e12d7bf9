package plan

import (
	"slices"

	"github.com/ddbd/ddbd/engine/internal/analysis"
	"github.com/ddbd/ddbd/engine/internal/arith"
	"github.com/ddbd/ddbd/engine/internal/eval"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/value"
)

// maxUnfoldedGoals bounds how much of other predicates one Datalog rule takes in. Beyond
// it, helpers are called through their tables.
const maxUnfoldedGoals = 200

// datalogNormalizer builds the Form of a Datalog predicate. Every goal becomes a relation
// between operands, and nothing is assumed about which goal binds a variable.
type datalogNormalizer struct {
	form *Form
	// unfoldBudget is what is left of maxUnfoldedGoals for the current rule.
	unfoldBudget int
	// repeating counts the helpers in the current rule that can repeat a row, and were unfolded
	// only so that guards reach them. sparing forbids more of those.
	repeating int
	sparing   bool
}

// maxRepeating bounds those helpers in one rule, since their duplicates multiply.
const maxRepeating = 2

// scope is one use of a clause.
type scope struct {
	clause *rule.Clause
	// operands has the operand for each variable of the clause that has been given one.
	operands map[int]rule.Term
	// counted says that the goal is directly inside an aggregate, which tells solutions
	// apart by every variable, also those that only one branch binds.
	counted bool
}

// absent is the value of a counted variable in the branches that do not bind it.
var absent = rule.Const(value.Cons)

func normalizeDatalog(pattern eval.CallPattern, clauses []*rule.Clause) *Form {
	form := &Form{Pattern: pattern}
	if missing := analysis.MissingInput(pattern.Predicate, pattern.GroundColumns()); missing != nil {
		form.Floundering = missing.String()
		return form
	}
	args := make([]rule.Term, len(pattern.Places))
	for i, place := range pattern.Places {
		if place == eval.GroundKey {
			args[i] = form.newVar("")
		}
	}
	form.KeyWidth = len(form.Names)
	d := datalogNormalizer{form: form}
	for _, clause := range clauses {
		vars := make([]rule.Term, pattern.Vars)
		for i := range vars {
			vars[i] = form.newVar("")
		}
		for i, place := range pattern.Places {
			if place != eval.GroundKey {
				args[i] = vars[place]
			}
		}
		body := d.rule(clause, args, false)
		if d.repeating > maxRepeating {
			body = d.rule(clause, args, true) // all or none, so that the written order does not decide
		}
		if !body.Fails() {
			limitRecursiveDemand(form, body)
			form.Rules = append(form.Rules, append(body, newNode(Answer, vars[:pattern.Reported()]...)))
		}
	}
	return form
}

// rule returns the nodes of one of the Form's own clauses.
func (d *datalogNormalizer) rule(clause *rule.Clause, args []rule.Term, sparing bool) Body {
	d.unfoldBudget, d.repeating, d.sparing = maxUnfoldedGoals, 0, sparing
	if d.form.Pattern.Predicate.NegatesLast {
		d.unfoldBudget = 0 // a helper could bring a goal that has to follow the negation
	}
	return d.clause(clause, args)
}

// clause returns the nodes of a clause whose head is called with some operands.
func (d *datalogNormalizer) clause(clause *rule.Clause, args []rule.Term) (body Body) {
	s := &scope{clause: clause, operands: map[int]rule.Term{}}
	for i, t := range clause.Head {
		if t.IsVar() {
			if _, seen := s.operands[t.Var()]; !seen {
				s.operands[t.Var()] = args[i]
				d.name(args[i], clause.Names[t.Var()])
				continue
			}
		}
		d.equate(args[i], t, s, &body)
	}
	d.goal(clause.Body, s, &body)
	return body
}

func (d *datalogNormalizer) name(operand rule.Term, name string) {
	if operand.IsVar() && d.form.Names[operand.Var()] == "" {
		d.form.Names[operand.Var()] = name
	}
}

// operand returns the operand for a term, and appends a Struct node for each compound in it.
func (d *datalogNormalizer) operand(t rule.Term, s *scope, body *Body) rule.Term {
	if t.IsStruct() {
		whole := d.form.newVar("")
		d.equate(whole, t, s, body)
		return whole
	}
	if !t.IsVar() {
		return t
	}
	if _, seen := s.operands[t.Var()]; !seen {
		s.operands[t.Var()] = d.form.newVar(s.clause.Names[t.Var()])
	}
	return s.operands[t.Var()]
}

func (d *datalogNormalizer) operands(terms []rule.Term, s *scope, body *Body) []rule.Term {
	operands := make([]rule.Term, len(terms))
	for i, t := range terms {
		operands[i] = d.operand(t, s, body)
	}
	return operands
}

// varsOf returns the variables among the operands of some variables of a clause.
func (d *datalogNormalizer) varsOf(variables []rule.Term, s *scope) (vars rule.VarSet) {
	vars.AddAll(d.operands(variables, s, nil)...)
	return vars
}

// equate appends the nodes that make an operand equal to a term. It loops along last
// arguments, so a list may have any length.
func (d *datalogNormalizer) equate(operand, t rule.Term, s *scope, body *Body) {
	for t.IsStruct() {
		lastArg := t.Args[len(t.Args)-1]
		args := append([]rule.Term{operand}, d.operands(t.Args[:len(t.Args)-1], s, body)...)
		if lastArg.IsStruct() {
			operand = d.form.newVar("")
		} else {
			operand = d.operand(lastArg, s, body)
		}
		n := s.node(Struct, nil, append(args, operand)...)
		n.Functor = t.Functor()
		*body = append(*body, n)
		t = lastArg
	}
	if other := d.operand(t, s, body); other.Word != operand.Word {
		*body = append(*body, s.node(Equal, nil, operand, other))
	}
}

// expression returns an arithmetic expression over operands.
func (d *datalogNormalizer) expression(t rule.Term, s *scope, body *Body) rule.Term {
	if t.IsStruct() {
		args := make([]rule.Term, len(t.Args))
		for i, arg := range t.Args {
			args[i] = d.expression(arg, s, body)
		}
		return rule.Struct(t.Functor(), args)
	}
	operand := d.operand(t, s, body)
	if t.IsVar() && !operand.IsVar() && operand.Word.Tag() != value.TagInt {
		// A constant that a caller passed is data. Only one that is written in the
		// expression, such as pi, may be evaluated.
		held := d.form.newVar("")
		*body = append(*body, s.node(Equal, nil, held, operand))
		return held
	}
	return operand
}

func (s *scope) node(op Op, g *rule.Goal, args ...rule.Term) *Node {
	return s.own(newNode(op, args...), g)
}

// own marks a node as coming from a goal of this clause. The goal may be nil.
func (s *scope) own(n *Node, g *rule.Goal) *Node {
	n.Datalog = true
	n.Place = s.clause.Place
	if g != nil {
		n.Goal = g
		n.Predicate = g.Predicate
	}
	return n
}

func (d *datalogNormalizer) goal(g *rule.Goal, s *scope, body *Body) {
	switch g.Kind {
	case rule.And:
		for _, inner := range g.Goals {
			d.goal(inner, s, body)
		}
	case rule.Or:
		d.disjunction(g, s, body)
	case rule.Unify:
		d.equate(d.operand(g.Args[0], s, body), g.Args[1], s, body)
	case rule.Lookup:
		*body = append(*body, s.node(Scan, g, d.operands(g.Args, s, body)...))
	case rule.Call:
		d.call(g, s, body)
	case rule.Conditional:
		d.conditional(g, s, body)
	case rule.Aggregate:
		d.aggregate(g, s, body)
	}
}

func (d *datalogNormalizer) call(g *rule.Goal, s *scope, body *Body) {
	if g.Predicate.Origin == rule.Builtin && d.builtin(g, s, body) {
		return
	}
	args := d.operands(g.Args, s, body)
	switch {
	case g.Predicate.Datalog && d.shouldUnfold(g.Predicate):
		d.unfold(g.Predicate, args, s, body)
	case g.Predicate.Datalog:
		*body = append(*body, d.tabledCall(g, args, s))
	case g.Bridge.Tabled:
		n := d.tabledCall(g, args, s)
		n.Predicate = g.Bridge
		n.Free = 0 // the bridge compares a moded argument itself
		n.placement = late
		*body = append(*body, n)
	default:
		n := s.node(Solve, g, args...)
		n.Predicate = g.Bridge
		if !g.Predicate.HasInputModes() {
			n.placement = late
		}
		*body = append(*body, n)
	}
}

func (d *datalogNormalizer) tabledCall(g *rule.Goal, args []rule.Term, s *scope) *Node {
	n := s.node(Call, g, args...)
	n.Unsettled = !analysis.IsSettled(g.Predicate, d.form.Pattern.Predicate)
	for column, mode := range g.Predicate.Modes {
		if mode.Kind != rule.Indexed {
			n.Free = n.Free.With(column)
		}
	}
	return n
}

// builtin appends the operator for a built-in, and reports whether there is one.
func (d *datalogNormalizer) builtin(g *rule.Goal, s *scope, body *Body) bool {
	var n *Node
	switch op, isTest := testNode(g.Predicate); {
	case g.IsBuiltin("is", 2):
		n = s.node(Is, g, d.operand(g.Args[0], s, body), d.expression(g.Args[1], s, body))
	case g.IsBuiltin("between", 3):
		n = s.node(Between, g, d.operands(g.Args, s, body)...)
	case g.Predicate.Is(rule.Comparison):
		n = s.node(Compare, g, d.expression(g.Args[0], s, body), d.expression(g.Args[1], s, body))
		n.Comparison, _ = arith.LookupComparison(string(g.Predicate.Name))
	case isTest:
		n = s.node(op, g, d.operands(g.Args, s, body)...)
	default:
		return false
	}
	*body = append(*body, n)
	return true
}

// shouldUnfold decides whether a helper's clauses take the place of a call to it. A table
// removes duplicates and is computed once, so a helper that can repeat a row keeps its
// table. The exception is a helper that can raise an error: unfolding lets the caller's
// goals guard it.
func (d *datalogNormalizer) shouldUnfold(p *rule.Predicate) bool {
	if p.Members != nil || p.Modes != nil || len(p.Clauses) > d.unfoldBudget {
		return false
	}
	size := 0
	aggregates := false
	for _, clause := range p.Clauses {
		clause.Body.Walk(func(g *rule.Goal) {
			size++
			aggregates = aggregates || g.Kind == rule.Aggregate
		})
	}
	isView := len(p.Clauses) == 1 && !aggregates && !repeatsRows(p.Clauses[0])
	switch {
	case size > d.unfoldBudget:
		return false
	case isView || len(p.Clauses) == 0 || !p.Tabled:
	case !analysis.Calculates(p):
		return false
	case analysis.CanCall(p, 0):
		d.repeating++
		if d.sparing {
			return false
		}
	}
	d.unfoldBudget -= size
	return true
}

// repeatsRows reports whether different solutions of a clause's body can give the same head.
func repeatsRows(clause *rule.Clause) (repeats bool) {
	var head rule.VarSet
	head.AddAll(clause.Head...)
	clause.Body.Walk(func(g *rule.Goal) { repeats = repeats || g.Kind == rule.Or && len(g.Goals) > 1 })
	return repeats || !analysis.PositiveVars(clause.Body).Within(head)
}

func (d *datalogNormalizer) unfold(p *rule.Predicate, args []rule.Term, s *scope, body *Body) {
	d.form.noteUnfolded(p)
	union := s.node(Union, nil)
	union.Vars.AddAll(args...)
	for _, clause := range p.Clauses {
		union.Branches = append(union.Branches, d.clause(clause, args))
	}
	appendUnion(union, body)
}

// appendUnion appends a Union, without its branches that always fail.
func appendUnion(union *Node, body *Body) {
	union.Branches = slices.DeleteFunc(union.Branches, Body.Fails)
	if len(union.Branches) == 1 {
		*body = append(*body, union.Branches[0]...)
	} else {
		*body = append(*body, inheritPlacement(union))
	}
}

// inheritPlacement makes a node wait as long as the nodes inside it have to.
func inheritPlacement(n *Node) *Node {
	for _, inner := range slices.Concat(append([]Body{n.Inner}, n.Branches...)...) {
		n.placement = max(n.placement, inner.placement)
	}
	return n
}
