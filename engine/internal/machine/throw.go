package machine

import (
	"errors"
	"strings"

	"github.com/ddbd/ddbd/internal/exception"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/tabling"
)

// ancestry visits an instruction of the running clause, then the calls that led
// to it within the activation, each with its frame, until visit returns false.
func (m *Machine) ancestry(at *instr, visit func(in *instr, frame int32) bool) {
	for frame := m.frame; at != nil && visit(at, frame); {
		m.Meter.Tick()
		at, frame = m.frames[frame].call, m.frames[frame].parent
	}
}

func (m *Machine) throwFromBuiltin(in *instr, err error) *instr {
	e := exceptionOf(err)
	if p := in.goal.Predicate; e.Culprit.Name == "" && p != nil && p.Name != "throw" {
		e.Culprit = culprit(in)
	}
	return m.throw(in, e)
}

// culprit returns the name under which users know the built-in of an instruction, if there is one.
func culprit(in *instr) term.Indicator {
	for _, name := range []term.Indicator{in.goal.Predicate.Indicator, in.clause.Place.Rule} {
		if !strings.HasPrefix(string(name.Name), "$") {
			return name
		}
	}
	return term.Indicator{}
}

func exceptionOf(err error) *exception.Exception {
	var e *exception.Exception
	if !errors.As(err, &e) {
		fault.Abort(err)
	}
	return e
}

func (m *Machine) throw(at *instr, err error) *instr {
	return m.rethrow(at, &tabling.Failure{Err: err})
}

// rethrow goes to the innermost catch of the activation that takes an
// exception. If there is none, the exception ends the activation.
func (m *Machine) rethrow(at *instr, failure *tabling.Failure) (recovery *instr) {
	e := m.locate(at, failure.Err)
	thrownUnder := m.delays
	var delays heap.Record
	m.Save(&delays, thrownUnder)
	m.ancestry(at, func(in *instr, frame int32) bool {
		for s := in.scope; s != nil && recovery == nil; s = s.outer {
			if s.goal.Kind == rule.Catch && m.catches(s.opener, frame, e) {
				recovery = s.opener.alt
			}
		}
		return recovery == nil
	})
	if recovery == nil {
		m.delays = thrownUnder
		return m.leave(failure)
	}
	// The recovery is undefined if the derivation that threw was.
	if m.delays != thrownUnder {
		m.delays = m.Restore(nil, &delays)[0]
	}
	if failure.Undefined {
		m.Delay(m.Struct(value.ConsFunctor, m.Pool.Atom("undefined"), value.Nil))
	}
	return recovery
}

func (m *Machine) catches(opener *instr, frame int32, e *exception.Exception) bool {
	m.setFrame(frame)
	i, ok := m.opened(opener.slot)
	if !ok {
		e.Unheeded = true // the goal was suspended, so the catch is inside the component
		return false
	}
	m.returnTo(i)
	_, thrown := m.Parts(m.Import(term.ListWithTail([]term.Term{e.Ball}, term.List(e.Constraints...))))
	if ok = m.match(&opener.args[0], thrown[0]); ok {
		ok, _ = m.Context.Post(thrown[1])
	}
	m.popChoice()
	return ok
}

// locate notes in an exception the innermost rule of a program that was running.
func (m *Machine) locate(at *instr, err error) *exception.Exception {
	e := exceptionOf(err)
	m.ancestry(at, func(in *instr, _ int32) bool {
		if e.Where == "" && in.clause != nil {
			e.Where = in.clause.Place.String()
		}
		return e.Where == ""
	})
	if f := m.active().family; e.Where == "" && f != nil {
		e.Where = f.Where()
	}
	return e
}

// abandon raises an error about the activation's component, which no catch inside that may take.
func (m *Machine) abandon(at *instr, err error) *instr {
	return m.leave(&tabling.Failure{Err: m.locate(at, err)})
}

func (m *Machine) leave(failure *tabling.Failure) *instr {
	failure.Undefined = failure.Undefined || m.undefined()
	m.failure = failure
	return m.deactivate()
}
