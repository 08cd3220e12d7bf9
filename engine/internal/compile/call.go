package compile

import (
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
)

func (c *clauseCompiler) call(source term.Term, p *rule.Predicate, args []term.Term) *rule.Goal {
	g := &rule.Goal{Kind: rule.Call, Predicate: p, Args: make([]rule.Term, len(args)), Source: source}
	goals := []*rule.Goal{g}
	for i, arg := range args {
		switch {
		case p.Meta != nil && p.Meta[i] != rule.NotCalled:
			g.Args[i] = c.metaArgument(g, arg, p.Meta[i])
		case p.Modes != nil && p.Modes[i].Kind != rule.Indexed:
			// The table is asked for its best value, which is then compared with the one given.
			g.Args[i] = c.NewVar()
			goals = append(goals, rule.Equate(g.Args[i], c.term(arg)))
		default:
			g.Args[i] = c.term(arg)
		}
	}
	return rule.Sequence(goals...)
}

// metaArgument compiles an argument that the library will call, and notes in
// call what that runs.
func (c *clauseCompiler) metaArgument(call *rule.Goal, arg term.Term, extra int) rule.Term {
	if parts, ok := term.Match(arg, "^", 2); ok && extra == rule.Quantified {
		return c.compound("^", []rule.Term{c.term(parts[0]), c.metaArgument(call, parts[1], extra)})
	}
	unknown := make([]term.Term, max(extra, 0))
	for i := range unknown {
		unknown[i] = &term.Var{Name: "_"}
		c.occurrences[unknown[i].(*term.Var)] = 2
	}
	if extra > 0 {
		call.Goals = append(call.Goals, c.callN(arg, unknown))
		return c.term(arg)
	}
	runs := c.argument(arg)
	call.Goals = append(call.Goals, runs)
	plain := isPlain(runs) && c.unit.level != libraryLevel
	if plain || runs.Kind == rule.Meta && runs.Source == arg {
		return c.term(arg)
	}
	// Anything more than one call is compiled now, as a predicate of its variables.
	args := []rule.Term{{}}
	for _, v := range term.Vars(arg) {
		args = append(args, c.leaf(v))
	}
	args[0] = rule.Const(value.Int(int64(c.unit.lift(c.anonymous(liftedName, args[1:], runs)))))
	return rule.Struct(value.NewFunctor(c.unit.liftedName, len(args)), args)
}

// isPlain reports whether a goal is a single call, perhaps inside call_tv/2. It is
// passed as written, so that the library can see that it is one.
func isPlain(g *rule.Goal) bool {
	if g.Kind == rule.Call && len(g.Goals) == 1 && g.Predicate.String() == "call_tv/2" {
		g = g.Goals[0]
	}
	return g.Kind == rule.Call && g.Goals == nil
}
