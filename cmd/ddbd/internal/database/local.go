package database

import (
	"context"
	"errors"
	"io"
	"time"

	"github.com/ddbd/ddbd/cmd/ddbd/internal/load"
	"github.com/ddbd/ddbd/config"
	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/httpapi/client"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/meter"
	"github.com/ddbd/ddbd/internal/reply"
)

// A Local is a temporary database in this process. Like a server, it applies the configured
// answer limit and time limit to each query.
type Local struct {
	db       *engine.DB
	settings config.Config
}

// OpenLocal creates a temporary database and loads the files into it. It prints warnings to
// stderr. The caller must close the database.
func OpenLocal(ctx context.Context, settings config.Config, files []load.File, stderr io.Writer) (*Local, error) {
	db, err := engine.Open("", EngineOptions(settings))
	if err != nil {
		return nil, err
	}
	if err := load.Into(ctx, db, files, stderr); err != nil {
		return nil, errors.Join(err, db.Close())
	}
	return &Local{db, settings}, nil
}

// Close removes the database's temporary files.
func (l *Local) Close() error { return l.db.Close() }

// applyLimits gives the request the configured answer limit unless it has its own, and
// returns a context that ends at the configured time limit.
func (l *Local) applyLimits(ctx context.Context, request *engine.Query) (context.Context, context.CancelFunc) {
	if request.Limit == client.ServerLimit {
		request.Limit = l.settings.Query.Limit
	}
	timeout := l.settings.Query.Timeout
	cause := fault.New(fault.Timeout, "the query reached its time limit of %v (--timeout or query.timeout)", timeout)
	return context.WithTimeoutCause(ctx, timeout, cause)
}

// Query implements Database. The reply remains valid after Close.
func (l *Local) Query(ctx context.Context, request engine.Query) (reply.Reply, error) {
	ctx, cancel := l.applyLimits(ctx, &request)
	defer cancel()
	start := time.Now()
	result, err := l.db.Query(ctx, request)
	if err != nil {
		return reply.Reply{}, meter.WithCause(ctx, err)
	}
	return reply.Reply{Summary: result.Summary, Answers: result.Answers(), Elapsed: time.Since(start)}, nil
}

// Check implements Database.
func (l *Local) Check(ctx context.Context, request engine.Query, batch []map[string]any) (*engine.Checks, error) {
	ctx, cancel := l.applyLimits(ctx, &request)
	defer cancel()
	checks, err := l.db.Check(ctx, request, batch)
	return checks, meter.WithCause(ctx, err)
}

// Explain implements Database.
func (l *Local) Explain(ctx context.Context, request engine.Query, options engine.ExplainOptions) (*engine.Explanation, error) {
	ctx, cancel := l.applyLimits(ctx, &request)
	defer cancel()
	explanation, err := l.db.Explain(ctx, request, options)
	return explanation, meter.WithCause(ctx, err)
}

// Plan implements Database.
func (l *Local) Plan(ctx context.Context, request engine.Query) (*engine.Plan, error) {
	ctx, cancel := l.applyLimits(ctx, &request)
	defer cancel()
	plan, err := l.db.Plan(ctx, request)
	if err == nil && plan.Stopped != nil {
		plan.Stopped = fault.From(meter.WithCause(ctx, plan.Stopped))
	}
	return plan, meter.WithCause(ctx, err)
}

// Predicates implements Database.
func (l *Local) Predicates(ctx context.Context) ([]engine.Predicate, error) {
	return l.db.Predicates(ctx)
}
