package analysis

import (
	"slices"

	"github.com/ddbd/ddbd/internal/rows"
	"github.com/ddbd/ddbd/internal/rule"
)

// state is what is known at one point of a clause.
type state struct {
	ground rule.VarSet
	// equal holds the unifications so far of which neither side was ground.
	equal [][]rule.Term
	dead  bool // the point is never reached
}

func (s state) fork() state { return state{s.ground.Clone(), slices.Clip(s.equal), s.dead} }

func (s *state) columns(args []rule.Term) (ground rows.Columns) {
	for i, arg := range args {
		if s.ground.HasAll(arg) {
			ground = ground.With(i)
		}
	}
	return ground
}

func (s *state) learn(args []rule.Term, ground rows.Columns) {
	for i, arg := range args {
		if ground.Has(i) {
			s.ground.AddAll(arg)
		}
	}
	for changed := true; changed; {
		changed = false
		for _, sides := range s.equal {
			if s.ground.HasAll(sides[0]) != s.ground.HasAll(sides[1]) {
				s.ground.AddAll(sides...)
				changed = true
			}
		}
	}
}

func (s *state) unify(sides []rule.Term) {
	s.equal = append(s.equal, sides)
	s.learn(nil, 0)
	if s.ground.HasAll(sides...) {
		s.equal = s.equal[:len(s.equal)-1]
	}
}

// after returns the state once a goal has succeeded. It may change s.
func (a *groundness) after(g *rule.Goal, s state) state {
	if s.dead {
		return s
	}
	switch g.Kind {
	case rule.And, rule.Scope, rule.Sealed:
		for _, inner := range g.Goals {
			s = a.after(inner, s)
		}
	case rule.Or, rule.Catch, rule.Reify:
		return a.afterAny(s, g.Goals...)
	case rule.Commit, rule.SoftCommit:
		return a.afterAny(s, rule.Sequence(g.Condition(), g.Then()), g.Else())
	case rule.Unify:
		s.unify(g.Args)
	case rule.Lookup, rule.Require:
		s.ground.AddAll(g.Args...)
		s.learn(nil, 0)
	case rule.Call:
		return a.afterCall(g, s)
	}
	return s
}

func (a *groundness) afterAny(s state, branches ...*rule.Goal) state {
	joined := state{equal: s.equal, dead: true}
	for _, branch := range branches {
		switch end := a.after(branch, s.fork()); {
		case end.dead:
		case joined.dead:
			joined.ground, joined.dead = end.ground, false
		default:
			joined.ground = joined.ground.Intersect(end.ground)
		}
	}
	return joined
}

func (a *groundness) afterCall(g *rule.Goal, s state) state {
	p, given := g.Predicate, s.columns(g.Args)
	switch {
	case p.Origin == rule.Missing || g.IsBuiltin("throw", 1):
		s.dead = true
	case p.Origin == rule.Library && p.Meta != nil && len(g.Goals) == 1:
		return a.afterAggregate(g, s)
	case p.Origin == rule.Builtin:
		s.learn(g.Args, p.GroundAfterBuiltin(given))
	default:
		s.learn(g.Args, a.ask(p, given))
	}
	return s
}

func (a *groundness) afterAggregate(g *rule.Goal, s state) state {
	const result = rows.Columns(1 << 2)
	switch g.Predicate.String() {
	case "call_tv/2":
		s = a.after(g.Goals[0], s)
		s.learn(g.Args, 1<<1)
	case "findall/3", "aggregate_all/3":
		if inside := a.after(g.Goals[0], s.fork()); inside.dead || inside.ground.HasAll(g.Args[0]) {
			s.learn(g.Args, result)
		}
	}
	return s
}
