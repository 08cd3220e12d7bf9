package machine

import (
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/ite"
)

// reify takes one branch for a decided test, and both for an undetermined one.
func (m *Machine) reify(in *instr) *instr {
	verdict, err := m.decide(in)
	switch {
	case err != nil:
		return m.throwFromBuiltin(in, err)
	case verdict == ite.Holds:
		return in.next
	case verdict == ite.Fails:
		return in.alt
	}
	then, otherwise := in.branches.assumeHolds, in.branches.assumeFails
	if in.goal.Negated {
		then, otherwise = otherwise, then
	}
	m.pushChoice(alternative, otherwise)
	return then
}

func (m *Machine) decide(in *instr) (ite.Verdict, error) {
	left, right := m.build(&in.args[0]), m.build(&in.args[1])
	switch {
	case in.goal.Test == rule.Equality:
		return ite.ReifyEq(m.Heap, m.Store, left, right), nil
	case in.goal.Test == rule.FiniteDomain:
		return ite.ReifyFD(m.Store, m.Make(string(in.goal.Predicate.Name), left, right))
	case !m.Ground(left) || !m.Ground(right):
		return ite.Undetermined, nil
	}
	order, err := m.Order(left, right)
	if in.test.Holds(order) {
		return ite.Holds, err
	}
	return ite.Fails, err
}

func (m *Machine) assume(in *instr) *instr {
	left, right := m.build(&in.args[0]), m.build(&in.args[1])
	var constraint value.Word
	switch test := in.goal.Test; {
	case test == rule.Equality && !in.negated:
		return m.proceedIf(m.Unify(left, right), in)
	case test == rule.Equality:
		ok, err := m.Store.Dif(left, right)
		return m.outcome(ok, err, in)
	case !in.negated:
		constraint = m.Make(string(in.goal.Predicate.Name), left, right)
	case test == rule.Arithmetic:
		constraint = m.Make(in.test.Negated().String(), left, right)
	default:
		constraint = m.Make(`#\`, m.Make(string(in.goal.Predicate.Name), left, right))
	}
	ok, err := m.Store.Post(constraint)
	return m.outcome(ok, err, in)
}

// UnifyConstrained unifies two terms and then posts a list of constraints.
func (m *Machine) UnifyConstrained(a, b, constraints value.Word) (bool, error) {
	if !m.Unify(a, b) {
		return false, nil
	}
	return m.post(constraints)
}

func (m *Machine) post(constraints value.Word) (ok bool, err error) {
	goals, _ := m.Items(nil, constraints)
	ok = true
	if m.HasWoken() {
		ok, err = m.Store.Wake()
	}
	for i := 0; ok && err == nil && i < len(goals); i++ {
		ok, err = m.Store.Post(goals[i])
	}
	return ok && err == nil, err
}

// Constraints returns the list of the constraints on the variables of terms.
// Those that touch none of them, and that arose since the heap's top was since,
// must have a solution: if not, it reports false.
func (m *Machine) Constraints(since int, terms []value.Word) (list value.Word, ok bool, err error) {
	if !m.Store.Active(0) {
		return value.Nil, true, nil
	}
	if m.Store.Active(since) {
		if ok, err = m.Store.Satisfiable(since, terms...); !ok || err != nil {
			return value.Nil, false, err
		}
	}
	return m.List(m.Store.Residual(terms...), value.Nil), true, nil
}
