package compile

import (
	"slices"

	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/term"
)

// The warnings about surprising answers study the outline of a Prolog clause, in which a call to
// a helper can be unfolded. They therefore see a mistake however it is divided among rules.

// These bound the work for one clause. What lies beyond them gets no warning.
const (
	maxOutlinedTerms = 1 << 11 // in the clause and all that is unfolded into it
	maxUnfoldDepth   = 6
)

// outline is a goal, reduced to what matters for its number of solutions and its variables.
type outline struct {
	kind  outlineKind
	parts []*outline // for a call, the goal whose solutions it collects, if any
	vars  rule.VarSet
	scope *scope

	// The remaining fields are for a call.
	source       term.Term
	predicate    *rule.Predicate // nil for =/2, or if the goal is not known
	builtin      string          // name/arity, if the predicate is ddbd's own
	args         []operand
	reachesFacts bool
	unfolded     *outline // see outliner.unfold
}

type outlineKind uint8

const (
	outlineCall outlineKind = iota
	outlineAnd
	outlineOr
	outlineIf   // alternatives of which only one runs
	outlineOnce // its part gives each solution at most once, as under once/1 or distinct/1
	outlineNot
)

// scope is one use of a clause.
type scope struct {
	values map[*term.Var]operand
	// origin is the call in the studied clause whose unfolding led here. It is nil for that clause.
	origin *outline
	depth  int
}

// operand is an argument. A parameter of an unfolded rule stands for the caller's operand.
type operand struct {
	term  term.Term
	scope *scope
	vars  rule.VarSet
}

func (o operand) isVar() bool {
	_, is := o.term.(*term.Var)
	return is
}

// outliner makes the outlines for one clause.
type outliner struct {
	unit      *Unit
	variables []*term.Var // by number
	terms     int         // counted against maxOutlinedTerms
	component int         // that of the clause, if its recursion is being studied
	// grouped has the relations that some aggregate reads for a given first argument, which shows
	// that their first column is not a key.
	grouped []*rule.Predicate
}

// collector gives the positions of the arguments of a predicate that collects solutions.
type collector struct {
	goal, result int
	groups       bool // it groups by the free variables of its goal
}

var collectors = map[string]collector{
	"findall/3": {1, 2, false}, "findall/4": {1, 2, false}, "aggregate_all/3": {1, 2, false}, "aggregate_all/4": {2, 3, false},
	"bagof/3": {1, 2, true}, "setof/3": {1, 2, true}, "aggregate/3": {1, 2, true}, "aggregate/4": {2, 3, true},
}

// termCount returns the size of a clause, or more than maxOutlinedTerms if it is larger than that.
func termCount(clause sourceClause) (count int) {
	for _, part := range append(slices.Clip(clause.head), clause.body) {
		term.Walk(part, func(term.Term) bool {
			count++
			return count <= maxOutlinedTerms
		})
	}
	return count
}

// clause returns the head and the body of the clause to be studied.
func (x *outliner) clause(source sourceClause) (head []operand, body *outline) {
	x.terms += termCount(source)
	in := &scope{values: map[*term.Var]operand{}}
	return x.operands(source.head, in), x.goal(source.body, in)
}

func (x *outliner) operands(terms []term.Term, in *scope) []operand {
	operands := make([]operand, len(terms))
	for i, t := range terms {
		operands[i] = x.operand(t, in)
	}
	return operands
}

func (x *outliner) operand(t term.Term, in *scope) operand {
	if variable, isVar := t.(*term.Var); isVar {
		if _, known := in.values[variable]; !known {
			var vars rule.VarSet
			vars.Add(len(x.variables))
			x.variables = append(x.variables, variable)
			in.values[variable] = operand{t, in, vars}
		}
		return in.values[variable]
	}
	result := operand{term: t, scope: in}
	if _, isCompound := t.(*term.Compound); isCompound {
		for _, variable := range term.Vars(t) {
			result.vars = result.vars.Union(x.operand(variable, in).vars)
		}
	}
	return result
}

func varsOf(operands []operand) (vars rule.VarSet) {
	for _, o := range operands {
		vars = vars.Union(o.vars)
	}
	return vars
}

func combine(kind outlineKind, parts ...*outline) *outline {
	combined := &outline{kind: kind, parts: parts}
	for _, part := range parts {
		combined.vars = combined.vars.Union(part.vars)
	}
	return combined
}

// goal returns the outline of a goal, to which call/N may add extra arguments.
func (x *outliner) goal(t term.Term, in *scope, extra ...operand) *outline {
	if variable, isVar := t.(*term.Var); isVar {
		passed := x.operand(variable, in)
		t, in = passed.term, passed.scope
		x.terms += termCount(sourceClause{body: t})
	}
	name, args, ok := term.Callable(t)
	if !ok || x.terms > 2*maxOutlinedTerms {
		return combine(outlineAnd)
	}
	indicator := term.Indicator{Name: name, Arity: len(args) + len(extra)}
	if _, isControl := Control(indicator); isControl && name != "=" && len(extra) == 0 {
		return x.control(name, args, in)
	}
	call := &outline{source: t, scope: in, predicate: x.unit.Find(indicator)}
	if p := call.predicate; name == "=" || p != nil && (p.Origin == rule.Builtin || p.Origin == rule.Library) {
		call.builtin = indicator.String()
	}
	call.reachesFacts = x.unit.readsFacts(call.predicate)
	earlier := len(x.variables)
	call.args = append(x.operands(args, in), extra...)
	call.vars = varsOf(call.args)
	inner := func(i int) *outline { return x.goal(call.args[i].term, call.args[i].scope) }
	switch call.builtin {
	case "^/2", "limit/2", "offset/2", "order_by/2":
		return inner(1)
	case "distinct/1", "call_tv/2":
		return combine(outlineOnce, inner(0))
	case "distinct/2":
		return combine(outlineOnce, inner(1))
	}
	if collects, is := collectors[call.builtin]; is {
		call.parts = []*outline{inner(collects.goal)}
		x.noteGrouped(call.parts[0], earlier)
	}
	return call
}

// noteGrouped adds to grouped. The variables below the number earlier occur before the aggregate.
func (x *outliner) noteGrouped(goal *outline, earlier int) {
	goal.eachCall(func(call *outline) {
		if len(call.args) > 1 && slices.ContainsFunc(slices.Collect(call.args[0].vars.All()), func(n int) bool { return n < earlier }) {
			x.grouped = append(x.grouped, call.predicate)
		}
	})
}

func (x *outliner) control(name term.Atom, args []term.Term, in *scope) *outline {
	part := func(i int) *outline { return x.goal(args[i], in) }
	switch name {
	case "true", "fail", "false", "!":
		return combine(outlineAnd)
	case ",":
		return x.conjunction(args, in)
	case "*->":
		return combine(outlineAnd, part(0), part(1))
	case "->":
		return combine(outlineAnd, combine(outlineOnce, part(0)), part(1))
	case ";":
		if isArrow(args[0]) {
			return combine(outlineIf, part(0), part(1))
		}
		return combine(outlineOr, part(0), part(1))
	case "if_":
		// The condition may be reified, and is then safe for variables without values.
		condition := x.operands(args[:1], in)
		return combine(outlineAnd, &outline{source: args[0], scope: in, vars: condition[0].vars}, combine(outlineIf, part(1), part(2)))
	case "once", "ignore":
		return combine(outlineOnce, part(0))
	case "catch":
		return part(0)
	case "call":
		return x.goal(args[0], in, x.operands(args[1:], in)...)
	case "forall":
		return combine(outlineNot, combine(outlineAnd, part(0), part(1)))
	}
	return combine(outlineNot, part(0))
}

// conjunction puts the goals before a cut under an outlineOnce.
func (x *outliner) conjunction(args []term.Term, in *scope) *outline {
	var parts []*outline
	add := func(goal term.Term) {
		if goal == term.Atom("!") {
			parts = []*outline{combine(outlineOnce, combine(outlineAnd, parts...))}
		} else {
			parts = append(parts, x.goal(goal, in))
		}
	}
	for {
		add(args[0])
		rest, more := term.Match(args[1], ",", 2)
		if !more {
			add(args[1])
			return combine(outlineAnd, parts...)
		}
		args = rest
	}
}
