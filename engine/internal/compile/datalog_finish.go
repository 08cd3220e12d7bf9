package compile

import (
	"slices"

	"github.com/ddbd/ddbd/engine/internal/analysis"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/rows"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/term"
)

// finishDatalog completes a Datalog clause of a predicate, once its callees are known.
func (c *clauseCompiler) finishDatalog(owner *rule.Predicate) {
	body := c.clause.Body
	body.Walk(func(g *rule.Goal) {
		if g.Kind == rule.Call && !g.Predicate.Datalog {
			resolveForeignCall(g)
		}
	})
	s := scoper{compiler: c, owner: owner, occurrences: map[int]int{}, excluded: map[int]int{}}
	rule.EachVar(c.clause.Head, func(n int) { s.occurrences[n]++ })
	s.countOccurrences(s.occurrences, body)
	s.scope(body, nil)
	c.addTables(body, owner)
}

// resolveForeignCall prepares a call to a predicate that is not Datalog: facts become a
// Lookup, and anything else gets a bridge.
func resolveForeignCall(g *rule.Goal) {
	callee := g.Predicate
	switch lookup := soleLookup(callee); {
	case lookup != nil && callee.Modes == nil:
		g.Kind = rule.Lookup
		g.Facts = lookup.Facts
	case callee.Origin == rule.User && len(callee.Clauses) == 0 && callee.Arity > 0:
		g.Kind = rule.Lookup
		g.Facts = &rule.Facts{Arity: callee.Arity}
	default:
		g.Bridge = rule.Memo(callee, bridgeKey{}, func() *rule.Predicate { return newBridge(callee) })
	}
}

type bridgeKey struct{}

// newBridge returns the predicate through which Datalog rules call a Prolog predicate. It
// requires each answer to be ground. It is tabled if the callee can reach a table, so that it
// can wait for one.
func newBridge(callee *rule.Predicate) *rule.Predicate {
	clause := &rule.Clause{}
	call := &rule.Goal{Kind: rule.Call, Predicate: callee}
	goals := []*rule.Goal{call}
	for column := range callee.Arity {
		arg := clause.NewVar()
		clause.Head = append(clause.Head, arg)
		if callee.Modes != nil && callee.Modes[column].Kind != rule.Indexed {
			best := clause.NewVar()
			goals = append(goals, rule.Equate(best, arg))
			arg = best
		}
		call.Args = append(call.Args, arg)
	}
	clause.Body = rule.Sequence(append(goals, &rule.Goal{Kind: rule.Require, Args: clause.Head, Predicate: callee})...)
	vars := make([]term.Term, callee.Arity)
	for i := range vars {
		vars[i] = &term.Var{Name: "_"}
	}
	return &rule.Predicate{
		Indicator: callee.Indicator, Origin: rule.Anonymous, Owner: callee, Clauses: []*rule.Clause{clause},
		Tabled: callee.Reach&(rule.ReachesTable|rule.ReachesUnknown) != 0, Reach: callee.Reach, Component: callee.Component,
		Basis: callee.Basis, Label: term.New("-", term.List(vars...), term.New(callee.Name, vars...)),
	}
}

// Generalized returns a Prolog predicate with the solutions of a Datalog one. It calls that with
// a new variable in each of some columns, and unifies afterwards. Datalog rules take only ground
// arguments, so this serves a call with a partly bound compound, or with constraints.
func Generalized(p *rule.Predicate, columns rows.Columns) *rule.Predicate {
	return rule.Memo(p, generalizedKey(columns), func() *rule.Predicate {
		clause := &rule.Clause{}
		call := &rule.Goal{Kind: rule.Call, Predicate: p}
		goals := []*rule.Goal{call}
		for column := range p.Arity {
			arg := clause.NewVar()
			clause.Head = append(clause.Head, arg)
			if columns.Has(column) {
				arg = clause.NewVar()
				goals = append(goals, rule.Equate(arg, clause.Head[column]))
			}
			call.Args = append(call.Args, arg)
		}
		clause.Body = rule.Sequence(goals...)
		return &rule.Predicate{Indicator: p.Indicator, Origin: rule.Anonymous, Owner: p, Clauses: []*rule.Clause{clause}, Reach: p.Reach}
	})
}

type generalizedKey rows.Columns

// addTables gives a table to each goal that needs one: a condition whose truth may be
// undefined or not yet known, and the goal of call_tv/2.
func (c *clauseCompiler) addTables(g *rule.Goal, owner *rule.Predicate) {
	for _, inner := range g.Goals {
		c.addTables(inner, owner)
	}
	switch {
	case g.Kind == rule.Conditional && !analysis.IsSettledGoal(g.Condition(), owner):
		naf := *c.tabledCall(g.Condition(), g.Source, g.Args, owner)
		naf.Kind = rule.NafTabled
		g.SetTabledNegation(&naf)
	case g.Kind == rule.Aggregate && g.Aggregation.TruthValue:
		var args rule.VarSet
		args.AddAll(g.Args...)
		_, parts, _ := term.Callable(g.Source)
		g.Goals[0] = c.tabledCall(g.Inner(), parts[0], args.Union(analysis.PositiveVars(g.Inner())).Terms(), owner)
	}
}

// tabledCall returns a call to a table that has the solutions of a goal for some variables.
func (c *clauseCompiler) tabledCall(g *rule.Goal, source term.Term, args []rule.Term, owner *rule.Predicate) *rule.Goal {
	if g.Kind == rule.Call && g.Predicate.Datalog && g.Predicate.Modes == nil && !slices.ContainsFunc(g.Args, rule.Term.IsStruct) {
		return g
	}
	table := c.Table(g, source, args)
	table.Datalog = true
	table.Shared = false // its text does not say which of its variables are inputs
	table.Clauses[0].Names = c.clause.Names
	table.Component = componentOfPart(g, owner)
	return &rule.Goal{Kind: rule.Call, Predicate: table, Args: args, Source: source}
}

// checkSatisfiable refuses a Datalog clause that no call could give all the inputs it needs.
func (c *clauseCompiler) checkSatisfiable(owner *rule.Predicate) {
	given := rows.All(owner.Arity)
	for column, mode := range owner.Modes {
		if mode.Kind != rule.Indexed {
			given &^= rows.Columns(0).With(column)
		}
	}
	if missing := analysis.MissingInClause(c.clause, given); missing != nil {
		fault.Abort(errorAt(c.source.pos, fault.Floundering,
			"nothing can bind %s %s; add a goal that finds its values", missing.Variable, missing.Place))
	}
}

// negatesLastInDatalog reports whether a Datalog clause calls its own component only in one
// negation, and has no goal that could raise an error. The planner then puts the negation last.
func negatesLastInDatalog(clause *rule.Clause, component int) bool {
	goals := rule.Sequence(clause.Body, rule.Sequence()).Goals
	if clause.Body.Kind != rule.And {
		goals = []*rule.Goal{clause.Body}
	}
	negations := 0
	for _, g := range goals {
		switch {
		case g.Kind == rule.Lookup || g.Kind == rule.Unify || g.Kind == rule.Call && g.Predicate.Is(rule.Disequality):
		case g.Kind == rule.Call && g.Predicate.Datalog && g.Predicate.Component != component && analysis.CanCall(g.Predicate, 0):
		case g.Kind == rule.Conditional && g.Then().Fails() && len(g.Else().Goals) == 0 && g.Else().Kind == rule.And &&
			g.TabledNegation() != nil && g.TabledNegation().Predicate == g.Condition().Predicate:
			negations++
		default:
			return false
		}
	}
	return negations <= 1
}
