package kernel

import (
	"github.com/ddbd/ddbd/engine/internal/eval"
	"github.com/ddbd/ddbd/internal/grow"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/tabling"
)

// Runner implements tabling.Runner: it fills the tables of one family.
type Runner struct {
	executor
	// Steps counts the work that it has done, without that of the tables it has called.
	Steps int64
}

// Runner returns a Runner that fills the tables of a family by running its Code.
func (k *Kernel) Runner(owner *eval.Family, code *Code) *Runner {
	r := &Runner{executor: k.newExecutor(code)}
	r.family = owner
	return r
}

// active returns the innermost activation.
func (k *Kernel) active() *activation { return &k.activations[len(k.activations)-1] }

// activate pushes an activation, and copies the given values into its first registers.
func (r *Runner) activate(started activation, registers []value.Word) {
	k := r.kernel
	k.activations = grow.Append(k.activations, started)
	k.stack.registers = grow.By(k.stack.registers, r.code.registers)
	k.stack.cursors = grow.By(k.stack.cursors, r.code.cursors)
	if r.code.collectors > 0 {
		k.stack.collectors = grow.By(k.stack.collectors, r.code.collectors)
	}
	copy(k.stack.registers[len(k.stack.registers)-r.code.registers:], registers)
}

// topFrame sets f to the frame of the innermost activation, which must be running this executor's
// code. It is valid until the next activation starts.
func (e *executor) topFrame(f *frame) {
	stack := &e.kernel.stack
	f.registers = stack.registers[len(stack.registers)-e.code.registers:]
	f.cursors = stack.cursors[len(stack.cursors)-e.code.cursors:]
	f.collectors = stack.collectors[len(stack.collectors)-e.code.collectors:]
}

// block records that the innermost activation waits at an opCall for the called table. It
// shrinks the frame by the registers that are not set yet and by the trailing exhausted
// cursors, because a million activations can be blocked at once.
func (e *executor) block(call *step, called tabling.Table) {
	stack := &e.kernel.stack
	cursors := stack.cursors[len(stack.cursors)-e.code.cursors:]
	kept := call.next.cursor
	for kept > 0 && cursors[kept-1].exhausted() {
		kept--
	}
	active := e.kernel.active()
	active.blocked = call.id
	active.called = called
	active.cursors = int32(kept)
	stack.registers = stack.registers[:len(stack.registers)-e.code.registers+call.live]
	stack.cursors = stack.cursors[:len(stack.cursors)-e.code.cursors+kept]
}

// unblock restores the frame that block shrank, and returns the opCall that was blocked.
func (r *Runner) unblock() *step {
	stack, active := &r.kernel.stack, r.kernel.active()
	call := r.code.steps[active.blocked]
	stack.registers = grow.By(stack.registers, r.code.registers-call.live)
	stack.cursors = grow.By(stack.cursors, r.code.cursors-int(active.cursors))
	cursors := stack.cursors[len(stack.cursors)-r.code.cursors:]
	for i := int(active.cursors); i < call.next.cursor; i++ {
		cursors[i] = cursor{}
	}
	return call
}

// deactivate pops the innermost activation and its frame.
func (r *Runner) deactivate() {
	k := r.kernel
	k.activations = k.activations[:len(k.activations)-1]
	k.stack.registers = k.stack.registers[:len(k.stack.registers)-r.code.registers]
	k.stack.cursors = k.stack.cursors[:len(k.stack.cursors)-r.code.cursors]
	k.stack.collectors = k.stack.collectors[:len(k.stack.collectors)-r.code.collectors]
}

// runActivation runs the innermost activation from a step, until it ends or is blocked.
func (r *Runner) runActivation(at *step) *tabling.Failure {
	var f frame
	r.topFrame(&f)
	before := r.meter.Steps()
	outer := r.kernel.running
	r.kernel.running = r.code
	ended, failure := r.run(at, &f)
	r.kernel.running = outer
	r.Steps += r.meter.Steps() - before
	if ended {
		r.deactivate()
	}
	return failure
}

// Start implements tabling.Runner.
func (r *Runner) Start(table tabling.Table) *tabling.Failure {
	r.start()
	r.activate(activation{table: table}, r.context.Space.Key(table))
	return r.runActivation(r.code.entry)
}

// Resume implements tabling.Runner. The site of a suspension is the id of an opNextAnswer, and
// its state is the registers that were set before the call.
func (r *Runner) Resume(id tabling.Suspension) *tabling.Failure {
	owner, site, state := r.context.Space.Suspended(id)
	r.activate(activation{table: owner, resumed: id}, state)
	loop := r.code.steps[site]
	var f frame
	r.topFrame(&f)
	f.cursors[loop.cursor] = cursor{table: fromSuspension}
	return r.runActivation(loop)
}

// Continue implements tabling.Runner. The code has no catch/3, so a failure ends the activation.
func (r *Runner) Continue(failure *tabling.Failure) *tabling.Failure {
	if failure != nil {
		failure.Undefined = r.Abandon() || failure.Undefined
		return failure
	}
	return r.runActivation(r.unblock())
}

// Blocked returns the table whose activation Continue would go on with.
func (r *Runner) Blocked() tabling.Table { return r.kernel.active().table }

// Abandon implements tabling.Runner.
func (r *Runner) Abandon() (undefined bool) {
	call := r.unblock()
	var f frame
	r.topFrame(&f)
	undefined = call.delaysIn(f.registers) != 0
	r.deactivate()
	return undefined
}
