package main

import (
	"context"
	"errors"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/internal/reply"
)

// A database is a server's, or a temporary one that holds files.
type database interface {
	answer(context.Context, engine.Query) (reply.Reply, error)
	Explain(context.Context, engine.Query, engine.ExplainOptions) (*engine.Explanation, error)
	Predicates(context.Context) ([]engine.Predicate, error)
}

// A question is a query, and what is wanted of it.
type question struct {
	engine.Query
	explain bool
	bounds  engine.ExplainOptions
	format  string
}

// An outcome needs its database no longer.
type outcome interface {
	show(out output) error
}

func (q question) ask(ctx context.Context, db database) (result outcome, err error) {
	if q.explain {
		var explanation *engine.Explanation
		explanation, err = db.Explain(ctx, q.Query, q.bounds)
		if err == nil && explanation.Truth == engine.False && q.format == "tree" {
			explanation.Warnings = append(explanation.Warnings, hyphenWarnings(q.Goal)...)
		}
		result = reasons{explanation, q.format}
	} else {
		var answered reply.Reply
		answered, err = db.answer(ctx, q.Query)
		if err == nil && answered.Count == 0 && q.format == "table" {
			answered.Warnings = append(answered.Warnings, hyphenWarnings(q.Goal)...)
		}
		result = answers{answered, q.format}
	}
	if err != nil {
		return nil, advise(ctx, db, locate(err, "query", strings.NewReader(q.Goal), true), q.Goal)
	}
	return result, nil
}

// askServer ends a command.
func (q question) askServer(command *cobra.Command, remote *serverFlags, flags *questionFlags) error {
	server, err := remote.connect()
	if err != nil {
		return err
	}
	server.QueryTimeout = flags.timeout
	result, err := q.ask(command.Context(), remoteDatabase{server})
	if err != nil {
		return failed(err)
	}
	return failed(result.show(outputOf(command)))
}

// askFiles ends a command. It closes its temporary database before the result is
// printed, so that a closed pipe can end the process as it does any other.
func (q question) askFiles(command *cobra.Command, reading *readingFlags, paths []string) error {
	files, err := reading.files(paths, classify)
	if err != nil {
		return err
	}
	settings, err := localSettings(command)
	if err != nil {
		return err
	}
	ask := func(ctx context.Context, stderr io.Writer) (outcome, error) {
		ctx, stop := untilInterrupted(ctx)
		defer stop()
		db, err := openLocal(ctx, settings, files, stderr)
		if err != nil {
			return nil, err
		}
		result, err := q.ask(ctx, db)
		return result, errors.Join(err, db.Close())
	}
	result, err := ask(command.Context(), command.ErrOrStderr())
	if err != nil {
		return failed(err)
	}
	return failed(result.show(outputOf(command)))
}
