package machine

import (
	"encoding/binary"
	"slices"
	"strconv"

	"github.com/ddbd/ddbd/engine/internal/compile"
	"github.com/ddbd/ddbd/internal/exception"
	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
)

// callTerm runs call/N.
func (m *Machine) callTerm(in *instr) *instr {
	m.buildArgs(in)
	p, err := m.target()
	if err != nil {
		return m.throw(in, err)
	}
	call, parent := m.continuation(in)
	return m.enter(p, call, parent)
}

// target returns the procedure that runs the closure m.args[0] on the other
// m.args, and leaves its arguments in m.args.
func (m *Machine) target() (*procedure, error) {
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

func (m *Machine) callable(w value.Word) (value.Functor, []value.Word, error) {
	switch w = m.Deref(w); {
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

// compileGoal compiles the goal f(m.args...) by its skeleton: the control
// constructs and the names of the goals, with every other term a parameter.
// Goals that differ only in their data so share one procedure, and its tables.
func (m *Machine) compileGoal(f value.Functor) (*procedure, error) {
	s := skeleton{Machine: m}
	goal := s.compound(f, m.args, place{})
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

// IsReifiable reports whether if_/3 would reify a condition, as the compiler decides it.
func (m *Machine) IsReifiable(condition value.Word) bool {
	s := skeleton{Machine: m}
	goal := s.goal(condition, place{inIfCondition: true})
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

type skeleton struct {
	*Machine
	key    []byte
	params []term.Term
	values []value.Word

	tooDeep, notCallable bool
}

// bytes estimates the size of the goal once it is compiled. A part takes a few bytes of the key.
func (s *skeleton) bytes() int64 { return int64(128 * (len(s.key) + len(s.params))) }

// place is where in a goal a part stands.
type place struct {
	depth         int
	inIfCondition bool // it is in the condition of an if_/3
	argument      bool // of a construct that checks it only when it is reached
}

func (s *skeleton) parameter(w value.Word) term.Term {
	s.key = append(s.key, 0)
	s.params = append(s.params, &term.Var{Name: "_" + strconv.Itoa(len(s.params)+1)})
	s.values = append(s.values, w)
	return s.params[len(s.params)-1]
}

func (s *skeleton) goal(w value.Word, at place) term.Term {
	if w = s.Deref(w); heap.IsVar(w) || heap.IsNumber(w) {
		s.notCallable = s.notCallable || heap.IsNumber(w) && !at.argument
		return s.parameter(w)
	}
	f, args, _ := s.callable(w)
	if f.Name() == s.Context.Unit.LiftedName() {
		return s.parameter(w)
	}
	return s.compound(f, args, at)
}

func (s *skeleton) compound(f value.Functor, args []value.Word, at place) term.Term {
	if at.depth++; at.depth > term.MaxDepth || s.tooDeep {
		s.tooDeep = true
		return term.Nil
	}
	s.Meter.SpendHolding(len(args), s.bytes())
	name := s.Pool.Indicator(f)
	kinds, control := compile.Control(name)
	if at.inIfCondition && name.Name == "call" && name.Arity > 1 {
		// The compiler must see the closure's name to decide whether the condition is reifiable.
		if closure, given, err := s.callable(args[0]); err == nil {
			all := slices.Concat(given, args[1:])
			return s.compound(value.NewFunctor(closure.Name(), len(all)), all, at)
		}
	}
	if !control {
		s.Context.NoteCall(name)
		if p := s.Context.Unit.Find(name); at.inIfCondition && (p == nil || p.Origin == rule.Missing) {
			s.Context.NoteCall(term.Indicator{Name: name.Name, Arity: name.Arity + 1})
		}
	}
	s.key = binary.AppendUvarint(s.key, uint64(f))
	parts := make([]term.Term, len(args))
	for i, arg := range args {
		if !control || kinds[i] != 'g' {
			parts[i] = s.parameter(arg)
			continue
		}
		inner := place{depth: at.depth, inIfCondition: at.inIfCondition, argument: at.argument || !compile.Connective(name)}
		if name.Name == "if_" {
			inner.inIfCondition = i == 0
		}
		parts[i] = s.goal(arg, inner)
	}
	return term.New(name.Name, parts...)
}
