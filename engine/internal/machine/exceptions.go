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

// walkCalls visits an instruction of the running clause and then each pending call that led to it,
// innermost first, with its frame. It stops when visit returns false, or at the start of the
// activation, which is the current search for the query or for one table.
func (m *Machine) walkCalls(at *instr, visit func(in *instr, frame int32) bool) {
	for frame := m.frame; at != nil && visit(at, frame); {
		m.Meter.Tick()
		at = m.frames[frame].call
		frame = m.frames[frame].parent
	}
}

// throwFromBuiltin throws an error, naming the instruction's built-in as the culprit unless the
// error already has one or comes from throw/1.
func (m *Machine) throwFromBuiltin(in *instr, err error) *instr {
	e := exceptionOf(err)
	if p := in.goal.Predicate; e.Culprit.Name == "" && p != nil && p.Name != "throw" {
		e.Culprit = culprit(in)
	}
	return m.throw(in, e)
}

// culprit returns the name under which users know the built-in that an instruction calls. For an
// internal $ predicate that is the calling library predicate, and no name if that is internal too.
func culprit(in *instr) term.Indicator {
	for _, name := range []term.Indicator{in.goal.Predicate.Indicator, in.clause.Place.Rule} {
		if !strings.HasPrefix(string(name.Name), "$") {
			return name
		}
	}
	return term.Indicator{}
}

// exceptionOf returns err as an exception that rules can catch. Any other error aborts the query.
func exceptionOf(err error) *exception.Exception {
	var e *exception.Exception
	if !errors.As(err, &e) {
		fault.Abort(err)
	}
	return e
}

// throw raises an exception at an instruction, and returns the instruction to continue with.
func (m *Machine) throw(at *instr, err error) *instr {
	return m.rethrow(at, &tabling.Failure{Err: err})
}

// rethrow unwinds to the innermost catch/3 of the activation whose catcher matches the exception,
// and returns its recovery. If there is none, the exception ends the activation.
func (m *Machine) rethrow(at *instr, failure *tabling.Failure) (recovery *instr) {
	e := m.locate(at, failure.Err)
	thrownUnder := m.delays
	var delays heap.Record
	m.Save(&delays, thrownUnder)
	m.walkCalls(at, func(in *instr, frame int32) bool {
		for s := in.scope; s != nil && recovery == nil; s = s.outer {
			if s.goal.Kind == rule.Catch && m.catches(s.opener, frame, e) {
				recovery = s.opener.alt
			}
		}
		return recovery == nil
	})
	if recovery == nil {
		m.delays = thrownUnder
		return m.failActivation(failure)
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

// catches unwinds to the catch point of opener, and reports whether its catcher unifies with the
// exception.
func (m *Machine) catches(opener *instr, frame int32, e *exception.Exception) bool {
	m.setFrame(frame)
	i, ok := m.scopeChoice(opener.slot)
	if !ok {
		// The goal was suspended and resumed, so its catch point no longer exists.
		e.SkippedCatch = true
		return false
	}
	m.returnTo(i)
	// The ball and its constraints are imported as one term, so that they share variables.
	ballAndConstraints := term.ListWithTail([]term.Term{e.Ball}, term.List(e.Constraints...))
	_, thrown := m.Parts(m.Import(ballAndConstraints))
	ok = m.match(&opener.args[0], thrown[0])
	if ok {
		ok, _ = m.Context.Post(thrown[1])
	}
	m.popChoice()
	return ok
}

// locate returns err as an exception. Unless the exception has a location already, it gets that of
// the innermost running rule of a program.
func (m *Machine) locate(at *instr, err error) *exception.Exception {
	e := exceptionOf(err)
	m.walkCalls(at, func(in *instr, _ int32) bool {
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

// throwUncatchable ends the activation with an error about its whole component, such as a loop
// through a cut. It bypasses every catch/3 of the activation.
func (m *Machine) throwUncatchable(at *instr, err error) *instr {
	return m.failActivation(&tabling.Failure{Err: m.locate(at, err)})
}

// failActivation ends the activation, and makes run return failure.
func (m *Machine) failActivation(failure *tabling.Failure) *instr {
	failure.Undefined = failure.Undefined || m.undefined()
	m.failure = failure
	return m.deactivate()
}
