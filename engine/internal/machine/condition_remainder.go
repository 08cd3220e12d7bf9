package machine

import (
	"fmt"
	"slices"

	"github.com/ddbd/ddbd/internal/exception"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/value"
)

// maxCovered is the greatest number of solutions of a condition that are negated one by one.
const maxCovered = 10_000

// coverage records the solutions of a condition with a rule.Remainder, so that the else-branch
// can run for the values that none of them covers.
type coverage struct {
	handle value.Word // of the object that accounts for the memory of solutions
	// vars are the unbound variables that the condition shares with its clause. They are older
	// than its choice point, so garbage collection does not move them.
	vars []value.Word
	// domains are those of vars that had a domain. narrowed is a variable, as old as they are, that
	// watchNarrowing binds. Backtracking thus clears it for the next solution.
	domains  []value.Word
	narrowed value.Word
	choice   int // the number of the condition's choice point
	// solutions has a term Values-Constraints for each solution, with a value for each of vars.
	solutions heap.Record
	// constrained says that a solution has constrained vars. Without one, the condition is an
	// ordinary goal, and any solution rules out the else-branch.
	constrained bool
	undefined   bool
}

// openCondition starts a condition, and a coverage if the condition may constrain a variable.
func (m *Machine) openCondition(in *instr) *instr {
	var vars []value.Word
	remainder := in.goal.Remainder
	if remainder != nil {
		m.buildArgs(in)
		vars = m.Vars(nil, m.args...)
	}
	if len(vars) == 0 {
		return m.openScope(condition, in)
	}
	cover := &coverage{handle: m.NewObject(nil), vars: vars, narrowed: m.NewVar()}
	for _, v := range vars {
		if !remainder.Labels && m.Context.Store.IsIntegerVar(v) {
			cover.domains = append(cover.domains, v)
		}
	}
	next := m.openScope(condition, in)
	cover.choice = len(m.choices) - 1
	m.choices[cover.choice].extra = cover
	if cover.domains != nil {
		m.dropClosedCoverages()
		m.watching = append(m.watching, cover)
	}
	return next
}

// coverSolution is softCommit for a condition with a coverage, whose choice point is number i.
func (m *Machine) coverSolution(in *instr, i int, cover *coverage) *instr {
	c := &m.choices[i]
	if ok, err := m.solvable(c); !ok {
		return m.outcome(false, err, in)
	}
	isTrue := m.delays == c.delays
	c.sawTrue = c.sawTrue || isTrue
	c.sawUndefined = true
	cover.undefined = cover.undefined || !isTrue
	added := m.Context.Store.Added(c.mark.Top(), cover.vars...)
	cover.constrained = cover.constrained || len(added) > 0 || !heap.IsVar(m.Deref(cover.narrowed)) ||
		in.goal.Remainder.OnlyConstraints && m.bindsAny(cover.vars)

	full := cover.solutions.Len() > maxCovered
	isLast := i == len(m.choices)-1 || full && in.goal.Then().Fails()
	coversAll := isTrue && len(added) == 0 && !m.bindsAny(cover.vars)
	switch {
	case coversAll, isLast && c.sawTrue && !cover.constrained:
		c.extra = nil
		m.SetObjectSize(cover.handle, 0)
		if isLast {
			m.cutTo(i)
			m.DropObject(cover.handle)
			return in.next
		}
		return m.softCommit(in)
	case !full:
		m.Save(&cover.solutions, m.Make("-", m.List(cover.vars, value.Nil), m.List(added, value.Nil)))
		m.SetObjectSize(cover.handle, cover.solutions.Bytes())
	}
	return in.next
}

// bindsAny reports whether one of some distinct variables has since been given a value, or
// been unified with another of them.
func (m *Machine) bindsAny(vars []value.Word) bool {
	return slices.ContainsFunc(vars, func(v value.Word) bool { return !heap.IsVar(m.Deref(v)) }) ||
		len(m.Vars(nil, vars...)) < len(vars)
}

// takeRemainder runs the else-branch for the values that no solution of the condition covers. in
// is the condition's opIf, and the bindings of the condition have been undone.
func (m *Machine) takeRemainder(in *instr, cover *coverage, suspended bool) *instr {
	switch {
	case suspended:
		return m.cannotNegate(in, "depends on the rule that it is in")
	case cover.undefined:
		return m.cannotNegate(in, "has an undefined solution")
	case cover.solutions.Len() > maxCovered:
		return m.cannotNegate(in, fmt.Sprintf("has more than %d solutions", maxCovered))
	}
	shared := map[value.Word]bool{}
	for _, v := range cover.vars {
		shared[v] = true
	}
	isLocal := func(w value.Word) bool { return heap.IsVar(w) && !shared[w] }
	solutions := m.Restore(nil, &cover.solutions)
	for i, solution := range solutions {
		_, parts := m.Parts(solution)
		values, _ := m.Items(nil, parts[0])
		constraints, _ := m.Items(nil, parts[1])
		var goals []value.Word
		for j, w := range values {
			w = m.Deref(w)
			if isLocal(w) {
				m.BindUnchecked(w, cover.vars[j])
			} else {
				goals = append(goals, m.Make("=", cover.vars[j], w))
			}
		}
		solutions[i] = m.List(append(goals, constraints...), value.Nil)
		if slices.ContainsFunc(m.Vars(nil, solutions[i]), isLocal) {
			return m.cannotNegate(in, "leaves a variable of its own without a value")
		}
	}
	m.slots[in.slot+1] = m.List(solutions, value.Nil)
	return in.branches.remainder
}

// resumedSolution is softCommit in a frame that was restored from a suspension. A tabled negation
// has taken over the else-branch, which is right only if the solution has no constraints.
func (m *Machine) resumedSolution(in *instr) *instr {
	if in.goal.Remainder != nil {
		m.buildArgs(in)
		if len(m.Context.Store.Residual(m.args...)) > 0 {
			return m.cannotNegate(in, "depends on the rule that it is in")
		}
	}
	return in.next
}

func (m *Machine) cannotNegate(in *instr, reason string) *instr {
	return m.throw(in, exception.Unsound(fault.Floundering, fmt.Sprintf(
		"if_/3 cannot tell for which values the condition %s is false, because it has constraints and %s; "+
			"give its variables values first, or use *-> to take the else-branch only if there is no solution",
		syntax.Brief(in.goal.Source), reason)))
}
