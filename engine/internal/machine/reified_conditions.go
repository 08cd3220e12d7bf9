package machine

import (
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/ite"
)

// reify runs the test of an if_/3, which may hold, fail or be undetermined. A decided test takes
// one branch. An undetermined test takes both in turn, each under the matching constraint. See
// Neumerkel and Kral, "Indexing dif/2" (2016); here finite-domain and arithmetic comparisons are
// reified as well as equality.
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

// decide reports whether the test of an opReify holds, fails or is undetermined. It binds nothing.
func (m *Machine) decide(in *instr) (ite.Verdict, error) {
	left, right := m.build(&in.args[0]), m.build(&in.args[1])
	switch {
	case in.goal.Test == rule.Equality:
		return ite.ReifyEq(m.Heap, m.Context.Store, left, right), nil
	case in.goal.Test == rule.FiniteDomain:
		return ite.ReifyFD(m.Context.Store, m.Make(string(in.goal.Predicate.Name), left, right))
	case !m.Ground(left) || !m.Ground(right):
		return ite.Undetermined, nil
	}
	order, err := m.Context.Order(left, right)
	if in.test.Holds(order) {
		return ite.Holds, err
	}
	return ite.Fails, err
}

// assume posts the constraint that an undetermined test holds or, if in.negated, that it fails.
func (m *Machine) assume(in *instr) *instr {
	left, right := m.build(&in.args[0]), m.build(&in.args[1])
	var constraint value.Word
	switch test := in.goal.Test; {
	case test == rule.Equality && !in.negated:
		return m.proceedIf(m.Unify(left, right), in)
	case test == rule.Equality:
		ok, err := m.Context.Store.Dif(left, right)
		return m.outcome(ok, err, in)
	case !in.negated:
		constraint = m.Make(string(in.goal.Predicate.Name), left, right)
	case test == rule.Arithmetic:
		constraint = m.Make(in.test.Negated().String(), left, right)
	default:
		constraint = m.Make(`#\`, m.Make(string(in.goal.Predicate.Name), left, right))
	}
	ok, err := m.Post(constraint, false)
	return m.outcome(ok, err, in)
}
