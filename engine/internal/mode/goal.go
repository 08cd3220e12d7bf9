package mode

import (
	"slices"

	"github.com/ddbd/ddbd/internal/rows"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/term"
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
func (a *analysis) after(g *rule.Goal, s state) state {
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
		return a.afterAny(s, rule.Sequence(g.Goals[0], g.Goals[1]), g.Goals[2])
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

func (a *analysis) afterAny(s state, branches ...*rule.Goal) state {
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

func (a *analysis) afterCall(g *rule.Goal, s state) state {
	p, given := g.Predicate, s.columns(g.Args)
	switch {
	case p.Origin == rule.Missing || g.IsBuiltin("throw", 1):
		s.dead = true
	case p.Origin == rule.Library && p.Meta != nil && len(g.Goals) == 1:
		return a.afterAggregate(g, s)
	case p.Origin == rule.Builtin:
		s.learn(g.Args, builtinGrounds(p.Indicator, given))
	default:
		s.learn(g.Args, a.ask(p, given))
	}
	return s
}

func (a *analysis) afterAggregate(g *rule.Goal, s state) state {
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

// builtinGrounds returns the arguments that a built-in predicate leaves ground.
// Leaving one out costs only speed.
func builtinGrounds(name term.Indicator, given rows.Columns) rows.Columns {
	switch name.String() {
	case "is/2", "=:=/2", `=\=/2`, "</2", ">/2", "=</2", ">=/2", "between/3", "succ/2", "plus/3", "numlist/3",
		"atom/1", "number/1", "integer/1", "float/1", "atomic/1", "ground/1", "$boolean/3",
		"atom_length/2", "atom_concat/3", "sub_atom/5", "atom_chars/2", "atom_codes/2", "char_code/2",
		"atom_number/2", "number_codes/2", "number_chars/2", "upcase_atom/2", "downcase_atom/2",
		"atomic_list_concat/2", "atomic_list_concat/3":
		return everything
	case "==/2", "=../2", "msort/2", "sort/2", "keysort/2":
		if given != 0 {
			return everything
		}
	case "compare/3":
		return 1 << 0
	case "length/2":
		return 1 << 1
	case "functor/3":
		return 1<<1 | 1<<2
	case "arg/3":
		if given.Has(1) {
			return everything
		}
	}
	return given
}
