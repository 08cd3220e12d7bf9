package compile

import (
	"slices"
	"strings"

	"github.com/ddbd/ddbd/engine/internal/analysis"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/rows"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/term"
)

// finishDatalogQuery makes a predicate of a Datalog query whose first arguments are given.
// A query that may have undefined answers gets a table. Any other gives its answers as they
// are found.
func (c *clauseCompiler) finishDatalogQuery(given int) (*rule.Predicate, error) {
	query := c.anonymous("query", c.clause.Head, c.clause.Body)
	query.Datalog = true
	c.finishDatalog(query)
	query.Clauses[0].Names = c.clause.Names
	query.Reach = c.clause.Body.Reach()
	if missing := analysis.MissingInput(query, rows.All(given)); missing != nil {
		return nil, fault.New(fault.Floundering, "%s", missing)
	}
	if body := c.clause.Body; isPlainCall(body) {
		// Prolog runs it with the same result, and can say which goal an undefined answer rests on.
		query.Datalog = false
		return query, nil
	}
	if analysis.IsSettledGoal(c.clause.Body, query) && !hasTruthValue(c.clause.Body) {
		return query, nil
	}
	query.Tabled = true
	query.Reach |= rule.ReachesTable
	query.Label = term.New("-", term.List(c.source.head...), c.source.body)
	caller := &rule.Clause{Head: c.clause.Head, Names: c.clause.Names, Place: c.clause.Place}
	caller.Body = &rule.Goal{Kind: rule.Call, Predicate: query, Args: c.clause.Head, Source: c.source.body}
	return &rule.Predicate{Indicator: query.Indicator, Origin: rule.Anonymous, Reach: query.Reach, Clauses: []*rule.Clause{caller}}, nil
}

func isPlainCall(g *rule.Goal) bool {
	return g.Kind == rule.Call && g.Predicate.Datalog && g.Predicate.Modes == nil && g.Predicate.Reach&rule.ReachesUndefined != 0
}

func hasTruthValue(body *rule.Goal) (found bool) {
	body.Walk(func(g *rule.Goal) { found = found || g.Aggregation != nil && g.Aggregation.TruthValue })
	return found
}

// localizeAggregates gives each total of a Datalog query its own copy of the variables of its
// template and of those that start with _, unless they also occur outside the totals. A query
// reports its variables, so without this every variable would be a grouping key.
func (u *Unit) localizeAggregates(goal term.Term, visible []*term.Var) term.Term {
	visible = slices.Clone(visible)
	u.mapTotals(goal, func(total *term.Compound) term.Term {
		visible = append(visible, term.Vars(total.Args[2])...)
		return total
	}, func(other term.Term) { visible = append(visible, term.Vars(other)...) })

	return u.mapTotals(goal, func(total *term.Compound) term.Term {
		template := term.Vars(total.Args[0])
		quantified, _ := stripQuantifiers(total.Args[1])
		alwaysLocal := term.Vars(term.List(quantified...))
		local := slices.DeleteFunc(term.Vars(term.List(total.Args[:2]...)), func(v *term.Var) bool {
			isCandidate := slices.Contains(template, v) || strings.HasPrefix(v.Name, "_")
			return !slices.Contains(alwaysLocal, v) && (!isCandidate || slices.Contains(visible, v))
		})
		parts := renameVars(local, total.Args[:2]...)
		inner := u.localizeAggregates(parts[1], slices.Concat(visible, term.Vars(parts[0])))
		return &term.Compound{Name: total.Name, Args: []term.Term{parts[0], inner, total.Args[2]}, Pos: total.Pos}
	}, func(term.Term) {})
}

// mapTotals returns a goal with its outermost totals replaced. It passes every other part of
// the goal that is not itself a goal to other.
func (u *Unit) mapTotals(goal term.Term, replace func(*term.Compound) term.Term, other func(term.Term)) term.Term {
	compound, ok := goal.(*term.Compound)
	if !ok {
		return goal
	}
	name := term.Indicator{Name: compound.Name, Arity: len(compound.Args)}
	kinds, _ := Control(name)
	var meta []int
	if p := u.Find(name); p != nil && p.Origin == rule.Library {
		meta = p.Meta
	}
	if meta != nil && slices.Contains([]string{"aggregate_all/3", "aggregate/3", "findall/3", "bagof/3", "setof/3"}, name.String()) {
		return replace(compound)
	}
	args := slices.Clone(compound.Args)
	for i, arg := range args {
		if i < len(kinds) && kinds[i] == 'g' || meta != nil && meta[i] == 0 {
			args[i] = u.mapTotals(arg, replace, other)
		} else {
			other(arg)
		}
	}
	return &term.Compound{Name: compound.Name, Args: args, Pos: compound.Pos}
}
