package machine

import (
	"github.com/ddbd/ddbd/engine/internal/eval"
	"github.com/ddbd/ddbd/internal/exception"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/grow"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/tabling"
	"github.com/ddbd/ddbd/wfs"
)

// activation is the query itself, the clauses of a subgoal, or a resumed
// suspension. It runs above a barrier on the stacks of the blocked ones.
type activation struct {
	table   tabling.Table // that its answers go to; 0 for the query
	barrier int32
	pending wfs.Delays // of the answer that it was resumed with
	family  *eval.Family
	blocked *instr
}

func (m *Machine) activate(t tabling.Table, family *eval.Family) {
	m.activations = grow.Append(m.activations, activation{table: t, family: family, barrier: int32(len(m.choices))})
	m.pushChoice(barrier, nil)
	m.delays = value.Nil
}

func (m *Machine) active() *activation { return &m.activations[len(m.activations)-1] }

// deactivate ends the innermost activation, and restores the state of the one it interrupted.
func (m *Machine) deactivate() *instr {
	m.returnTo(int(m.active().barrier))
	m.popChoice()
	m.activations = m.activations[:len(m.activations)-1]
	return halt
}

func (m *Machine) undefined() bool { return m.derivationDelays() != 0 }

func (m *Machine) derivationDelays() wfs.Delays {
	if m.delays != value.Nil {
		return m.active().pending.WithUndefined()
	}
	return m.active().pending
}

// activeSince is the top of the heap at the start of the activation.
func (m *Machine) activeSince() int { return m.choices[m.active().barrier].mark.Top() }

// runner runs the subgoals of one family.
type runner struct {
	*Machine
	family    *eval.Family
	procedure *procedure
	// exit is where the clauses return to, in a frame that holds the call's
	// variables and, for a lattice, the joined values after them.
	exit *instr
}

// Runner returns the tabling.Runner that runs a family on the Machine.
func (m *Machine) Runner(f *eval.Family) tabling.Runner {
	shape := f.Pattern
	exit := &instr{next: &instr{op: opAnswer}}
	for slot := range shape.Reported() {
		exit.live.Add(slot)
	}
	for i, mode := range shape.Predicate.Modes {
		if mode.Kind == rule.Lattice {
			exit.next = &instr{op: opJoin, slot: int(shape.Places[i]), procedure: procedureOf(mode.Join), next: exit.next}
		}
	}
	return &runner{m, f, procedureOf(shape.Predicate), exit}
}

func (r *runner) Start(t tabling.Table) *tabling.Failure {
	m, shape := r.Machine, &r.family.Pattern
	m.activate(t, r.family)
	key, vars := m.Context.Space.Key(t), m.row[:0]
	m.args = m.args[:0]
	for _, place := range shape.Places {
		w := value.Make(value.TagVar, int(place))
		if place < 0 {
			w, key = key[0], key[1:]
		}
		m.args = append(m.args, m.Thaw(w, &vars))
	}
	bottom := m.pushFrame(nil, 0, 2*shape.Reported())
	copy(m.slots, vars[:shape.Reported()])
	m.row = vars
	if shape.Constrained {
		if ok, err := m.Context.Post(m.Thaw(key[0], &vars)); !ok {
			return m.run(m.outcome(false, err, r.exit))
		}
	}
	return m.run(m.enter(r.procedure, r.exit, bottom))
}

// Continue makes the blocking call again, and now finds its table ready.
func (r *runner) Continue(failure *tabling.Failure) *tabling.Failure {
	if failure != nil {
		return r.run(r.rethrow(r.active().blocked, failure))
	}
	return r.run(r.active().blocked)
}

func (r *runner) Abandon() (undefined bool) {
	undefined = r.undefined()
	r.deactivate()
	return undefined
}

// freezeAnswer leaves the values of the call's variables in m.row, as an answer.
func (m *Machine) freezeAnswer(values []value.Word) (bool, error) {
	family := m.active().family
	constraints, ok, err := m.Context.Constraints(m.activeSince(), values)
	if !ok {
		return false, err
	}
	if m.args = append(m.args[:0], values...); family.Open {
		m.args = append(m.args, constraints)
	}
	var vars []value.Word
	if m.row, vars = m.Freeze(m.row[:0], m.args...); len(vars) > 0 && !family.Open {
		fault.Abort(fault.New(fault.Internal, "an answer of %s has a variable that the compiler did not foresee", family.Predicate))
	}
	for i, mode := range family.Modes {
		if mode != tabling.Indexed && m.row[i].Open() {
			return false, exception.Instantiation().Explained("a moded argument of " + family.Predicate + " is unbound in an answer")
		}
	}
	return true, nil
}

func (m *Machine) answer(in *instr) *instr {
	a := m.active()
	values := m.slots[:len(m.slots)/2]
	for i, mode := range a.family.Modes {
		if mode == tabling.Joined {
			m.key = append(m.key[:0], values...)
			m.key[i] = m.slots[len(values)+i]
			values = m.key
		}
	}
	if ok, err := m.freezeAnswer(values); !ok {
		return m.outcome(false, err, in)
	}
	switch delays := m.derivationDelays(); {
	case a.family.Modes != nil && delays != 0:
		return m.throw(in, eval.UndefinedInModed(a.family))
	case a.family.Modes != nil:
		m.Context.Space.Improve(a.table, m.row)
	case m.Context.Space.Add(a.table, m.row, delays):
		return m.deactivate()
	}
	return nil
}

// join calls the predicate of a lattice on the best value so far and the new one.
func (m *Machine) join(in *instr) *instr {
	reported := len(m.slots) / 2
	if ok, err := m.freezeAnswer(m.slots[:reported]); !ok {
		return m.outcome(false, err, in)
	}
	offered, joined := m.slots[in.slot], &m.slots[reported+in.slot]
	best := m.Context.Space.Best(m.active().table, m.row)
	if best == nil {
		*joined = offered
		return in.next
	}
	*joined = m.NewVar()
	m.args = append(m.args[:0], best[in.slot], offered, *joined)
	return m.enter(in.procedure, in, m.frame)
}
