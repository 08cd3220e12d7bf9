package session

import (
	"github.com/ddbd/ddbd/engine/internal/compile"
	"github.com/ddbd/ddbd/engine/internal/eval"
	"github.com/ddbd/ddbd/engine/internal/fixpoint"
	"github.com/ddbd/ddbd/engine/internal/kernel"
	"github.com/ddbd/ddbd/engine/internal/machine"
	"github.com/ddbd/ddbd/engine/internal/plan"
	"github.com/ddbd/ddbd/internal/exception"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/rows"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/tabling"
)

// dispatcher is the eval.Dispatcher of a query. It sends each call pattern to the
// join kernel if the kernel can run it, and otherwise to the term machine.
type dispatcher struct {
	evaluator *Evaluator
	context   *eval.Context
	machine   *machine.Machine
	profiler  *profiler // nil unless the query asks for a profile

	// Each of these is nil until it is needed.
	kernel *kernel.Kernel
	whole  *fixpoint.Evaluator
	// solver runs the Prolog goals of Datalog rules. It is a second Machine, because the first
	// may be in the middle of an instruction.
	solver *machine.Machine

	kernelFamilies []*eval.Family
}

// formOf returns nil if the call pattern is not to be offered to the kernel.
func (d *dispatcher) formOf(pattern eval.CallPattern) *plan.Form {
	if d.evaluator.MachineOnly && !pattern.Predicate.Datalog {
		return nil
	}
	return plan.Normalize(d.context.Pool, pattern)
}

func (d *dispatcher) codeFor(form *plan.Form) *kernel.Code {
	if d.kernel == nil {
		d.kernel = kernel.New(d.context)
	}
	return kernel.CodeFor(d.context, form, d.evaluator.Planner.Options, d.profiler != nil)
}

// Tabled implements eval.Dispatcher.
func (d *dispatcher) Tabled(family *eval.Family) eval.Execution {
	pattern := family.Pattern
	form := d.formOf(pattern)
	switch {
	case form != nil && form.Floundering != "":
		return eval.Execution{Runner: flounderingRunner{why: form.Floundering}, Varying: family.Varying}
	case form == nil || !form.Usable():
		d.profiler.recordRefusal(pattern, form)
		return eval.Execution{Runner: d.machine.Runner(family, clausesFor(pattern)), Varying: family.Varying}
	}
	code := d.codeFor(form)
	runner := d.kernel.Runner(family, code)
	d.kernelFamilies = append(d.kernelFamilies, family)
	d.profiler.recordCode(code, runner)
	if d.whole == nil {
		d.whole = fixpoint.New(d.context, d.evaluator.Planner)
	}
	return eval.Execution{
		Runner:          d.whole.Adapt(family, form, runner),
		Varying:         code.Varying,
		SubsumptionSafe: plan.SubsumptionSafe(d.context.Pool, pattern),
	}
}

// clausesFor returns the predicate whose clauses the term machine runs for a call pattern.
func clausesFor(pattern eval.CallPattern) *rule.Predicate {
	if !pattern.Predicate.Datalog {
		return pattern.Predicate
	}
	var partlyBound rows.Columns
	for column, place := range pattern.Places {
		if place == eval.OpenKey {
			partlyBound = partlyBound.With(column)
		}
	}
	return compile.Generalized(pattern.Predicate, partlyBound)
}

// Untabled implements eval.Dispatcher.
func (d *dispatcher) Untabled(pattern eval.CallPattern) eval.StartStream {
	form := d.formOf(pattern)
	if form == nil || !form.Streams() {
		d.profiler.recordRefusal(pattern, form)
		return nil
	}
	if !form.Usable() {
		fault.Abort(fault.New(fault.Floundering, "%s%s", form.Floundering, form.Refusal))
	}
	code := d.codeFor(form)
	streamer := d.kernel.Streamer(code)
	d.profiler.recordCode(code, streamer)
	return streamer.Start
}

// Solve implements eval.Dispatcher.
func (d *dispatcher) Solve(p *rule.Predicate, args []value.Word, each func([]value.Word) bool) error {
	if d.solver == nil {
		d.solver = machine.New(d.context, d.evaluator.Builtins)
	}
	return d.solver.SolveGround(p, args, each)
}

func (d *dispatcher) bytes() (bytes int64) {
	if d.kernel != nil {
		bytes += d.kernel.Bytes()
	}
	if d.whole != nil {
		bytes += d.whole.Bytes()
	}
	if d.solver != nil {
		bytes += d.solver.Bytes()
	}
	return bytes
}

// flounderingRunner raises an error for every call of a Datalog predicate that lacks an input.
// It never begins an activation, so only Start can be called.
type flounderingRunner struct {
	tabling.Runner
	why string
}

func (r flounderingRunner) Start(tabling.Table) *tabling.Failure {
	return &tabling.Failure{Err: exception.Unsound(fault.Floundering, r.why)}
}
