package machine

import (
	"slices"

	"github.com/ddbd/ddbd/engine/internal/compile"
	"github.com/ddbd/ddbd/internal/exception"
	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/value"
)

// callTerm runs call/N.
func (m *Machine) callTerm(in *instr) *instr {
	m.buildArgs(in)
	p, err := m.resolveClosure()
	if err != nil {
		return m.throw(in, err)
	}
	call, parent := m.continuation(in)
	return m.enter(p, call, parent)
}

// resolveClosure returns the procedure that runs the closure m.args[0] with the rest of m.args as
// extra arguments. It replaces m.args with the arguments for that procedure.
func (m *Machine) resolveClosure() (*procedure, error) {
	f, args, err := m.callable(m.args[0])
	if err != nil {
		return nil, err
	}
	m.row = append(append(m.row[:0], args...), m.args[1:]...)
	m.row, m.args = m.args, m.row
	f = value.NewFunctor(f.Name(), len(m.args))
	if p := m.targets[f]; p != nil {
		return p, nil
	}
	// The compiler lifts a goal that is passed to a meta-predicate into a predicate of its own. The
	// closure then has that predicate's number as its first argument.
	if f.Name() == m.Context.Unit.LiftedName() && f.Arity() > 0 {
		if number := m.Deref(m.args[0]); number.Tag() == value.TagInt {
			if p := m.Context.Unit.Lifted(int(number.Int())); p != nil && p.Arity == f.Arity()-1 {
				m.args = slices.Delete(m.args, 0, 1)
				return procedureOf(p), nil
			}
		}
	}
	p, err := m.compileGoal(f)
	if _, control := compile.Control(m.Pool.Indicator(f)); err == nil && !control {
		if m.targets == nil {
			m.targets = map[value.Functor]*procedure{}
		}
		m.targets[f] = p
	}
	return p, err
}

// callable returns the functor and arguments of a goal, or the ISO error if w is not callable.
func (m *Machine) callable(w value.Word) (value.Functor, []value.Word, error) {
	w = m.Deref(w)
	switch {
	case heap.IsVar(w):
		return 0, nil, exception.Instantiation().Explained("a goal is an unbound variable")
	case heap.IsCompound(w):
		f, args := m.Parts(w)
		return f, args, nil
	case w.Tag() == value.TagAtom:
		return value.Functor(w), nil, nil
	}
	return 0, nil, exception.Type("callable", m.Term(w))
}

// compileGoal returns a procedure that runs the goal f(m.args...), and replaces m.args with the
// procedure's arguments. It compiles the goal's skeleton, in which parameters replace the data, so
// goals that differ only in their data share one procedure and its tables.
func (m *Machine) compileGoal(f value.Functor) (*procedure, error) {
	s := skeleton{machine: m}
	goal := s.compound(f, m.args, goalPosition{})
	if s.tooDeep {
		return nil, exception.Representation("goal_depth")
	}
	if s.notCallable {
		return nil, exception.Type("callable", m.Term(m.Struct(f, m.args...)))
	}
	p := m.skeletons[string(s.key)]
	if p == nil {
		if m.skeletons == nil {
			m.skeletons = map[string]*procedure{}
		}
		m.heldBytes += s.bytes()
		m.Meter.Reserve(0)
		p = procedureOf(m.Context.Unit.Goal(m.Pool, m.Meter, goal, s.params))
		m.skeletons[string(s.key)] = p
	}
	m.args = append(m.args[:0], s.values...)
	return p, nil
}

// IsReifiable reports whether the compiler would reify condition in an if_/3, that is, treat it as
// a test that can be constrained to hold or to fail.
func (m *Machine) IsReifiable(condition value.Word) bool {
	s := skeleton{machine: m}
	goal := s.goal(condition, goalPosition{inIfCondition: true})
	if s.tooDeep || s.notCallable {
		return false
	}
	reifiable, known := m.reifiableSkeletons[string(s.key)]
	if !known {
		if m.reifiableSkeletons == nil {
			m.reifiableSkeletons = map[string]bool{}
		}
		m.heldBytes += s.bytes()
		reifiable = m.Context.Unit.IsReifiable(m.Pool, m.Meter, goal)
		m.reifiableSkeletons[string(s.key)] = reifiable
	}
	return reifiable
}
