package kernel

import (
	"github.com/ddbd/ddbd/engine/internal/eval"
	"github.com/ddbd/ddbd/internal/grow"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/tabling"
)

// runner implements tabling.Runner: it fills the tables of one family by running a Plan.
type runner struct {
	executor
	family *eval.Family
}

// Runner returns a tabling.Runner that fills the tables of a family by running its Plan.
func (k *Kernel) Runner(owner *eval.Family, plan *Plan) tabling.Runner {
	for len(k.buffers) < plan.cursors {
		k.buffers = append(k.buffers, nil)
	}
	return &runner{k.newExecutor(plan), owner}
}

// activate pushes an activation, and copies the given values into its first registers.
func (r *runner) activate(started activation, registers []value.Word) {
	r.kernel.activations = grow.Append(r.kernel.activations, started)
	r.kernel.registers = grow.By(r.kernel.registers, r.plan.registers)
	r.kernel.cursors = grow.By(r.kernel.cursors, r.plan.cursors)
	own, _ := r.frame()
	copy(own, registers)
}

// frame returns the registers and cursors of the innermost activation, which must be
// running this runner's plan. The slices are valid until the next activation starts.
func (r *runner) frame() ([]value.Word, []cursor) {
	return r.kernel.registers[len(r.kernel.registers)-r.plan.registers:], r.kernel.cursors[len(r.kernel.cursors)-r.plan.cursors:]
}

// active returns the innermost activation.
func (r *runner) active() *activation { return &r.kernel.activations[len(r.kernel.activations)-1] }

// block records that the innermost activation waits at an opCall for the called table.
// It shrinks the frame by the registers that are not set yet and by the trailing
// exhausted cursors, because a million activations can be blocked at once.
func (r *runner) block(call *step, called tabling.Table) {
	_, cursors := r.frame()
	kept := call.next.cursor
	for kept > 0 && cursors[kept-1].exhausted() {
		kept--
	}
	active := r.active()
	active.blocked = call.id
	active.called = called
	active.cursors = int32(kept)
	r.kernel.registers = r.kernel.registers[:len(r.kernel.registers)-r.plan.registers+call.live]
	r.kernel.cursors = r.kernel.cursors[:len(r.kernel.cursors)-r.plan.cursors+kept]
}

// unblock restores the frame that block shrank, and returns the opCall that was blocked.
func (r *runner) unblock() *step {
	active := r.active()
	call := r.plan.steps[active.blocked]
	r.kernel.registers = grow.By(r.kernel.registers, r.plan.registers-call.live)
	r.kernel.cursors = grow.By(r.kernel.cursors, r.plan.cursors-int(active.cursors))
	_, cursors := r.frame()
	for i := int(active.cursors); i < call.next.cursor; i++ {
		cursors[i] = cursor{}
	}
	return call
}

// deactivate pops the innermost activation and its frame.
func (r *runner) deactivate() {
	r.kernel.activations = r.kernel.activations[:len(r.kernel.activations)-1]
	r.kernel.registers = r.kernel.registers[:len(r.kernel.registers)-r.plan.registers]
	r.kernel.cursors = r.kernel.cursors[:len(r.kernel.cursors)-r.plan.cursors]
}

// Start implements tabling.Runner.
func (r *runner) Start(table tabling.Table) *tabling.Failure {
	r.activate(activation{table: table}, r.context.Space.Key(table))
	return r.run(r.plan.entry)
}

// Resume implements tabling.Runner. The site of a suspension is the id of an
// opNextAnswer, and its state is the registers that were set before the call.
func (r *runner) Resume(id tabling.Suspension) *tabling.Failure {
	owner, site, state := r.context.Space.Suspended(id)
	r.activate(activation{table: owner, resumed: id}, state)
	loop := r.plan.steps[site]
	_, cursors := r.frame()
	cursors[loop.cursor] = cursor{table: fromSuspension}
	return r.run(loop)
}

// Continue implements tabling.Runner. A plan has no catch/3, so a failure ends the activation.
func (r *runner) Continue(failure *tabling.Failure) *tabling.Failure {
	if failure != nil {
		failure.Undefined = r.Abandon() || failure.Undefined
		return failure
	}
	return r.run(r.unblock())
}

// Abandon implements tabling.Runner.
func (r *runner) Abandon() (undefined bool) {
	call := r.unblock()
	registers, _ := r.frame()
	undefined = call.delaysIn(registers) != 0
	r.deactivate()
	return undefined
}
