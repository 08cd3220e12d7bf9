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
	"github.com/ddbd/ddbd/internal/apitypes"
	"github.com/ddbd/ddbd/internal/exception"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/meter"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/tabling"
)

// session is the state of one query. It is for one goroutine.
type session struct {
	*View   // with what the request assumes
	request Request
	each    AnswerFunc // nil if the answers are to be kept
	// planning says that the caller wants the plans and not the answers.
	planning bool
	// account books the query's memory, unless its context brings an account of its own.
	account meter.Account

	// prepare sets these.
	given      []string // the names in request.Bindings, sorted
	compiled   *compile.Query
	context    *eval.Context
	machine    *machine.Machine
	dispatcher dispatcher

	// Evaluation sets these.
	solutions *machine.Solutions
	explainer *explain.Explainer
	summary   apitypes.Summary
	answers   Answers
	sortKeys  *sortKeys // nil unless the answers are to be sorted by the keys of order_by/2
	// bindings has the values of the variables in given.
	bindings []value.Word
	// hasSubstance records that some answer has neither a 0 nor an empty list.
	hasSubstance bool
	// interrupted records that a limit stopped optional work at an arbitrary point.
	interrupted bool
}

// run prepares the query on a new snapshot, calls evaluate, and cleans up. The
// error is nil or a *fault.Error.
func (s *session) run(ctx context.Context, e *Evaluator, evaluate func() error) error {
	if s.request.isPaged() {
		return fault.New(fault.BadRequest, "only the answers of a query come in pages; leave out the page size and the cursor")
	}
	defer s.account.Close()
	return e.Read(ctx, s.request.AsOf, s.request.Now, func(view *View) error {
		if err := s.prepareRequest(ctx, view); err != nil {
			return err
		}
		return s.finish(fault.Guard(evaluate))
	})
}

// prepareRequest adds what the request assumes to a View, and prepares the request's goal on that.
func (s *session) prepareRequest(ctx context.Context, view *View) (err error) {
	if s.request.Limit < 0 {
		return fault.New(fault.BadRequest, "the limit is %d; it must be 0, for none, or more", s.request.Limit)
	}
	s.View, err = view.assumingFor(ctx, s.request)
	if err != nil {
		return err
	}
	rules, err := s.Rules()
	if err != nil {
		return err
	}
	limits := s.newMeter(ctx)
	s.given = slices.Sorted(maps.Keys(s.request.Bindings))
	compiled, err := rules.Compile(s.Pool, limits, s.sequence, s.request.Goal, s.given, s.request.Datalog)
	if err == nil && s.request.isPaged() {
		compiled, err = s.compileOrdered(ctx, compiled, limits)
	}
	if err == nil {
		s.prepare(compiled, limits)
	}
	return err
}

// assumingFor returns a View with what a request assumes.
func (v *View) assumingFor(ctx context.Context, request Request) (*View, error) {
	var converter facts.Converter
	deleted, err := converter.Convert("assume deleted for", request.AssumeDeleted)
	if err != nil {
		return nil, err
	}
	inserted, err := converter.Convert("assume for", request.Assume)
	if err != nil {
		return nil, err
	}
	return v.Assuming(ctx, deleted, inserted)
}

func (s *session) newMeter(ctx context.Context) *meter.Meter {
	limits := meter.New(ctx, s.evaluator.QueryMemory, s.bytes)
	limits.Share(s.evaluator.Memory, cmp.Or(meter.AccountOf(ctx), &s.account))
	return limits
}

// prepare creates the machine that will run a compiled query.
func (s *session) prepare(compiled *compile.Query, limits *meter.Meter) {
	e := s.evaluator
	tables := e.Tables
	if s.isPast {
		tables = e.PastTables
	}
	var cache *tabling.View
	if tables != nil && !s.planning && !s.isPending {
		cache = tables.At(s.sequence)
	}
	s.compiled = compiled
	s.context = eval.New(s.Snapshot, s.Pool, limits, cache, compiled.NewRunUnit(), &s.dispatcher)
	s.context.Clock = eval.NewClock(s.Now)
	s.context.Assumptions = s.assumptions
	s.machine = machine.New(s.context, e.Builtins)
	s.dispatcher = dispatcher{evaluator: e, context: s.context, machine: s.machine}
	if s.request.Profile {
		s.dispatcher.profiler = newProfiler(s.context)
	}
	s.summary = apitypes.Summary{
		Truth: apitypes.False, Revision: s.Snapshot.Revision(),
		Vars: slices.Clone(compiled.Vars), Warnings: slices.Clone(compiled.Warnings),
	}
}

// finish takes the error that ended the evaluation, and returns the error for the
// caller. It offers the completed tables to the cache, unless a limit or a fault
// stopped the evaluation at an arbitrary point.
func (s *session) finish(err error) error {
	s.recordCounts()
	s.summary.Warnings = append(s.summary.Warnings, s.context.Warnings...)
	if profiler := s.dispatcher.profiler; profiler != nil && (err == nil || s.planning) {
		s.summary.Profile = profiler.report(s.dispatcher.whole)
	}
	var thrown *exception.Exception
	if (err == nil || errors.As(err, &thrown)) && !s.interrupted {
		s.shareTables()
	}
	if err != nil {
		return s.describeFailure(err)
	}
	if s.interrupted {
		return nil
	}
	s.diagnoseEmpty()
	return nil
}

// shareTables offers the completed tables to the cache, unless evaluating them gave a warning that a
// later query would then miss.
func (s *session) shareTables() {
	if len(s.context.Warnings) == 0 {
		s.context.Space.Publish()
	}
}

// describeFailure turns the error that ended an evaluation into one for the user.
func (s *session) describeFailure(err error) error {
	var thrown *exception.Exception
	if errors.As(err, &thrown) {
		return thrown.Fault()
	}
	return s.diagnoseLimit(err)
}

// bytes estimates the memory that the query holds.
func (s *session) bytes() int64 {
	if s.machine == nil {
		return 0 // the query is still being compiled
	}
	bytes := s.context.Bytes() + s.machine.Bytes() + s.dispatcher.bytes() + s.answers.bytes + s.assumedBytes
	if s.solutions != nil {
		bytes += s.solutions.Bytes()
	}
	if s.sortKeys != nil {
		bytes += s.sortKeys.bytes()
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
