package integrity

import (
	"fmt"
	"maps"
	"slices"

	"github.com/ddbd/ddbd/engine/internal/analysis"
	"github.com/ddbd/ddbd/engine/internal/compile"
	"github.com/ddbd/ddbd/internal/rows"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/term"
)

// A check binds variables earlier than the written order would, and reasons about each rule as a
// formula. Datalog allows both. A Prolog call allows them if it is well-moded: its answers are
// ground, it has no cut, and each variable that a test, a negation, a condition or an aggregate shares
// with the rest of its rule is ground by then. Such a call stays well-moded with more arguments bound.

// program is the rules of a unit, with what has been found out about them.
type program struct {
	unit      *compile.Unit
	clauses   map[*rule.Predicate][]clause
	wellModed map[callPattern]bool
	readsData map[*rule.Basis]bool
}

type clause struct {
	compile.Rule
	body *goal
}

type callPattern struct {
	predicate *rule.Predicate
	ground    rows.Columns
}

func newProgram(unit *compile.Unit) *program {
	return &program{unit, map[*rule.Predicate][]clause{}, map[callPattern]bool{}, map[*rule.Basis]bool{}}
}

func (p *program) clausesOf(predicate *rule.Predicate) []clause {
	if p.clauses[predicate] == nil {
		for _, written := range p.unit.Declarations().Rules[predicate.Indicator] {
			p.clauses[predicate] = append(p.clauses[predicate], clause{written, readGoal(p.unit, written.Body)})
		}
	}
	return p.clauses[predicate]
}

// holdsFacts reports whether a predicate has stored facts, or is waiting for some.
func holdsFacts(predicate *rule.Predicate) bool {
	return predicate.Origin == rule.Missing || predicate.Origin == rule.User && (predicate.Stored || predicate.SourceClauseCount == 0)
}

// dependsOnFacts reports whether a write of facts can change a predicate's answers.
func (p *program) dependsOnFacts(predicate *rule.Predicate) bool {
	if holdsFacts(predicate) || predicate.Origin != rule.User {
		return holdsFacts(predicate)
	}
	// The predicates of a recursive component share their Basis.
	basis := predicate.Basis
	if _, known := p.readsData[basis]; !known {
		p.readsData[basis] = false
		p.readsData[basis] = predicate.Reach&rule.ReachesUnknown != 0 || len(basis.Relations) > 0 || slices.ContainsFunc(basis.Callees, p.dependsOnFacts)
	}
	return p.readsData[basis]
}

func groundColumns(args []term.Term, ground varSet) (columns rows.Columns) {
	for i, arg := range args {
		if ground.covers(arg) {
			columns = columns.With(i)
		}
	}
	return columns
}

// modeSearch decides whether one call is well-moded, and takes that for granted of the recursive
// calls on the way. It stops at the first obstacle.
type modeSearch struct {
	*program
	assumed  map[callPattern]bool
	obstacle string // a phrase for the user, or empty
}

// search returns the obstacle that visit meets, or "".
func (p *program) search(visit func(*modeSearch)) (obstacle string) {
	s := &modeSearch{program: p, assumed: map[callPattern]bool{}}
	visit(s)
	if s.obstacle == "" {
		maps.Copy(p.wellModed, s.assumed)
	}
	return s.obstacle
}

// canCall reports whether a goal may be called on its own once some variables are ground.
func (p *program) canCall(g *goal, ground varSet) bool {
	return analysis.CanCall(g.predicate, groundColumns(g.args, ground)) && p.search(func(s *modeSearch) { s.call(g, ground) }) == ""
}

func (s *modeSearch) refuse(format string, args ...any) {
	if s.obstacle == "" {
		s.obstacle = fmt.Sprintf(format, args...)
	}
}

func (s *modeSearch) call(g *goal, ground varSet) {
	p := g.predicate
	pattern := callPattern{p, groundColumns(g.args, ground)}
	if p.Datalog {
		pattern.ground = 0
	}
	switch {
	case s.obstacle != "" || s.wellModed[pattern] || s.assumed[pattern]:
	case p.Origin == rule.Missing:
		s.refuse("it calls %s, which does not exist", p.Indicator)
	case ground.covers(g.source) && !s.dependsOnFacts(p):
		// It is a test whose outcome no write changes, however it is written.
	case p.Modes != nil:
		s.refuse("it calls %s, which is a moded table", p.Indicator)
	case p.Recursive:
		s.refuse("it calls %s, which is recursive and not tabled", p.Indicator)
	default:
		s.assumed[pattern] = true
		for _, c := range s.clausesOf(p) {
			s.clause(c, pattern.ground)
		}
	}
}

// clause checks a clause that is called with some arguments ground.
func (s *modeSearch) clause(c clause, given rows.Columns) {
	w := &modeWalk{modeSearch: s, clause: c}
	if c.Datalog {
		w.datalog(c.body, nil)
		return
	}
	var ground varSet
	for i, arg := range c.Head {
		if given.Has(i) {
			ground = ground.with(arg)
		}
	}
	ground = w.prolog(c.body, ground, c.body.openVars().with(c.Head...))
	if unbound := varsOf(c.Head...).without(ground).inOrderOf(c.Head...); unbound != nil {
		w.refuseGoal("may give no value to %s", unbound[0])
	}
	if computed := w.inexact.inOrderOf(c.Head...); computed != nil {
		w.refuseGoal("computes %s with a built-in predicate that may accept other values for it", computed[0])
	}
}

// modeWalk is a modeSearch within one clause.
type modeWalk struct {
	*modeSearch
	clause clause
	// inexact has the results of built-in predicates that must not be bound early.
	inexact varSet
}

func (w *modeWalk) refuseGoal(format string, culprit term.Term) {
	w.refuse("the rule at %s %s", describePlace(w.clause.Place), fmt.Sprintf(format, syntax.Brief(culprit)))
}

// datalog checks the calls of a Datalog goal. The planner runs a Prolog goal after those that can
// run without it, so only the variables that those bind count as ground.
func (w *modeWalk) datalog(g *goal, ground varSet) {
	switch g.kind {
	case opaque:
		w.refuseGoal("uses %s", g.source)
	case userCall:
		w.call(g, ground)
	case conjunction:
		ground = ground.union(g.generatedVars())
	}
	for _, part := range g.parts {
		w.datalog(part, ground)
	}
}

// generatedVars returns the variables that the calls of a Datalog conjunction surely bind.
func (g *goal) generatedVars() (vars varSet) {
	for _, part := range g.parts {
		if p := part.predicate; part.kind == userCall && (p.OnlyFacts() || p.Datalog && analysis.CanCall(p, 0)) {
			vars = vars.with(part.source)
		}
	}
	return vars
}
