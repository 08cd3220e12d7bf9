package plan

import (
	"slices"

	"github.com/ddbd/ddbd/engine/internal/eval"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/value"
)

// A pattern that needs more work or deeper unfolding than this is left to the term machine.
const (
	maxWork        = 20_000
	maxUnfoldDepth = 32
)

// prologNormalizer builds a Form by running Prolog clauses symbolically, in the order
// written. That does unification ahead of time, and shows which terms are ground at each goal.
//
// Each method takes a continuation, which returns the nodes for everything after the goal.
// The method calls it while the goal's bindings hold, puts its own nodes in front, and
// undoes the bindings. A goal that cannot succeed does not call the continuation.
type prologNormalizer struct {
	pool *value.Pool
	form *Form
	// unjoined holds the goals whose branches leave different terms behind. Each of their
	// branches gets its own copy of the continuation. See branches.
	unjoined map[*rule.Goal]bool
	// retry says that unjoined has grown, so the Form must be built again.
	retry bool
	// openUnjoined counts the constructs being built whose branches have copies of the continuation.
	openUnjoined int

	work, depth, labels int
	// unsettledCalls counts the calls so far on this path whose answers may be undefined.
	unsettledCalls int
	culprit        culprit
}

type continuation func() Body

// clauseInstance is one use of a clause, with its own symbols for the clause's variables.
type clauseInstance struct {
	clause *rule.Clause
	vars   []*symbol
	// cutLabel is the Label of the Mark that a cut returns to, and callsAtMark is
	// prologNormalizer.unsettledCalls at that Mark.
	cutLabel, callsAtMark int
	// open says that the clause was called with an argument that is not ground.
	open bool
}

func normalizeProlog(pool *value.Pool, pattern eval.CallPattern, clauses []*rule.Clause) *Form {
	p := &prologNormalizer{pool: pool, unjoined: map[*rule.Goal]bool{}}
	for {
		p.form = &Form{Pattern: pattern}
		p.retry = false
		p.build(clauses)
		if p.form.Refusal != "" && (!p.retry || p.work > maxWork) {
			return &Form{Pattern: pattern, Refusal: p.form.Refusal}
		}
		if !p.retry {
			return p.form
		}
	}
}

func (p *prologNormalizer) build(clauses []*rule.Clause) {
	pattern := p.form.Pattern
	vars := freeSymbols(make([]string, pattern.Vars))
	args := make([]*symbol, len(pattern.Places))
	for i, place := range pattern.Places {
		if place == eval.GroundKey {
			args[i] = p.newVariable("")
		} else {
			args[i] = vars[place]
		}
	}
	p.form.KeyWidth = len(p.form.Names)
	answer := func() Body {
		return p.withOperands(p.answerSymbols(vars[:pattern.Reported()]), func(operands []rule.Term) Body {
			return Body{newNode(Answer, operands...)}
		})
	}
	body := p.alternatives(p.clauseBranches(clauses, args), nil, nil, answer)
	if len(body) == 1 && body[0].Op == Union {
		p.form.Rules = body[0].Branches
	} else {
		p.form.Rules = []Body{body}
	}
}

// answerSymbols returns the symbols of an answer. A stream gives value.None for a variable that it
// has left as it was, such as X in the query aggregate_all(count, p(X), N).
func (p *prologNormalizer) answerSymbols(vars []*symbol) []*symbol {
	answer := slices.Clone(vars)
	for i, s := range vars {
		s = s.resolve()
		if s.kind != free || s.undeterminedBy != nil || p.form.Pattern.Predicate.Tabled {
			continue
		}
		if !slices.Contains(freeVariables(slices.Concat(vars[:i], vars[i+1:])), s) {
			answer[i] = constantSymbol(value.None)
		}
	}
	return answer
}

// spend counts work, and reports whether the normaliser should stop.
func (p *prologNormalizer) spend(work int) bool {
	p.work += work
	if p.work > maxWork && p.form.Refusal == "" {
		p.form.Refusal = "its rules, with their helpers unfolded, have too many branches"
	}
	return p.form.Refusal != "" || p.retry
}

// node returns a node for a goal of a clause.
func (in *clauseInstance) node(op Op, g *rule.Goal, args ...rule.Term) *Node {
	n := newNode(op, args...)
	n.Goal = g
	n.Predicate = g.Predicate
	n.Place = in.clause.Place
	return n
}

func prepend(n *Node, rest Body) Body { return append(Body{n}, rest...) }

func (p *prologNormalizer) goal(g *rule.Goal, in *clauseInstance, next continuation) Body {
	if p.spend(1) {
		return failure()
	}
	p.culprit = p.culprit.at(g, in)
	args := p.symbols(g.Args, in)
	switch g.Kind {
	case rule.And:
		return p.sequence(g.Goals, in, next)
	case rule.Or:
		return p.disjunction(g, in, next)
	case rule.Cut:
		if p.unsettledCalls > in.callsAtMark {
			break // an answer before the cut may be undefined, or not there yet
		}
		p.form.instantiationSensitive = p.form.instantiationSensitive || in.open
		return prepend(&Node{Op: Cut, Label: in.cutLabel, placement: barrier}, next())
	case rule.Scope:
		return p.scoped(g.Inner(), in, next)
	case rule.Unify:
		return p.unify(args[0], args[1], next)
	case rule.Lookup:
		return p.scan(g, args, in, next)
	case rule.Call:
		return p.call(g, args, in, next)
	case rule.NafTabled:
		p.dependsOnBinding(in, p.symbols(g.Outer, in))
		return p.negatedCall(g, args, in, next)
	case rule.Require:
		if allGround(args) {
			return next()
		}
	case rule.Commit, rule.SoftCommit:
		return p.conditional(g, args, in, next)
	case rule.Reify:
		return p.reified(g, args, in, next)
	}
	return p.refuse(refusals[g.Kind])
}

func (p *prologNormalizer) sequence(goals []*rule.Goal, in *clauseInstance, next continuation) Body {
	if len(goals) == 0 {
		return next()
	}
	return p.goal(goals[0], in, func() Body { return p.sequence(goals[1:], in, next) })
}

// scoped normalises a goal whose cuts are local to it.
func (p *prologNormalizer) scoped(g *rule.Goal, in *clauseInstance, next continuation) Body {
	if !g.Cuts() {
		return p.goal(g, in, next)
	}
	inner := *in
	mark := p.newMark()
	inner.cutLabel = mark.Label
	inner.callsAtMark = p.unsettledCalls
	return prepend(mark, p.goal(g, &inner, next))
}

func (p *prologNormalizer) newMark() *Node {
	p.labels++
	return &Node{Op: Mark, Label: p.labels, placement: barrier}
}

func (p *prologNormalizer) call(g *rule.Goal, args []*symbol, in *clauseInstance, next continuation) Body {
	switch callee := g.Predicate; {
	case callee.Origin == rule.Builtin:
		return p.builtin(g, args, in, next)
	case callee.Tabled:
		return p.tabledCall(g, args, in, next)
	case callee.Origin == rule.Missing:
		return p.refuse("is not defined")
	case g.Aggregation != nil:
		return p.aggregate(g, in, next)
	case p.depth == maxUnfoldDepth:
		return p.refuse("is an untabled recursion, or too deep among helpers")
	}
	p.form.noteUnfolded(g.Predicate)
	depth := p.depth
	defer func() { p.depth = depth }()
	p.depth++
	return p.alternatives(p.clauseBranches(g.Predicate.Clauses, args), g, args, func() Body {
		defer func(inside int) { p.depth = inside }(p.depth)
		p.depth = depth
		return next()
	})
}

// branchSet is the alternatives of a goal, each of which normalises itself and then a continuation.
type branchSet struct {
	branches []func(continuation) Body
	mark     *Node // nil unless a branch has a cut that discards the later ones
}

// clauseBranches returns a branch for each clause whose head can match the arguments.
func (p *prologNormalizer) clauseBranches(clauses []*rule.Clause, args []*symbol) (set branchSet) {
	for _, clause := range clauses {
		if p.spend(1 + len(clause.Names)) {
			break
		}
		in := &clauseInstance{clause: clause, vars: freeSymbols(clause.Names), callsAtMark: p.unsettledCalls, open: !allGround(args)}
		head := p.symbols(clause.Head, in)
		if len(clauses) > 1 && p.unifyAll(args, head, func() Body { return nil }).Fails() {
			continue
		}
		if clause.Body.Cuts() {
			if set.mark == nil {
				set.mark = p.newMark()
			}
			in.cutLabel = set.mark.Label
		}
		set.branches = append(set.branches, func(next continuation) Body {
			return p.unifyAll(args, head, func() Body { return p.goal(clause.Body, in, next) })
		})
	}
	return set
}

func (p *prologNormalizer) disjunction(g *rule.Goal, in *clauseInstance, next continuation) Body {
	var set branchSet
	for _, alternative := range g.Goals {
		set.branches = append(set.branches, func(next continuation) Body { return p.goal(alternative, in, next) })
	}
	return p.alternatives(set, g, in.symbolsIn(g), next)
}

// symbolsIn returns the symbols of the variables that occur in a goal.
func (in *clauseInstance) symbolsIn(g *rule.Goal) (symbols []*symbol) {
	for n := range g.Vars().All() {
		symbols = append(symbols, in.vars[n])
	}
	return symbols
}

// alternatives returns a Union of branches, followed by the continuation. terms must
// include everything that a branch can bind.
func (p *prologNormalizer) alternatives(set branchSet, g *rule.Goal, terms []*symbol, next continuation) (body Body) {
	if len(set.branches) == 1 {
		body = set.branches[0](next)
	} else {
		union := &Node{Op: Union}
		body = p.branches(union, g, terms, next, func(end continuation) {
			for _, branch := range set.branches {
				union.Branches = append(union.Branches, branch(end))
			}
			union.Branches = slices.DeleteFunc(union.Branches, func(b Body) bool { return len(b) == 1 && b.Fails() })
		})
	}
	if set.mark != nil {
		return prepend(set.mark, body)
	}
	return body
}

// dependsOnBinding notes a test whose outcome could change if a caller bound more of its
// terms. A clause that was called with ground arguments has no such tests.
func (p *prologNormalizer) dependsOnBinding(in *clauseInstance, terms []*symbol) {
	if in.open && !allGround(terms) {
		p.form.instantiationSensitive = true
	}
}
