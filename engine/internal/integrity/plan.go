package integrity

import (
	"slices"
	"strings"

	"github.com/ddbd/ddbd/engine/internal/compile"
	"github.com/ddbd/ddbd/internal/rows"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/term"
)

// maxStates bounds the size of a plan.
const maxStates = 1 << 14

// plan says how to check one forbid directive after a change to facts. It is immutable.
type plan struct {
	// obstacle is empty, or says why the directive is always checked in whole.
	obstacle string
	// sources has a state for each relation and each direction of change that matters.
	sources []*state
	// bindable has the variables that are the columns of the root.
	bindable []term.Term
}

// state is a kind of candidate: a tuple of a node, of which some columns are known, that may have
// changed in one direction.
type state struct {
	stateKey
	isRoot bool
	steps  []*step
}

type stateKey struct {
	node      *node
	known     rows.Columns
	direction direction
}

// step leads from a candidate for a literal to those for the node that uses it.
type step struct {
	*use
	// join is nil if the literal's own values are all that is passed on. Otherwise it is a goal that
	// finds outputs from inputs, in the state after the write for a gain and before it for a loss.
	join            term.Term
	inputs, outputs []term.Term
	to              *state
}

type planKey struct{}

func planOf(unit *compile.Unit, forbid *compile.Forbid) *plan {
	return rule.Memo(forbid.Predicate, planKey{}, func() *plan { return newPlan(newProgram(unit), forbid) })
}

// planner makes the states that can be reached from the relations.
type planner struct {
	*graph
	forbid clause
	states map[stateKey]*state
	queue  []*state
}

func newPlan(rules *program, forbid *compile.Forbid) *plan {
	made := &plan{}
	c := clause{forbid.Rule, readGoal(rules.unit, forbid.Body)}
	made.obstacle = rules.search(func(s *modeSearch) { made.bindable = s.forbid(c) })
	if made.obstacle != "" {
		return made
	}
	p := &planner{graph: newGraph(rules, c, made.bindable), forbid: c, states: map[stateKey]*state{}}
	for _, n := range p.predicates {
		for _, d := range directions {
			if holdsFacts(n.predicate) && n.matters&d != 0 {
				made.sources = append(made.sources, p.state(stateKey{n, rows.All(n.predicate.Arity), d}))
			}
		}
	}
	for i := 0; i < len(p.queue); i++ {
		if i == maxStates {
			return &plan{obstacle: "it reaches too many rules"}
		}
		p.addSteps(p.queue[i])
	}
	return made
}

func (p *planner) state(key stateKey) *state {
	if p.states[key] == nil {
		p.states[key] = &state{stateKey: key, isRoot: key.node == p.root}
		p.queue = append(p.queue, p.states[key])
	}
	return p.states[key]
}

func (p *planner) addSteps(from *state) {
	for _, u := range from.node.uses {
		var known varSet
		for i, arg := range u.args {
			if from.known.Has(i) {
				known = known.with(arg)
			}
		}
		for _, d := range directions {
			if u.polarity.apply(from.direction)&u.owner.matters&d != 0 {
				from.steps = append(from.steps, p.newStep(u, known, d))
			}
		}
	}
}

func (p *planner) newStep(u *use, known varSet, d direction) *step {
	wanted := varsOf(u.head...)
	if u.owner == p.root {
		wanted = p.wantedByRoot(u, known)
	}
	goals := p.chooseJoin(u, known, wanted)
	s := &step{use: u}
	for _, g := range slices.Backward(goals) {
		if s.join == nil {
			s.join = g.source
		} else {
			s.join = term.New(",", g.source, s.join)
		}
	}
	if s.join != nil {
		s.inputs = known.inOrderOf(s.join)
		s.outputs = varsOf(u.head...).without(known).inOrderOf(s.join)
		known = known.with(s.outputs...)
	}
	s.to = p.state(stateKey{u.owner, groundColumns(u.head, known), d})
	return s
}

// wantedByRoot returns the variables that the directive's goal needs values for, if it is to read
// no relation in whole. The planner finds an order for Datalog, but Prolog keeps the written one.
func (p *planner) wantedByRoot(u *use, known varSet) (wanted varSet) {
	bound := known.intersect(varsOf(u.head...))
	if len(bound) == 0 {
		return varsOf(u.head...)
	}
	if p.forbid.Datalog {
		return nil
	}
	for _, g := range u.context {
		vars := varsOf(g.source)
		if g.kind == userCall && len(vars.intersect(bound)) == 0 {
			wanted = wanted.union(vars)
		}
		bound = bound.union(vars)
	}
	return wanted
}

// chooseJoin returns the goals of a use's context that lead from the known variables to those of
// wanted that can be found, in the order in which to run them. To leave a goal out only adds candidates.
func (p *planner) chooseJoin(u *use, known, wanted varSet) []*goal {
	var chosen []*goal
	var binds []varSet
	rest := slices.Clone(u.context)
	for len(wanted.without(known)) > 0 {
		best, bestScore := 0, 0
		for i, g := range rest {
			if score := p.joinScore(u, g, known); score > bestScore {
				best, bestScore = i, score
			}
		}
		if bestScore == 0 {
			break
		}
		chosen, binds = append(chosen, rest[best]), append(binds, varsOf(rest[best].source).without(known))
		known = known.with(rest[best].source)
		rest = slices.Delete(rest, best, best+1)
	}
	// Keep the goals that contribute to a wanted variable, and the lookups that guard those.
	var kept []*goal
	for i, g := range slices.Backward(chosen) {
		if len(binds[i].intersect(wanted)) > 0 || len(binds[i]) == 0 && kept != nil {
			kept = slices.Insert(kept, 0, g)
			wanted = wanted.with(g.source)
		}
	}
	return kept
}

// joinScore is higher for a goal that is better to run next, and 0 for one that is not to be run.
func (p *planner) joinScore(u *use, g *goal, known varSet) int {
	const cheap, forFacts = 1 << 16, 1 << 8
	switch {
	case g.kind == unification && (known.covers(g.args[0]) || known.covers(g.args[1])):
		return cheap
	case g.kind == unification || len(varsOf(g.source).intersect(known)) == 0:
		return 0
	case g.predicate.OnlyFacts() && known.covers(g.source):
		return cheap
	case g.predicate.OnlyFacts():
		return forFacts + groundColumns(g.args, known).Len()
	}
	// Candidates travel round a recursion by themselves, so it is cheaper to leave a column unknown
	// than to evaluate the recursion from an end that it was not written for.
	owner := u.owner.predicate
	isRecursive := owner != nil && g.predicate.Component == owner.Component
	if known.covers(g.source) || isRecursive && len(varsOf(u.head...).intersect(known)) > 0 || !p.canCall(g, known) {
		return 0
	}
	return 1 + groundColumns(g.args, known).Len()
}

// warning returns "", or the end of a sentence that says when and why the directive is checked in whole.
func (p *plan) warning() string {
	const advice = "; that takes time in proportion to the facts"
	if p.obstacle != "" {
		return "after every write that can affect it, because " + p.obstacle + advice
	}
	var names []string
	for _, source := range p.sources {
		name := source.node.predicate.String()
		if source.losesAllValues(map[*state]bool{}) && !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	if names == nil {
		return ""
	}
	return "after a write to " + strings.Join(names, " or ") + ", because no value of the changed fact narrows its goal" + advice
}

// losesAllValues reports whether a candidate of this state can reach the root with no column known.
func (s *state) losesAllValues(seen map[*state]bool) bool {
	if seen[s] {
		return false
	}
	seen[s] = true
	return s.isRoot && s.known == 0 || slices.ContainsFunc(s.steps, func(next *step) bool { return next.to.losesAllValues(seen) })
}
