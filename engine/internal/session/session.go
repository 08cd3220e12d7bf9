package session

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"

	"github.com/ddbd/ddbd/engine/internal/compile"
	"github.com/ddbd/ddbd/engine/internal/eval"
	"github.com/ddbd/ddbd/engine/internal/explain"
	"github.com/ddbd/ddbd/engine/internal/facts"
	"github.com/ddbd/ddbd/engine/internal/machine"
	"github.com/ddbd/ddbd/engine/internal/schema"
	"github.com/ddbd/ddbd/internal/apitypes"
	"github.com/ddbd/ddbd/internal/exception"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/isotime"
	"github.com/ddbd/ddbd/internal/meter"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/storage"
	"github.com/ddbd/ddbd/tabling"
)

// session is the state of one query. It is for one goroutine.
type session struct {
	evaluator *Evaluator
	request   Request
	each      AnswerFunc // nil if the answers are to be kept
	// planning says that the caller wants the plans and not the answers.
	planning bool
	// account books the query's memory, unless its context brings an account of its own.
	account meter.Account

	// prepare sets these.
	snapshot   *storage.Snapshot
	sequence   uint64   // the number of the snapshot
	given      []string // the names in request.Bindings, sorted
	rules      *schema.Rules
	compiled   *compile.Query
	context    *eval.Context
	machine    *machine.Machine
	dispatcher dispatcher

	// Evaluation sets these.
	solutions *machine.Solutions
	explainer *explain.Explainer
	summary   apitypes.Summary
	answers   Answers
	// bindings has the values of the variables in given.
	bindings []value.Word
	// hasSubstance records that some answer has neither a 0 nor an empty list.
	hasSubstance bool
	// interrupted records that a limit stopped optional work at an arbitrary point.
	interrupted bool
}

// run prepares the query on a new snapshot, calls evaluate, and cleans up. The
// error is nil or a *fault.Error.
func (s *session) run(ctx context.Context, evaluate func() error) error {
	if s.request.Limit < 0 {
		return fault.New(fault.BadRequest, "the limit is %d; it must be 0, for none, or more", s.request.Limit)
	}
	if !isotime.InRange(s.request.Now.UTC()) {
		return fault.New(fault.BadRequest, "now is %s; it must be in the years 0 to 9999", s.request.Now)
	}
	defer s.account.Close()
	snapshot, sequence, err := s.evaluator.snapshot()
	if err != nil {
		return fault.From(err)
	}
	defer snapshot.Close()
	s.snapshot = snapshot
	err = fault.Guard(func() error {
		if err := s.prepare(ctx, sequence); err != nil {
			return err
		}
		return s.finish(fault.Guard(evaluate))
	})
	if err != nil {
		return fault.From(err)
	}
	return nil
}

// prepare compiles the query, and creates the machine that will run it.
func (s *session) prepare(ctx context.Context, sequence uint64) error {
	if err := meter.Stopped(ctx); err != nil {
		return err
	}
	e := s.evaluator
	s.sequence = sequence
	assumed, err := new(facts.Converter).Convert("assume for", s.request.Assume)
	if err != nil {
		return err
	}
	s.rules, err = e.Schema.Assuming(ctx, s.snapshot, assumed)
	if err != nil {
		return err
	}
	pool := value.NewPool(s.snapshot)
	limits := meter.New(ctx, e.QueryMemory, s.bytes)
	limits.Share(e.Memory, cmp.Or(meter.AccountOf(ctx), &s.account))
	s.given = slices.Sorted(maps.Keys(s.request.Bindings))
	s.compiled, err = s.rules.Compile(pool, limits, sequence, s.request.Goal, s.given, s.request.Datalog)
	if err != nil {
		return err
	}

	var cache *tabling.View
	if e.Tables != nil && !s.planning {
		cache = e.Tables.At(sequence)
	}
	s.context = eval.New(s.snapshot, pool, limits, cache, s.compiled.NewRunUnit(), &s.dispatcher)
	s.context.Clock = eval.NewClock(s.request.Now)
	s.machine = machine.New(s.context, e.Builtins)
	s.dispatcher = dispatcher{evaluator: e, context: s.context, machine: s.machine}
	if s.request.Profile {
		s.dispatcher.profiler = newProfiler(s.context)
	}
	s.summary = apitypes.Summary{
		Truth: apitypes.False, Revision: s.snapshot.Revision(),
		Vars: slices.Clone(s.compiled.Vars), Warnings: slices.Clone(s.compiled.Warnings),
	}
	for _, relation := range assumed {
		s.context.Assume(relation.Relation, relation.Rows)
	}
	return nil
}

// finish takes the error that ended the evaluation, and returns the error for the
// caller. It offers the completed tables to the cache, unless a limit or a fault
// stopped the evaluation at an arbitrary point.
func (s *session) finish(err error) error {
	s.recordCounts()
	s.summary.Warnings = append(s.summary.Warnings, s.context.Warnings...)
	var thrown *exception.Exception
	if profiler := s.dispatcher.profiler; profiler != nil && (err == nil || s.planning) {
		s.summary.Profile = profiler.report(s.dispatcher.whole)
	}
	if err != nil && !errors.As(err, &thrown) {
		return s.diagnoseLimit(err)
	}
	if s.interrupted {
		return nil
	}
	if len(s.context.Warnings) == 0 {
		s.context.Space.Publish()
	}
	if thrown != nil {
		return thrown.Fault()
	}
	s.diagnoseEmpty()
	return nil
}

// bytes estimates the memory that the query holds.
func (s *session) bytes() int64 {
	if s.machine == nil {
		return 0 // the query is still being compiled
	}
	bytes := s.context.Bytes() + s.machine.Bytes() + s.dispatcher.bytes() + s.answers.bytes
	if s.solutions != nil {
		bytes += s.solutions.Bytes()
	}
	if s.explainer != nil {
		bytes += s.explainer.Bytes()
	}
	return bytes
}

func (s *session) recordCounts() {
	counts := s.context.Space.Counts()
	s.summary.Stats = apitypes.QueryStats{TablesCreated: counts.Created, TablesReused: counts.Reused}
	totals := &s.evaluator.Counters
	totals.TablesCreated.Add(int64(counts.Created))
	totals.TablesReused.Add(int64(counts.Reused))
	totals.DelayedNegations.Add(int64(counts.Delayed))
	for _, family := range s.dispatcher.kernelFamilies {
		totals.KernelTables.Add(int64(family.Created()))
	}
}
