package main

import (
	"context"
	"errors"
	"io"
	"time"

	"github.com/spf13/cobra"

	"github.com/ddbd/ddbd/config"
	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/httpapi/client"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/meter"
	"github.com/ddbd/ddbd/internal/reply"
)

// A localDatabase is a temporary one, which sets the limits on a query as a server would.
type localDatabase struct {
	*engine.DB
	settings config.Config
}

func localSettings(command *cobra.Command) (config.Config, error) {
	return loadSettings(command, "", map[string]string{"limit": "query.limit", "timeout": "query.timeout"})
}

func openLocal(ctx context.Context, settings config.Config, files []file, stderr io.Writer) (localDatabase, error) {
	db, err := engine.Open("", engineOptions(settings))
	if err != nil {
		return localDatabase{}, err
	}
	if err := loadFiles(ctx, db, files, stderr); err != nil {
		return localDatabase{}, errors.Join(err, db.Close())
	}
	return localDatabase{db, settings}, nil
}

func (db localDatabase) bound(ctx context.Context, query *engine.Query) (context.Context, context.CancelFunc) {
	if query.Limit == client.ServerLimit {
		query.Limit = db.settings.Query.Limit
	}
	limit := db.settings.Query.Timeout
	return context.WithTimeoutCause(ctx, limit, fault.New(fault.Timeout, "the query reached its time limit of %v (--timeout or query.timeout)", limit))
}

func (db localDatabase) answer(ctx context.Context, query engine.Query) (reply.Reply, error) {
	ctx, cancel := db.bound(ctx, &query)
	defer cancel()
	start := time.Now()
	r, err := db.Query(ctx, query)
	if err != nil {
		return reply.Reply{}, meter.WithCause(ctx, err)
	}
	return reply.Reply{Summary: r.Summary, Answers: r.Answers(), Elapsed: time.Since(start)}, nil
}

func (db localDatabase) Explain(ctx context.Context, query engine.Query, options engine.ExplainOptions) (*engine.Explanation, error) {
	ctx, cancel := db.bound(ctx, &query)
	defer cancel()
	explanation, err := db.DB.Explain(ctx, query, options)
	return explanation, meter.WithCause(ctx, err)
}
