package machine

import (
	"github.com/ddbd/ddbd/engine/internal/eval"
	"github.com/ddbd/ddbd/internal/exception"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/tabling"
)

// runner runs clauses to fill the tables of one family: the calls with the same predicate and call
// pattern. It implements tabling.Runner, through which the scheduler of tables drives it.
type runner struct {
	machine   *Machine
	family    *eval.Family
	procedure *procedure
	// exit is the return address of the predicate's clauses. It runs in a frame whose first half
	// holds the call's variables. For a lattice, the second half holds the joined values.
	exit *instr
}

// Runner returns the tabling.Runner that fills a family's tables by running the clauses of p,
// which is the family's predicate or one with the same solutions.
func (m *Machine) Runner(f *eval.Family, p *rule.Predicate) tabling.Runner {
	pattern := f.Pattern
	exit := &instr{next: &instr{op: opAnswer}}
	for slot := range pattern.Reported() {
		exit.live.Add(slot)
	}
	for i, mode := range pattern.Predicate.Modes {
		if mode.Join != nil {
			exit.next = &instr{op: opJoin, slot: int(pattern.Places[i]), procedure: procedureOf(mode.Join), next: exit.next}
		}
	}
	return &runner{machine: m, family: f, procedure: procedureOf(p), exit: exit}
}

// Start rebuilds the call's arguments from the table's key and runs the predicate's clauses.
func (r *runner) Start(t tabling.Table) *tabling.Failure {
	m := r.machine
	pattern := &r.family.Pattern
	m.activate(t, r.family)
	key := m.Context.Space.Key(t)
	vars := m.row[:0]
	m.args = m.args[:0]
	for _, place := range pattern.Places {
		w := value.Make(value.TagVar, int(place))
		if place < 0 {
			w = key[0]
			key = key[1:]
		}
		m.args = append(m.args, m.Thaw(w, &vars))
	}
	constraints := value.Nil
	if pattern.Constrained {
		constraints = m.Thaw(key[0], &vars)
	}
	bottom := m.pushFrame(nil, 0, 2*pattern.Reported())
	copy(m.slots, vars[:pattern.Reported()])
	m.row = vars
	if pattern.Constrained {
		if ok, err := m.Context.Post(constraints); !ok {
			return m.run(m.outcome(false, err, r.exit))
		}
	}
	return m.run(m.enter(r.procedure, r.exit, bottom))
}

// Continue repeats the call that blocked the activation, whose table is ready this time. If
// the table's evaluation failed, it throws the failure from that call instead.
func (r *runner) Continue(failure *tabling.Failure) *tabling.Failure {
	m := r.machine
	if failure != nil {
		return m.run(m.rethrow(m.active().blocked, failure))
	}
	return m.run(m.active().blocked)
}

// Abandon ends the blocked activation without continuing it.
func (r *runner) Abandon() (undefined bool) {
	undefined = r.machine.undefined()
	r.machine.deactivate()
	return undefined
}

// freezeAnswer turns the values of the call's variables into an answer row, which it leaves in
// m.row. It reports false if the derivation's constraints have no solution, or with an error.
func (m *Machine) freezeAnswer(values []value.Word) (bool, error) {
	family := m.active().family
	constraints, ok, err := m.Context.Constraints(m.activationHeapTop(), values)
	if !ok {
		return false, err
	}
	m.args = append(m.args[:0], values...)
	if family.Open {
		m.args = append(m.args, constraints)
	}
	var vars []value.Word
	m.row, vars = m.Freeze(m.row[:0], m.args...)
	if len(vars) > 0 && !family.Open {
		fault.Abort(fault.New(fault.Internal, "an answer of %s has a variable that the compiler did not foresee", family.Predicate))
	}
	for i, mode := range family.Modes {
		if mode != tabling.Indexed && m.row[i].Open() {
			return false, exception.Instantiation().Explained("a moded argument of " + family.Predicate + " is unbound in an answer")
		}
	}
	return true, nil
}

// answer adds the current solution to the activation's table and backtracks for the next. It ends
// the activation if the answer completes the table early.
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
		m.checkJoins()
		m.Context.Space.Improve(a.table, m.row)
	case m.Context.Space.Add(a.table, m.row, delays):
		return m.deactivate()
	}
	return nil
}

// join calls a lattice's join predicate on the table's best value so far and the new value. The
// result goes into the second half of the frame, where answer finds it.
func (m *Machine) join(in *instr) *instr {
	reported := len(m.slots) / 2
	if ok, err := m.freezeAnswer(m.slots[:reported]); !ok {
		return m.outcome(false, err, in)
	}
	offered := m.slots[in.slot]
	joined := &m.slots[reported+in.slot]
	best := m.Context.Space.Best(m.active().table, m.row)
	if best == nil {
		*joined = offered
		return in.next
	}
	*joined = m.NewVar()
	m.args = append(m.args[:0], best[in.slot], offered, *joined)
	return m.enter(in.procedure, in, m.frame)
}

// checkJoins tests the joins that gave the answer in m.row.
func (m *Machine) checkJoins() {
	a := m.active()
	for i, mode := range a.family.Pattern.Predicate.Modes {
		if mode.Kind == rule.Lattice && !mode.Warned {
			column := int(a.family.Pattern.Places[i])
			offered, _ := m.Freeze(m.key[:0], m.slots[column])
			m.Context.CheckJoin(a.family, a.table, i, offered[0], m.row)
		}
	}
}
