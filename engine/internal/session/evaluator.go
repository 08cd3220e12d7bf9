// Package session runs one query from start to end: it takes a snapshot, compiles
// the goal, connects the term machine and the join kernel, collects the answers,
// and offers the completed tables to the cache.
package session

import (
	"context"
	"sync"
	"sync/atomic"
	"time"

	"github.com/ddbd/ddbd/engine/internal/fixpoint"
	"github.com/ddbd/ddbd/engine/internal/machine"
	"github.com/ddbd/ddbd/engine/internal/mismatch"
	"github.com/ddbd/ddbd/engine/internal/schema"
	"github.com/ddbd/ddbd/internal/apitypes"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/meter"
	"github.com/ddbd/ddbd/storage"
	"github.com/ddbd/ddbd/tabling"
)

// Evaluator holds what the queries of one database share. Once its exported fields
// are set, it is safe for concurrent use.
type Evaluator struct {
	Store    *storage.Store
	Schema   *schema.Registry
	Builtins machine.Builtins
	// Tables caches the completed tables of the present, and PastTables those of past moments, which
	// would otherwise displace them. Both are nil if the cache is off.
	Tables, PastTables *tabling.Cache
	// Pages is nil if that cache is off.
	Pages *PageCache
	// QueryMemory bounds one query, and Memory all of them together.
	QueryMemory int64
	Memory      *meter.Budget
	// MachineOnly keeps Prolog predicates off the join kernel, and Planner turns parts of the
	// planner off or on, so that tests can compare their results.
	MachineOnly bool
	Planner     fixpoint.Options

	Counters Counters

	sampling     mismatch.Throttle
	sequenceLock sync.Mutex
	lastSequence uint64
}

// Counters add up the work of all queries that have ended.
type Counters struct {
	TablesCreated, TablesReused, DelayedNegations atomic.Int64
	// KernelTables counts those of the created tables that the join kernel evaluated.
	KernelTables atomic.Int64
	// CheckSteps is the work of checking writes against declarations, and WholeChecks counts the
	// constraints that were checked in whole.
	CheckSteps, WholeChecks atomic.Int64
}

// Request is a question. Its fields are those of engine.Query, which converts to it.
type Request struct {
	Goal          string
	Bindings      map[string]any
	Limit         int
	Assume        map[string][][]any
	Profile       bool
	Datalog       bool
	Now           time.Time
	AssumeDeleted map[string][][]any
	AsOf          *apitypes.Moment
	PageSize      int
	Cursor        string
}

// AnswerFunc receives the answers of a query one by one. An error ends the query.
type AnswerFunc = func(vars []string, answer apitypes.Answer) error

// Query answers a request. If each is not nil, it receives
// the answers and the returned Answers is empty.
func (e *Evaluator) Query(ctx context.Context, request Request, each AnswerFunc) (apitypes.Summary, Answers, error) {
	query := e.queryWhole
	if request.isPaged() {
		query = e.queryPage
	}
	summary, answers, err := query(ctx, request, each)
	if err != nil {
		return apitypes.Summary{}, Answers{}, err
	}
	if account := meter.AccountOf(ctx); account != nil {
		// The caller holds the result after the query has ended, so it stays on the account.
		if err := account.BookResult(answers.bytes + int64(len(summary.Output))); err != nil {
			return apitypes.Summary{}, Answers{}, fault.From(err)
		}
	}
	return summary, answers, nil
}

func (e *Evaluator) queryWhole(ctx context.Context, request Request, each AnswerFunc) (apitypes.Summary, Answers, error) {
	s := &session{request: request, each: each}
	err := s.run(ctx, e, s.solve)
	return s.summary, s.answers, err
}

// Plan runs a request without the cache of tables, discards its answers, and returns a summary
// with a profile. If the evaluation fails, the summary covers the work until then.
func (e *Evaluator) Plan(ctx context.Context, request Request) (apitypes.Summary, error) {
	request.Profile = true
	discard := func([]string, apitypes.Answer) error { return nil }
	s := &session{request: request, each: discard, planning: true}
	err := s.run(ctx, e, s.solve)
	return s.summary, err
}

// snapshot returns the latest revision and its sequence number. Dictionary ids are
// never reused, so an id read from one snapshot is valid in every snapshot with a
// higher number. Revisions cannot serve as that number, because a load extends the
// dictionary before it makes a revision.
func (e *Evaluator) snapshot() (_ *storage.Snapshot, sequence uint64, _ error) {
	e.sequenceLock.Lock()
	defer e.sequenceLock.Unlock()
	snapshot, err := e.Store.Snapshot()
	e.lastSequence++
	return snapshot, e.lastSequence, err
}
