package compile

import (
	"slices"

	"github.com/ddbd/ddbd/engine/internal/analysis"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/meter"
	"github.com/ddbd/ddbd/internal/rows"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
)

// Outline is the body of a Datalog clause or query in the shape in which it was written. Each of
// its parts can be run alone, with the meaning that it has in the whole. Explanations need that.
// An Outline is valid only with the Pool that compiled it.
type Outline struct {
	Body *Part
	// Vars has the variables by number.
	Vars []*term.Var

	compiler *clauseCompiler
	parts    int
}

// PartKind says what a Part is, and so what its Parts are.
type PartKind uint8

// The kinds of Part.
const (
	Literal     PartKind = iota // a call, a test or a unification, with no parts
	Conjunction                 // any number of parts
	Disjunction                 // two alternatives
	Negation                    // the goal that must have no solution
	Conditional                 // the condition, the then-branch and, if it is written, the else-branch
	Total                       // the goal of aggregate_all/3 or its kin
	Selection                   // the goal of limit/2, offset/2, order_by/2 or call_tv/2
)

// Part is a goal of an Outline.
type Part struct {
	Kind   PartKind
	Source term.Term
	Parts  []*Part
	// Number counts the parts of the Outline in the order written, from 1.
	Number int
	// Goal is the compiled form. The Args of a construct are its inputs.
	Goal *rule.Goal
	// Vars has the variables that have a value in every solution, including the inputs.
	Vars rule.VarSet
}

// ClauseOutline returns the Outline of a Datalog clause of a predicate. The clause must have a body.
func (u *Unit) ClauseOutline(pool *value.Pool, usage *meter.Meter, owner *rule.Predicate, clause Written) *Outline {
	_, head, _ := term.Callable(clause.Head)
	source := sourceClause{name: owner.Indicator, head: head, datalog: true}
	compiler := u.compileClause(pool, usage, source, clause.Program)
	compiler.clause.Place.Line = clause.Line
	return compiler.outline(clause.Body, owner)
}

// QueryOutline returns the Outline of a Datalog query, with its given and its reported variables.
func (u *Unit) QueryOutline(pool *value.Pool, usage *meter.Meter, goal term.Term, given, reported []term.Term) *Outline {
	compiler := u.compileClause(pool, usage, sourceClause{head: slices.Concat(given, reported), datalog: true}, "")
	goal = u.localizeAggregates(goal, term.Vars(term.List(given...)))
	return compiler.outline(goal, &rule.Predicate{Origin: rule.Anonymous, Datalog: true})
}

func (c *clauseCompiler) outline(body term.Term, owner *rule.Predicate) *Outline {
	o := &Outline{compiler: c}
	body = c.unit.localizeQuantified(body)
	c.term(body) // This numbers even a quantified variable that no goal uses.
	o.Body = o.part(body)
	c.clause.Body = o.Body.Goal
	c.finishDatalog(owner)
	o.Body.setVars()
	o.Vars = c.vars
	return o
}

// localizeQuantified gives each total its own copy of the variables that it marks with ^.
func (u *Unit) localizeQuantified(goal term.Term) term.Term {
	return u.mapTotals(goal, func(total *term.Compound) term.Term {
		quantified, _ := stripQuantifiers(total.Args[1])
		renamed := renameVars(term.Vars(term.List(quantified...)), total.Args[:2]...)
		quantified, inner := stripQuantifiers(renamed[1])
		inner = u.localizeQuantified(inner)
		for _, vars := range slices.Backward(quantified) {
			inner = term.New("^", vars, inner)
		}
		return term.New(total.Name, renamed[0], inner, total.Args[2])
	}, func(term.Term) {})
}

// part compiles a goal. The compiled goals of its parts are shared with its own, so that
// finishing the clause finishes them too.
func (o *Outline) part(t term.Term) *Part {
	o.parts++
	p := &Part{Source: t, Number: o.parts}
	addParts := func(kind PartKind, sources ...term.Term) (goals []*rule.Goal) {
		p.Kind = kind
		for _, source := range sources {
			inner := o.part(source)
			p.Parts = append(p.Parts, inner)
			goals = append(goals, inner.Goal)
		}
		return goals
	}
	c := o.compiler
	if conjuncts, ok := c.conjuncts(t); ok {
		p.Goal = rule.Sequence(addParts(Conjunction, conjuncts...)...)
		return p
	}
	p.Goal = c.datalogGoal(t)
	name, args, _ := term.Callable(t)
	switch g := p.Goal; {
	case g.Kind == rule.Or && !g.Fails():
		copy(g.Goals, addParts(Disjunction, args...))
	case g.Kind == rule.Conditional && g.Construct == rule.Not:
		copy(g.Goals, addParts(Negation, g.Source))
	case g.Kind == rule.Conditional:
		copy(g.Goals, addParts(Conditional, conditionalParts(name, args)...))
	case g.Kind == rule.Aggregate && g.Aggregation.TruthValue:
		copy(g.Goals, addParts(Selection, args[0]))
	case g.Kind == rule.Aggregate && g.Aggregation.IsSequence():
		copy(g.Goals, addParts(Selection, c.readSequence(new(rule.Aggregation), t)))
	case g.Kind == rule.Aggregate:
		// The quantified variables are local already, and must not be renamed again.
		_, inner := stripQuantifiers(args[1])
		g.Aggregation = new(rule.Aggregation)
		c.readTotal(g.Aggregation, name, []term.Term{args[0], inner, args[2]})
		copy(g.Goals, addParts(Total, inner))
	}
	return p
}

// conjuncts returns the goals that a goal stands for, if it means no more than their conjunction.
func (c *clauseCompiler) conjuncts(t term.Term) (goals []term.Term, ok bool) {
	name, args, _ := term.Callable(t)
	indicator := term.Indicator{Name: name, Arity: len(args)}
	switch {
	case indicator == term.Indicator{Name: "true"}:
		return nil, true
	case indicator == term.Indicator{Name: ",", Arity: 2}:
		for more := true; more; args, more = term.Match(t, ",", 2) {
			goals = append(goals, args[0])
			t = args[1]
		}
		return append(goals, t), true
	case name == "call" && len(args) > 1:
		closure, given, _ := term.Callable(args[0])
		return []term.Term{term.New(closure, slices.Concat(given, args[1:])...)}, true
	case indicator == term.Indicator{Name: "call", Arity: 1}, indicator == term.Indicator{Name: "*->", Arity: 2}:
		return args, true
	}
	return args, indicator == term.Indicator{Name: "distinct", Arity: 1} && c.unit.resolve(indicator).Origin == rule.Library
}

// conditionalParts returns the condition and the branches of a conditional, however it is spelt.
func conditionalParts(name term.Atom, args []term.Term) []term.Term {
	const yes = term.Atom("true")
	switch name {
	case "once":
		return []term.Term{args[0], yes}
	case "ignore":
		return []term.Term{args[0], yes, yes}
	case ";":
		_, arrow, _ := term.Callable(args[0])
		return []term.Term{arrow[0], arrow[1], args[1]}
	}
	return args
}

// setVars sets Vars in a part and in those inside it, once the clause is finished.
func (p *Part) setVars() {
	for _, inner := range p.Parts {
		inner.setVars()
		if p.Kind == Conjunction || p.Kind == Selection {
			p.Vars = p.Vars.Union(inner.Vars)
		}
	}
	switch p.Kind {
	case Literal:
		p.Vars = p.Goal.Vars()
	case Disjunction, Negation, Conditional:
		p.Vars.AddAll(p.Goal.Outer...)
	case Total, Selection:
		a := p.Goal.Aggregation
		p.Vars.AddAll(slices.Concat(p.Goal.Args, a.Keys, []rule.Term{a.Result})...)
	}
}

// Join returns the conjunction of some parts. It is not itself one of the Outline's parts.
func (o *Outline) Join(parts []*Part) *Part {
	join := &Part{Kind: Conjunction, Parts: parts, Number: parts[0].Number}
	var goals []*rule.Goal
	for _, p := range slices.Backward(parts) {
		goals = append(goals, p.Goal)
		join.Vars = join.Vars.Union(p.Vars)
		if join.Source == nil {
			join.Source = p.Source
		} else {
			join.Source = term.New(",", p.Source, join.Source)
		}
	}
	slices.Reverse(goals)
	join.Goal = rule.Sequence(goals...)
	return join
}

// CanRun reports whether a part has its inputs, if just some variables are bound.
func (o *Outline) CanRun(p *Part, bound rule.VarSet) bool {
	_, ok := analysis.After(o.compiler.clause, p.Goal, bound)
	return ok
}

// Predicate compiles a part as a query. Its arguments are the part's Vars: first those that are
// given, and then the others, each in ascending order. The error says which input is lacking.
func (o *Outline) Predicate(p *Part, given rule.VarSet) (*rule.Predicate, error) {
	c := o.compiler
	inputs := p.Vars.Intersect(given).Terms()
	head := slices.Concat(inputs, p.Vars.Without(given).Terms())
	query := c.anonymous("query", head, p.Goal)
	query.Datalog = true
	query.Clauses[0].Names = c.clause.Names
	query.Reach = p.Goal.Reach()
	if missing := analysis.MissingInput(query, rows.All(len(inputs))); missing != nil {
		return nil, fault.New(fault.Floundering, "%s", missing)
	}
	if analysis.IsSettledGoal(p.Goal, query) && !hasTruthValue(p.Goal) {
		return query, nil
	}
	names := make([]term.Term, len(head))
	for i, v := range head {
		names[i] = c.vars[v.Var()]
	}
	query.Tabled = true
	query.Reach |= rule.ReachesTable
	query.Label = term.New("-", term.List(names...), p.Source)
	caller := &rule.Clause{Head: head, Names: c.clause.Names, Place: c.clause.Place}
	caller.Body = &rule.Goal{Kind: rule.Call, Predicate: query, Args: head, Source: p.Source}
	return &rule.Predicate{Indicator: query.Indicator, Origin: rule.Anonymous, Reach: query.Reach, Clauses: []*rule.Clause{caller}}, nil
}
