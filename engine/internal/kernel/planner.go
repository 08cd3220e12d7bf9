package kernel

import (
	"slices"

	"github.com/ddbd/ddbd/engine/internal/eval"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/value"
)

// Every branch gets its own copy of the steps that follow it, so a plan can grow
// exponentially. A plan that exceeds these bounds is left to the term machine.
const (
	maxWork        = 20_000
	maxUnfoldDepth = 32
)

// planner builds a Plan by running clauses on symbols in place of values.
//
// It is written in continuation-passing style, because the code for the rest of a clause
// depends on how the current goal succeeded. In (X = 1 ; edge(X, Y)), p(X, Y), the first
// alternative reaches p/2 with Y free and the second with Y in a register, so p/2 is
// planned twice. The planning methods therefore share these parameters:
//
//   - instance is the use of a clause to which the goal belongs. It gives the symbols of
//     the goal's variables, and the target of a cut.
//   - fail is the step to jump to when the goal has no more solutions.
//   - planRest plans everything after the goal, up to the opAnswer. A method calls it once
//     for each way in which the goal can succeed, with that way's bindings in force, and
//     not at all if the goal is sure to fail.
//
// Each method returns the first step of the goal and all that follows it. A goal that is
// decided during planning needs no step: the method returns planRest(fail) if the goal
// holds, and fail if it does not. Before it returns, a method undoes its bindings and its
// changes to branch, so that the caller can plan the next alternative.
type planner struct {
	pool   *value.Pool
	plan   *Plan
	branch branchState
	work   int // counted against maxWork
	site   goalSite
}

// branchState describes the steps that lead from the plan's entry to the point being
// planned. Different branches reuse the same registers and cursors.
type branchState struct {
	registers, cursors int // how many are in use
	delays             int // the register with the delay list, or noRegister
	tableCalls         int // how many opCall steps precede this point
	unfoldDepth        int // how many untabled calls enclose this point
	// loops has the first register of each enclosing loop over rows, outermost first.
	loops []int
}

// continuation plans everything that follows a goal, and returns the first step of it.
// Those steps jump to fail to ask the goal for its next solution. After a lookup, for
// example, fail is the lookup's opNextFact.
type continuation func(fail *step) *step

// clauseInstance is one use of a clause. A predicate that is unfolded twice gets two
// instances of each clause, with separate variables.
type clauseInstance struct {
	clause *rule.Clause
	vars   []*symbol // indexed by the clause's variable numbers
	// cutFail is the step to which the goals after a cut fail.
	cutFail *step
	// tableCallsAtEntry is branchState.tableCalls at the start of the cut's scope.
	tableCallsAtEntry int
	// nonGroundCall says that the clause was called with an argument that is not ground.
	nonGroundCall bool
}

// newPlan plans a call pattern. If it cannot, the result holds only a refusal.
func newPlan(pool *value.Pool, pattern eval.CallPattern) *Plan {
	if why := patternRefusal(pattern); why != "" {
		return &Plan{refusal: why}
	}
	p := &planner{pool: pool, plan: &Plan{}, branch: branchState{delays: noRegister}}
	vars := freeSymbols(pattern.Vars)
	args := make([]*symbol, len(pattern.Places))
	for i, place := range pattern.Places {
		if place == eval.GroundKey {
			args[i] = p.newRegister()
		} else {
			args[i] = vars[place]
		}
	}
	p.plan.keyWidth = p.branch.registers

	// The outermost continuation ends every successful branch with an opAnswer.
	reported := vars[:pattern.Reported()]
	planAnswer := func(fail *step) *step {
		return p.inRegisters(reported, func(registers []int) *step {
			answer := p.newStep(opAnswer, fail)
			answer.inputs = registers
			answer.varying = p.innermost(reported)
			return answer
		})
	}
	p.plan.entry = p.clauses(pattern.Predicate, args, p.newStep(opDone, nil), planAnswer)
	if p.plan.refusal != "" {
		return &Plan{refusal: p.plan.refusal}
	}
	if pattern.Predicate.Modes == nil && pattern.Predicate.Tabled && len(reported) > 0 {
		p.plan.chooseVarying(len(reported))
		p.plan.optimiseInnerLoops()
	}
	return p.plan
}

// spend counts work against maxWork, and reports whether the plan has been refused, for
// that or any other reason. The caller should then stop planning.
func (p *planner) spend(work int) bool {
	p.work += work
	if p.work > maxWork && p.plan.refusal == "" {
		p.plan.refusal = "its rules, with their helpers unfolded, have too many branches"
	}
	return p.plan.refusal != ""
}

// restore is used as "defer p.restore(p.branch)", which saves the state at the defer
// statement and puts it back when the method returns.
func (p *planner) restore(saved branchState) { p.branch = saved }

func (p *planner) newStep(op opcode, fail *step) *step {
	added := &step{op: op, id: int32(len(p.plan.steps)), fail: fail, delays: p.branch.delays}
	p.plan.steps = append(p.plan.steps, added)
	return added
}

// newRegister allocates a register on the current branch, and returns its symbol.
func (p *planner) newRegister() *symbol {
	p.branch.registers++
	p.plan.registers = max(p.plan.registers, p.branch.registers)
	return &symbol{kind: register, register: p.branch.registers - 1}
}

// newLoop notes that a loop over rows starts here, and allocates its cursor.
func (p *planner) newLoop() int {
	p.branch.loops = append(slices.Clip(p.branch.loops), p.branch.registers)
	p.branch.cursors++
	p.plan.cursors = max(p.plan.cursors, p.branch.cursors)
	return p.branch.cursors - 1
}
