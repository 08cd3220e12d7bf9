package session

import (
	"github.com/ddbd/ddbd/engine/internal/eval"
	"github.com/ddbd/ddbd/engine/internal/kernel"
	"github.com/ddbd/ddbd/engine/internal/machine"
)

// dispatcher is the eval.Dispatcher of a query. It sends each call pattern to the
// join kernel if the kernel can run it, and otherwise to the term machine.
type dispatcher struct {
	context     *eval.Context
	machine     *machine.Machine
	machineOnly bool
	profiler    *profiler // nil unless the query asks for a profile

	kernel         *kernel.Kernel // nil until a call pattern needs it
	kernelFamilies []*eval.Family
}

// kernelPlan returns nil if the call pattern needs the term machine.
func (d *dispatcher) kernelPlan(pattern eval.CallPattern) *kernel.Plan {
	if d.machineOnly {
		return nil
	}
	if d.kernel == nil {
		d.kernel = kernel.New(d.context)
	}
	return kernel.PlanOf(d.context.Pool, pattern)
}

// Tabled implements eval.Dispatcher.
func (d *dispatcher) Tabled(family *eval.Family) eval.Execution {
	plan := d.kernelPlan(family.Pattern)
	d.profiler.recordChoice(family.Pattern, plan, plan != nil)
	if plan == nil {
		return eval.Execution{Runner: d.machine.Runner(family), Varying: family.Varying}
	}
	d.kernelFamilies = append(d.kernelFamilies, family)
	return eval.Execution{
		Runner:          d.kernel.Runner(family, plan),
		Varying:         plan.Varying,
		SubsumptionSafe: kernel.SubsumptionSafe(d.context.Pool, family.Pattern),
	}
}

// Untabled implements eval.Dispatcher.
func (d *dispatcher) Untabled(pattern eval.CallPattern) eval.StartStream {
	plan := d.kernelPlan(pattern)
	worthwhile := plan != nil && plan.Joins()
	d.profiler.recordChoice(pattern, plan, worthwhile)
	if !worthwhile {
		return nil
	}
	return d.kernel.Streamer(plan)
}

func (d *dispatcher) bytes() int64 {
	if d.kernel == nil {
		return 0
	}
	return d.kernel.Bytes()
}
