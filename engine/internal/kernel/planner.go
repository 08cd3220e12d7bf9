package kernel

import (
	"slices"

	"github.com/ddbd/ddbd/engine/internal/eval"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/value"
)

// Every branch gets its own copy of what follows it, so a plan can grow
// exponentially. One that passes these bounds is left to the term machine.
const (
	mostWork      = 20_000
	deepestUnfold = 32
)

// planner runs clauses symbolically. Each method plans a goal and, through rest,
// all that follows it; returns the first step of that; and leaves the planner's
// state as it found it.
type planner struct {
	pool *value.Pool
	plan *Plan
	path
	work    int
	culprit culprit
}

// path is the state at one point of one branch.
type path struct {
	registers, cursors int
	delays             int
	tableCalls         int
	unfolded           int
	// loops has the first register of each step that loads rows.
	loops []int
}

// rest plans what follows a goal, given the step to go to when that fails.
type rest func(fail *step) *step

// instance is one use of a clause.
type instance struct {
	clause *rule.Clause
	vars   []*symbol
	// cutFail is where failure goes after a cut, and cutCalls the table calls made before its scope.
	cutFail  *step
	cutCalls int
	// open says that the clause was called with an argument that is not ground.
	open bool
}

func newPlan(pool *value.Pool, shape eval.CallPattern) *Plan {
	if why := obstacle(shape); why != "" {
		return &Plan{refusal: why}
	}
	p := &planner{pool: pool, plan: &Plan{}, path: path{delays: noRegister}}
	vars, args := freeSymbols(shape.Vars), make([]*symbol, len(shape.Places))
	for i, place := range shape.Places {
		if place == eval.GroundKey {
			args[i] = p.newRegister()
		} else {
			args[i] = vars[place]
		}
	}
	p.plan.keyWidth = p.registers
	p.plan.entry = p.clauses(shape.Predicate, args, p.newStep(opDone, nil), func(fail *step) *step {
		return p.inRegisters(vars[:shape.Reported()], func(registers []int) *step {
			s := p.newStep(opAnswer, fail)
			s.in, s.varying = registers, p.innermost(vars[:shape.Reported()])
			return s
		})
	})
	if p.plan.refusal != "" {
		return &Plan{refusal: p.plan.refusal}
	}
	if shape.Predicate.Modes == nil && shape.Predicate.Tabled && shape.Reported() > 0 {
		p.plan.findInnerLoops(shape.Reported())
	}
	return p.plan
}

// spend counts work, and reports whether planning should stop.
func (p *planner) spend(work int) bool {
	if p.work += work; p.work > mostWork && p.plan.refusal == "" {
		p.plan.refusal = "its rules, with their helpers unfolded, have too many branches"
	}
	return p.plan.refusal != ""
}

func (p *planner) restore(saved path) { p.path = saved }

func (p *planner) newStep(op opcode, fail *step) *step {
	s := &step{op: op, id: int32(len(p.plan.steps)), fail: fail, delays: p.delays}
	p.plan.steps = append(p.plan.steps, s)
	return s
}

func (p *planner) newRegister() *symbol {
	p.registers++
	p.plan.registers = max(p.plan.registers, p.registers)
	return &symbol{kind: register, register: p.registers - 1}
}

// newLoop starts a step that loads rows, and returns its cursor.
func (p *planner) newLoop() int {
	p.loops = append(slices.Clip(p.loops), p.registers)
	p.cursors++
	p.plan.cursors = max(p.plan.cursors, p.cursors)
	return p.cursors - 1
}

// clauses unfolds a predicate. The last clause is planned first, as the one
// before it has to know where to fail to.
func (p *planner) clauses(predicate *rule.Predicate, args []*symbol, fail *step, then rest) *step {
	entry := fail
	for _, clause := range slices.Backward(predicate.Clauses) {
		if p.spend(1 + len(clause.Names)) {
			break
		}
		in := &instance{clause, freeSymbols(len(clause.Names)), fail, p.tableCalls, !allGround(args)}
		entry = p.unifyAll(args, p.symbols(clause.Head, in), entry, func(fail *step) *step {
			return p.goal(clause.Body, in, fail, then)
		})
	}
	return entry
}

func (p *planner) goal(g *rule.Goal, in *instance, fail *step, then rest) *step {
	if p.spend(1) {
		return fail
	}
	p.culprit = p.culprit.at(g, in)
	args := p.symbols(g.Args, in)
	switch g.Kind {
	case rule.And:
		return p.sequence(g.Goals, in, fail, then)
	case rule.Or:
		for _, alternative := range slices.Backward(g.Goals) {
			fail = p.goal(alternative, in, fail, then)
		}
		return fail
	case rule.Cut:
		if p.tableCalls > in.cutCalls {
			break // the table's answer may be undefined or not there yet
		}
		p.plan.moody = p.plan.moody || in.open
		return then(in.cutFail)
	case rule.Scope:
		return p.scoped(g.Inner(), in, fail, then)
	case rule.Unify:
		return p.unify(args[0], args[1], fail, then)
	case rule.Lookup:
		return p.lookup(g, args, fail, then)
	case rule.Call:
		return p.call(g, args, in, fail, then)
	case rule.NafTabled:
		p.dependsOnBinding(in, p.symbols(g.Outer, in))
		return p.table(g, args, negation, fail, then)
	case rule.Require:
		if allGround(args) {
			return then(fail)
		}
	case rule.Commit, rule.SoftCommit:
		return p.conditional(g, args, in, fail, then)
	case rule.Reify:
		return p.reified(g, args, in, fail, then)
	}
	return p.refuse(refusals[g.Kind])
}

func (p *planner) sequence(goals []*rule.Goal, in *instance, fail *step, then rest) *step {
	if len(goals) == 0 {
		return then(fail)
	}
	inOrder := func(goals []*rule.Goal) *step {
		return p.goal(goals[0], in, fail, func(fail *step) *step { return p.sequence(goals[1:], in, fail, then) })
	}
	if i := p.keyedLookup(goals, in); i > 0 {
		return p.smallerFirst(goals[i], goals[0], in, func() *step {
			return inOrder(slices.Concat(goals[i:i+1], goals[:i], goals[i+1:]))
		}, func() *step { return inOrder(goals) })
	}
	return inOrder(goals)
}

// scoped plans a goal whose cuts are local.
func (p *planner) scoped(g *rule.Goal, in *instance, fail *step, then rest) *step {
	return p.goal(g, &instance{in.clause, in.vars, fail, p.tableCalls, in.open}, fail, then)
}

func (p *planner) call(g *rule.Goal, args []*symbol, in *instance, fail *step, then rest) *step {
	switch {
	case g.Predicate.Origin == rule.Builtin:
		return p.builtin(g, args, in, fail, then)
	case g.Predicate.Tabled:
		return p.table(g, args, answers, fail, then)
	case g.Predicate.Origin == rule.Missing:
		return p.refuse("is not defined")
	case p.unfolded == deepestUnfold:
		return p.refuse("is an untabled recursion, or too deep among helpers")
	case g.Predicate.Origin == rule.User && !slices.Contains(p.plan.Unfolded, g.Predicate):
		p.plan.Unfolded = append(p.plan.Unfolded, g.Predicate)
	}
	defer p.restore(p.path)
	depth := p.unfolded
	p.unfolded++
	return p.clauses(g.Predicate, args, fail, func(fail *step) *step {
		defer p.restore(p.path)
		p.unfolded = depth
		return then(fail)
	})
}

func (p *planner) conditional(g *rule.Goal, shared []*symbol, in *instance, fail *step, then rest) *step {
	condition := g.Condition()
	p.dependsOnBinding(in, shared)
	branch := func(body *rule.Goal) rest { return func(fail *step) *step { return p.goal(body, in, fail, then) } }
	switch {
	case g.TabledNegation() != nil:
		// With nothing to bind, one solution of the condition is as good as another.
		if condition.Reach()&rule.ReachesUnknown != 0 || !allGround(shared) {
			return p.refuse("is a tabled condition that binds variables, or calls an unknown goal")
		}
		naf := g.TabledNegation()
		args := p.symbols(naf.Args, in)
		return p.table(naf, args, existence, p.table(naf, args, negation, fail, branch(g.Else())), branch(g.Then()))
	case g.Kind == rule.Commit:
		return p.scoped(condition, in, branch(g.Else())(fail), func(*step) *step { return branch(g.Then())(fail) })
	}
	defer p.restore(p.path)
	solved, no := p.newRegister().register, p.newRegister().register
	unsolved := p.newStep(opEqual, fail)
	unsolved.in, unsolved.next = []int{solved, no}, branch(g.Else())(fail)
	entry := p.scoped(condition, in, unsolved, func(fail *step) *step { return p.set(solved, value.Int(1), branch(g.Then())(fail)) })
	return p.set(no, value.Int(0), p.set(solved, value.Int(0), entry))
}

func (p *planner) set(register int, w value.Word, next *step) *step {
	s := p.newStep(opSet, nil)
	s.out, s.word, s.next = register, w, next
	return s
}

// reified plans a test that is always decided, since its sides are ground.
func (p *planner) reified(g *rule.Goal, sides []*symbol, in *instance, fail *step, then rest) *step {
	if g.Test == rule.FiniteDomain || !allGround(sides) {
		return p.refuse("is a constraint, or a test that may have to wait")
	}
	holds := func(*step) *step { return p.goal(g.IfHolds(), in, fail, then) }
	if a, b := sides[0].resolve(), sides[1].resolve(); g.Test == rule.Equality && a.kind == constant && b.kind == constant && a.word == b.word {
		return holds(nil)
	}
	fails := p.goal(g.IfFails(), in, fail, then)
	if g.Test == rule.Arithmetic {
		return p.builtin(g, sides, in, fails, holds)
	}
	return p.unify(sides[0], sides[1], fails, holds)
}
