package engine

import (
	"context"
	"errors"
	"slices"

	"github.com/ddbd/ddbd/engine/internal/compile"
	"github.com/ddbd/ddbd/engine/internal/eval"
	"github.com/ddbd/ddbd/engine/internal/kernel"
	"github.com/ddbd/ddbd/engine/internal/machine"
	"github.com/ddbd/ddbd/internal/exception"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/meter"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/storage"
	"github.com/ddbd/ddbd/tabling"
)

// run is the evaluation of one query.
type run struct {
	db    *DB
	query Query
	given []string // the names in query.Bindings

	context   *eval.Context
	machine   *machine.Machine
	kernel    *kernel.Kernel
	onKernel  []*eval.Family
	solutions *machine.Solutions

	result      *Result
	resultBytes int64
}

func (r *run) answer(ctx context.Context, snapshot *storage.Snapshot, turn uint64) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	rules, err := r.db.rulesAt(snapshot)
	if err != nil {
		return err
	}
	pool, limits := value.NewPool(snapshot), meter.New(ctx, r.db.queryMemory, r.bytes)
	compiled, err := rules.compile(pool, limits, turn, r.query.Goal, r.given)
	if err != nil {
		return err
	}
	var cache *tabling.View
	if r.db.tables != nil {
		cache = r.db.tables.At(turn)
	}
	r.context = eval.New(snapshot, pool, limits, cache, compiled.Run())
	r.context.NewRunner, r.context.NewStreamer = r.newRunner, r.newStreamer
	r.machine = machine.New(r.context, r.db.builtins)
	r.result = &Result{Truth: False, Vars: slices.Clone(compiled.Vars), Revision: snapshot.Revision(), Warnings: slices.Clone(compiled.Warnings)}

	err = fault.Guard(func() error { return r.solve(compiled) })
	r.count()
	var thrown *exception.Exception
	if err != nil && !errors.As(err, &thrown) {
		return r.advise(err) // it was cut off at an arbitrary point, so nothing is shared
	}
	r.context.Space.Publish()
	if thrown != nil {
		return thrown.Fault()
	}
	return nil
}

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
	if plan == nil {
		return r.machine.Runner(f)
	}
	f.Varying, f.Steady = plan.Varying, kernel.Steady(r.context.Pool, f.Shape)
	r.onKernel = append(r.onKernel, f)
	return r.kernel.Runner(f, plan)
}

func (r *run) newStreamer(shape eval.Shape) func([]value.Word) eval.Stream {
	if plan := r.plan(shape); plan != nil && plan.Joins() {
		return r.kernel.Streamer(plan)
	}
	return nil
}

func (r *run) bytes() int64 {
	if r.machine == nil {
		return 0 // the query is being compiled
	}
	bytes := r.context.Bytes() + r.machine.Bytes() + r.resultBytes
	if r.kernel != nil {
		bytes += r.kernel.Bytes()
	}
	if r.solutions != nil {
		bytes += r.solutions.Bytes()
	}
	return bytes
}

func (r *run) solve(compiled *compile.Query) error {
	var args []value.Word
	for _, name := range r.given {
		t, err := toTerm(r.query.Bindings[name])
		if err != nil {
			return fault.New(fault.From(err).Code, "the binding of %s: %w", name, err)
		}
		args = append(args, r.context.Pool.Intern(t))
	}
	for range compiled.Vars {
		args = append(args, r.context.NewVar())
	}
	reported := args[len(r.given):]
	r.solutions = r.machine.NewSolutions(len(reported))
	left, err := r.machine.Solve(compiled.Predicate, args, func() (more bool, err error) {
		fresh, err := r.solutions.Add(reported)
		if fresh == nil {
			return true, err
		}
		r.add(fresh, value.Nil)
		r.result.Truth, r.result.trueCount = True, r.result.Count
		// With no variables there can be no other answer. Only more output could be missed.
		settled := len(reported) == 0 && len(r.machine.Output()) == 0
		return !settled && !r.full(), nil
	})
	if err != nil {
		return err
	}
	r.solutions.End()
	for !r.full() && r.solutions.HasUndefined() {
		r.add(r.solutions.NextUndefined())
	}
	if r.result.Count > 0 && r.result.Truth == False {
		r.result.Truth = Undefined
	}
	r.result.Truncated = len(reported) > 0 && (left || r.solutions.HasUndefined())
	r.result.Output = string(r.machine.Output())
	return nil
}

func (r *run) full() bool { return r.query.Limit > 0 && r.result.Count == r.query.Limit }

// add puts a frozen solution into the result.
func (r *run) add(row []value.Word, delays value.Word) {
	exporter, last := r.context.NewExporter(), len(row)-1
	for _, w := range row[:last] {
		r.result.values = append(r.result.values, exporter.Term(w))
	}
	if row[last] != value.Nil || delays != value.Nil {
		if r.result.notes == nil {
			r.result.notes = map[int]answerNotes{}
		}
		notes := answerNotes{constraints: texts(exporter, row[last]), delays: texts(exporter, delays)}
		slices.Reverse(notes.delays)
		r.result.notes[r.result.Count] = notes
	}
	r.result.Count++
	r.resultBytes += exporter.Bytes()
}

// texts returns the distinct members of a list as source text.
func texts(exporter *heap.Exporter, list value.Word) []string {
	items, _ := term.Items(exporter.Term(list))
	var texts []string
	seen := map[string]bool{}
	for _, item := range items {
		if text := syntax.Quoted(item); !seen[text] {
			seen[text], texts = true, append(texts, text)
		}
	}
	return texts
}

func (r *run) count() {
	counts := r.context.Space.Counts()
	r.result.Stats = QueryStats{TablesCreated: counts.Created, TablesReused: counts.Reused}
	r.db.tablesCreated.Add(int64(counts.Created))
	r.db.tablesReused.Add(int64(counts.Reused))
	r.db.delayedNegations.Add(int64(counts.Delayed))
	for _, f := range r.onKernel {
		r.db.kernelTables.Add(int64(f.Created()))
	}
}

// advise adds to the error of a limit what is likely to have run into it.
func (r *run) advise(err error) error {
	f := fault.From(err)
	if f.Code != fault.Timeout && f.Code != fault.Resource {
		return f
	}
	looping, calls := r.machine.Recursion()
	largest, size := r.context.Largest()
	const negligible = 1000
	switch {
	case max(calls, size) < negligible:
		return f
	case calls >= size:
		return fault.New(f.Code, "%w; %s is not tabled, so if it loops, declare :- table %[2]s.", f, looping.Indicator)
	case largest.Automatic:
		return fault.New(f.Code, "%w; the tables of %s grew most. It is tabled because it is recursive; "+
			"if its answers have no end, declare :- untabled %[2]s.", f, largest.Indicator)
	}
	return fault.New(f.Code, "%w; the tables of %s grew most", f, largest.Describe())
}
