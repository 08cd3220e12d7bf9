package engine

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"

	"github.com/ddbd/ddbd/engine/internal/compile"
	"github.com/ddbd/ddbd/engine/internal/eval"
	"github.com/ddbd/ddbd/engine/internal/kernel"
	"github.com/ddbd/ddbd/engine/internal/machine"
	"github.com/ddbd/ddbd/internal/exception"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/meter"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/storage"
	"github.com/ddbd/ddbd/tabling"
)

// run is the evaluation of one query.
type run struct {
	db    *DB
	query Query
	given []string // the names in query.Bindings

	rules     *linkedRules
	context   *eval.Context
	machine   *machine.Machine
	kernel    *kernel.Kernel
	onKernel  []*eval.Family
	solutions *machine.Solutions

	result      *Result
	resultBytes int64
	// each, if not nil, takes the answers in place of the result.
	each func(vars []string, answer Answer) error
	// account books the query's memory, unless its context brings another.
	account meter.Account

	profiler *profiler // nil unless the query asks for a profile
	// extraBytes, if not nil, is memory that the caller holds on the query's behalf.
	extraBytes func() int64
}

// newRun checks a query. The caller must release the run.
func (db *DB) newRun(query Query) (*run, error) {
	if query.Limit < 0 {
		return nil, fault.New(fault.BadRequest, "the limit is %d; it must be 0, for none, or more", query.Limit)
	}
	return &run{db: db, query: query, given: slices.Sorted(maps.Keys(query.Bindings))}, nil
}

func (r *run) answer(ctx context.Context, snapshot *storage.Snapshot, turn uint64) error {
	compiled, err := r.prepare(ctx, snapshot, turn)
	if err != nil {
		return err
	}
	if err := r.finish(fault.Guard(func() error { return r.solve(compiled) })); err != nil {
		return err
	}
	if account := meter.AccountOf(ctx); account != nil {
		return account.Keep(r.resultBytes + int64(len(r.result.Output)))
	}
	return nil
}

// release gives the query's memory back to the other queries.
func (r *run) release() { r.account.Close() }

// prepare compiles the query and makes what runs it.
func (r *run) prepare(ctx context.Context, snapshot *storage.Snapshot, turn uint64) (*compile.Query, error) {
	if err := meter.Stopped(ctx); err != nil {
		return nil, err
	}
	assumed, err := toAssumed(r.query.Assume)
	if err != nil {
		return nil, err
	}
	if r.rules, err = r.db.rulesAssuming(ctx, snapshot, assumed); err != nil {
		return nil, err
	}
	pool, limits := value.NewPool(snapshot), meter.New(ctx, r.db.queryMemory, r.bytes)
	limits.Share(r.db.memory, cmp.Or(meter.AccountOf(ctx), &r.account))
	compiled, err := r.rules.compile(pool, limits, turn, r.query.Goal, r.given)
	if err != nil {
		return nil, err
	}
	var cache *tabling.View
	if r.db.tables != nil {
		cache = r.db.tables.At(turn)
	}
	r.context = eval.New(snapshot, pool, limits, cache, compiled.Run())
	r.context.NewRunner, r.context.NewStreamer = r.newRunner, r.newStreamer
	r.machine = machine.New(r.context, r.db.builtins)
	r.result = &Result{Summary: Summary{
		Truth: False, Vars: slices.Clone(compiled.Vars), Revision: snapshot.Revision(), Warnings: slices.Clone(compiled.Warnings),
	}}
	if r.query.Profile {
		r.startProfile()
	}
	for _, facts := range assumed {
		r.context.Assume(facts.Relation, facts.Rows)
	}
	return compiled, nil
}

// finish counts what was evaluated and shares it. It takes and returns the error that ended the evaluation.
func (r *run) finish(err error) error {
	r.count()
	var thrown *exception.Exception
	if err != nil && !errors.As(err, &thrown) {
		return r.advise(err) // it was cut off at an arbitrary point, so nothing is shared
	}
	if r.profiler != nil {
		r.result.Profile = r.profiler.report()
	}
	r.context.Space.Publish()
	if thrown != nil {
		return thrown.Fault()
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
	if r.extraBytes != nil {
		bytes += r.extraBytes()
	}
	return bytes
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
