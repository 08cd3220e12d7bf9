package integrity

import (
	"maps"
	"slices"

	"github.com/ddbd/ddbd/engine/internal/compile"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/term"
)

// kind says what a goal is, as far as the propagation of changes must tell them apart.
type kind uint8

const (
	conjunction kind = iota
	disjunction
	unification
	userCall    // a call of a program's predicate or of a relation
	builtinCall // a call of one of ddbd's own predicates, which takes no goal
	negation
	conditional // its parts are the condition and the two branches
	total       // aggregate_all/3 or findall/3
	grouping    // aggregate/3, bagof/3, setof/3 or call_tv/2
	sequence    // limit/2, offset/2 or order_by/2
	opaque      // anything else, such as a cut or a goal that is a variable
)

// goal is a part of a rule's body.
type goal struct {
	kind      kind
	source    term.Term
	args      []term.Term
	predicate *rule.Predicate
	parts     []*goal
	// These are for a total or a grouping. quantified has the terms before ^.
	template, result term.Term
	quantified       []term.Term
}

// readGoal returns the goal that a term stands for in a unit.
func readGoal(unit *compile.Unit, source term.Term) *goal {
	name, args, ok := term.Callable(source)
	g := &goal{kind: opaque, source: source, args: args}
	if !ok {
		return g
	}
	indicator := term.Indicator{Name: name, Arity: len(args)}
	if _, isControl := compile.Control(indicator); isControl {
		return g.readControl(unit, name)
	}
	g.predicate = unit.Find(indicator)
	switch p := g.predicate; {
	case p == nil:
	case p.Origin == rule.User || p.Origin == rule.Missing:
		g.kind = userCall
	case p.Meta != nil:
		return g.readMetaCall(unit)
	case p.Reach&rule.ReachesUnknown == 0:
		g.kind = builtinCall
	}
	return g
}

func (g *goal) with(unit *compile.Unit, kind kind, parts ...term.Term) *goal {
	g.kind = kind
	for _, part := range parts {
		inner := readGoal(unit, part)
		if kind == conjunction && inner.kind == conjunction {
			g.parts = append(g.parts, inner.parts...)
		} else {
			g.parts = append(g.parts, inner)
		}
	}
	return g
}

func (g *goal) readControl(unit *compile.Unit, name term.Atom) *goal {
	const yes, no = term.Atom("true"), term.Atom("fail")
	args := g.args
	switch name {
	case "true", ",", "*->":
		return g.with(unit, conjunction, args...)
	case "fail", "false":
		return g.with(unit, disjunction)
	case "=":
		return g.with(unit, unification)
	case ";":
		if arrow, parts, _ := term.Callable(args[0]); len(parts) == 2 && (arrow == "->" || arrow == "*->") {
			return g.with(unit, conditional, parts[0], parts[1], args[1])
		}
		return g.with(unit, disjunction, args...)
	case "->":
		return g.with(unit, conditional, args[0], args[1], no)
	case "if_":
		return g.with(unit, conditional, args...)
	case "once":
		return g.with(unit, conditional, args[0], yes, no)
	case "ignore":
		return g.with(unit, conditional, args[0], yes, yes)
	case `\+`, "not", "not_exists", "naf_tabled", "tnot":
		return g.with(unit, negation, args[0])
	case "forall":
		return g.with(unit, negation, term.New(",", args[0], term.New(`\+`, args[1])))
	case "call":
		if closure, given, ok := term.Callable(args[0]); ok {
			return readGoal(unit, term.New(closure, slices.Concat(given, args[1:])...))
		}
	}
	return g
}

func (g *goal) readMetaCall(unit *compile.Unit) *goal {
	args := g.args
	kind := grouping
	switch g.predicate.String() {
	case "distinct/1":
		return readGoal(unit, args[0])
	case "limit/2", "offset/2", "order_by/2":
		return g.with(unit, sequence, args[1])
	case "call_tv/2":
		// Unlike the others, it binds the variables of its goal.
		g.template, g.result = term.Nil, args[1]
		return g.with(unit, grouping, args[0])
	case "aggregate_all/3", "findall/3":
		kind = total
	case "aggregate/3", "bagof/3", "setof/3":
	default:
		return g
	}
	g.template, g.result = args[0], args[2]
	inner := args[1]
	for parts, ok := term.Match(inner, "^", 2); ok; parts, ok = term.Match(inner, "^", 2) {
		g.quantified, inner = append(g.quantified, parts[0]), parts[1]
	}
	return g.with(unit, kind, inner)
}

// groupKeys returns the variables by which a grouping divides its solutions in Prolog.
func (g *goal) groupKeys() varSet {
	return varsOf(g.parts[0].source).without(varsOf(g.template)).without(varsOf(g.quantified...))
}

// varSet is a set of variables. Its methods leave their operands as they are.
type varSet map[*term.Var]bool

func varsOf(terms ...term.Term) varSet { return varSet{}.with(terms...) }

// with returns the set together with the variables of some terms.
func (s varSet) with(terms ...term.Term) varSet {
	all := s.union(nil)
	for _, t := range terms {
		for _, v := range term.Vars(t) {
			all[v] = true
		}
	}
	return all
}

func (s varSet) union(other varSet) varSet {
	all := make(varSet, len(s)+len(other))
	maps.Copy(all, s)
	maps.Copy(all, other)
	return all
}

func (s varSet) without(other varSet) varSet {
	rest := s.union(nil)
	maps.DeleteFunc(rest, func(v *term.Var, _ bool) bool { return other[v] })
	return rest
}

func (s varSet) intersect(other varSet) varSet { return s.without(s.without(other)) }

// covers reports whether the set has every variable of a term.
func (s varSet) covers(t term.Term) bool {
	return !slices.ContainsFunc(term.Vars(t), func(v *term.Var) bool { return !s[v] })
}

// inOrderOf returns the members that occur in some terms, in order of first occurrence.
func (s varSet) inOrderOf(terms ...term.Term) (vars []term.Term) {
	for _, v := range term.Vars(term.List(terms...)) {
		if s[v] {
			vars = append(vars, v)
		}
	}
	return vars
}
