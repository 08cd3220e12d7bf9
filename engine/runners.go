package engine

import (
	"github.com/ddbd/ddbd/engine/internal/eval"
	"github.com/ddbd/ddbd/engine/internal/kernel"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/tabling"
)

// plan returns the join kernel's plan for a shape of call, or nil.
func (r *run) plan(shape eval.Shape) *kernel.Plan {
	if r.db.machineOnly {
		return nil
	}
	if r.kernel == nil {
		r.kernel = kernel.New(r.context)
	}
	return kernel.PlanOf(r.context.Pool, shape)
}

// newRunner gives a family to the join kernel if that can run it.
func (r *run) newRunner(f *eval.Family) tabling.Runner {
	plan := r.plan(f.Shape)
	r.profiler.planned(f.Shape, plan, plan != nil)
	if plan == nil {
		return r.machine.Runner(f)
	}
	f.Varying, f.Steady = plan.Varying, kernel.Steady(r.context.Pool, f.Shape)
	r.onKernel = append(r.onKernel, f)
	return r.kernel.Runner(f, plan)
}

func (r *run) newStreamer(shape eval.Shape) func([]value.Word) eval.Stream {
	plan := r.plan(shape)
	joins := plan != nil && plan.Joins()
	if r.profiler.planned(shape, plan, joins); joins {
		return r.kernel.Streamer(plan)
	}
	return nil
}
