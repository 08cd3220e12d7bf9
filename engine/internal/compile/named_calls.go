package compile

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/term"
)

// A goal with named columns is rewritten as an ordinary call before its clause is compiled, so
// nothing later needs to know of names. Programs are linked again whenever a name changes.

// Omitted names the term that lists the variables of the columns that named calls leave out. In
// '$omitted'(A, B)^Goal it keeps bagof/3, setof/3 and aggregate/3 from grouping by them. In
// every other respect each of them is a _ that occurs once.
const Omitted = "$omitted"

func listsOmitted(t term.Term) bool {
	compound, ok := t.(*term.Compound)
	return ok && compound.Name == Omitted
}

// expander rewrites the named calls of one clause or query.
type expander struct {
	unit    *Unit
	datalog bool
	// strict says that the text is new, and may be refused. A stored program must always link.
	strict bool
	spend  func(steps int)

	omitted    map[*term.Var]bool
	unresolved []unresolvedCall
	// first has the unresolved calls that are passed on as terms. They run before the rest of
	// the body, since the term might otherwise just fail to match, with no error.
	first []term.Term
	// resolutions records the argument that each name stood for.
	resolutions strings.Builder
}

// unresolvedCall is a named call that fits no relation. It becomes a call to a predicate that
// does not exist, and so raises an existence error when it runs.
type unresolvedCall struct {
	standIn term.Indicator
	call    syntax.NamedCall
	pos     term.Pos
	problem string
}

// expansion is a rewritten subterm.
type expansion struct {
	term term.Term
	// isGoal says that the term is a named call, or a goal made from one.
	isGoal bool
}

// expand returns a body with ordinary calls in place of the named ones.
func (x *expander) expand(body term.Term) term.Term {
	x.omitted = map[*term.Var]bool{}
	body = term.Fold(body, func(leaf term.Term) expansion { return expansion{term: leaf} }, x.compound).term
	for _, goal := range x.first {
		body = term.New(",", goal, body)
	}
	return body
}

func (x *expander) compound(written *term.Compound, parts []expansion) expansion {
	x.spend(len(parts))
	rebuilt := &term.Compound{Name: written.Name, Args: make([]term.Term, len(parts)), Pos: written.Pos}
	name := term.Indicator{Name: written.Name, Arity: len(parts)}
	isGoal := false
	for i, part := range parts {
		rebuilt.Args[i] = part.term
		if !part.isGoal {
			continue
		}
		switch extra := x.unit.calledWith(name, i); {
		case extra == rule.Quantified && !x.datalog:
			rebuilt.Args[i] = x.quantify(part.term)
			isGoal = true
		case extra == rule.Quantified || extra == 0:
			isGoal = true
		default:
			rebuilt.Args[i] = x.asTerm(part.term, written.Args[i], extra)
		}
	}
	if call, ok := syntax.AsNamedCall(rebuilt); ok {
		return expansion{x.call(call, written.Pos), true}
	}
	if isGoal && name == (term.Indicator{Name: "distinct", Arity: 1}) {
		return expansion{x.distinct(rebuilt), true}
	}
	return expansion{rebuilt, isGoal}
}

// calledWith returns what rule.Predicate.Meta has for an argument, for control constructs too.
func (u *Unit) calledWith(name term.Indicator, argument int) int {
	kinds, isControl := Control(name)
	switch p := u.Find(name); {
	case isControl && kinds[argument] == 'g':
		return 0
	case isControl && name.Name == "call" && argument == 0:
		return name.Arity - 1
	case p != nil && p.Origin == rule.Library && p.Meta != nil:
		return p.Meta[argument]
	}
	return rule.NotCalled
}

// call returns the ordinary call that a named one stands for.
func (x *expander) call(call syntax.NamedCall, pos term.Pos) term.Term {
	relation, arguments, problem := x.unit.resolveColumns(call)
	if problem != "" {
		x.spend(len(x.unit.predicates)) // for the search for similar names
		standIn := standInFor(call)
		x.unresolved = append(x.unresolved, unresolvedCall{standIn, call, pos, problem})
		if len(call.Values) == 0 {
			return standIn.Name
		}
		return &term.Compound{Name: standIn.Name, Args: call.Values, Pos: pos}
	}
	x.spend(relation.Arity * (1 + len(arguments)))
	fmt.Fprintf(&x.resolutions, "%d%v", relation.Arity, arguments)
	args := make([]term.Term, relation.Arity)
	for i, argument := range arguments {
		args[argument] = call.Values[i]
	}
	for i := range args {
		if args[i] == nil {
			args[i] = &term.Var{Name: "_", Pos: pos}
		}
		if v, isVar := args[i].(*term.Var); isVar && v.Name == "_" {
			x.omitted[v] = true
		}
	}
	return &term.Compound{Name: relation.Name, Args: args, Pos: pos}
}

// standInFor names the predicate for a call that fits no relation: 'employee{name,pay}'/2.
func standInFor(call syntax.NamedCall) term.Indicator {
	name := string(call.Relation) + "{" + strings.Join(call.Columns, ",") + "}"
	return term.Indicator{Name: term.Atom(name), Arity: len(call.Columns)}
}

// quantify returns a goal with the list of its omitted columns before it.
func (x *expander) quantify(goal term.Term) term.Term {
	var omitted []term.Term
	term.Walk(goal, func(t term.Term) bool {
		x.spend(1)
		if v, isVar := t.(*term.Var); isVar && x.omitted[v] {
			omitted = append(omitted, v)
		}
		return !listsOmitted(t)
	})
	if omitted == nil {
		return goal
	}
	return term.New("^", term.New(Omitted, omitted...), goal)
}

// asTerm returns a goal that is an argument of something that is not known to call it as it
// is. extra is what calledWith says of that argument.
func (x *expander) asTerm(goal, written term.Term, extra int) term.Term {
	switch {
	case x.strict && extra > 0:
		fault.Abort(errorAt(posOf(written), fault.Type, "%s cannot be given more arguments; call it from a rule, and pass that", syntax.Brief(written)))
	case x.strict && x.datalog:
		fault.Abort(errorAt(posOf(written), fault.Type, "%s is a goal, and Datalog cannot use a goal as a value", syntax.Brief(written)))
	}
	term.Walk(written, func(t term.Term) bool {
		x.spend(1)
		if call, ok := syntax.AsNamedCall(t); ok {
			standIn := standInFor(call)
			if slices.ContainsFunc(x.unresolved, func(u unresolvedCall) bool { return u.standIn == standIn }) {
				x.first = append(x.first, term.New(standIn.Name, slices.Repeat([]term.Term{term.Nil}, standIn.Arity)...))
			}
		}
		return true
	})
	return x.quantify(goal)
}
