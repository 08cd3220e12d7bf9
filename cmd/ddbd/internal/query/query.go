// Package query runs one query or explanation for a command or the REPL, and adds locations
// and hints to its errors.
package query

import (
	"context"
	"errors"
	"io"

	"github.com/ddbd/ddbd/cmd/ddbd/internal/database"
	"github.com/ddbd/ddbd/cmd/ddbd/internal/diagnostic"
	"github.com/ddbd/ddbd/cmd/ddbd/internal/hint"
	"github.com/ddbd/ddbd/cmd/ddbd/internal/load"
	"github.com/ddbd/ddbd/cmd/ddbd/internal/output"
	"github.com/ddbd/ddbd/cmd/ddbd/internal/signals"
	"github.com/ddbd/ddbd/config"
	"github.com/ddbd/ddbd/engine"
)

// A Request is a query, with what the user wants to see of it.
type Request struct {
	Query engine.Query
	// Explain asks for an explanation instead of answers. ExplainOptions limits its size.
	Explain        bool
	ExplainOptions engine.ExplainOptions
	// Format is one of output.ExplanationFormats if Explain is set, and otherwise one of
	// output.AnswerFormats.
	Format string
}

// Run sends the request to db.
func (r Request) Run(ctx context.Context, db database.Database) (output.Result, error) {
	run := r.answer
	if r.Explain {
		run = r.explain
	}
	result, err := run(ctx, db)
	if err != nil {
		located := diagnostic.InSource(err, "query", r.Query.Goal)
		return nil, hint.ForGoal(ctx, db, located, r.Query.Goal)
	}
	return result, nil
}

// RunOnFiles runs the request on a temporary database that holds the files. It removes the
// database before it returns, even after a signal. The caller can therefore print the result
// with default signal handling, under which a closed pipe ends the process.
func (r Request) RunOnFiles(ctx context.Context, settings config.Config, files []load.File, stderr io.Writer) (output.Result, error) {
	ctx, stop := signals.UntilInterrupted(ctx)
	defer stop()
	db, err := database.OpenLocal(ctx, settings, files, stderr)
	if err != nil {
		return nil, err
	}
	result, err := r.Run(ctx, db)
	return result, errors.Join(err, db.Close())
}

func (r Request) answer(ctx context.Context, db database.Database) (output.Result, error) {
	answers, err := db.Query(ctx, r.Query)
	if err != nil {
		return nil, err
	}
	if answers.Count == 0 && r.Format == "table" {
		answers.Warnings = append(answers.Warnings, hint.HyphenWarnings(r.Query.Goal)...)
	}
	return output.Answers{Reply: answers, Format: r.Format}, nil
}

func (r Request) explain(ctx context.Context, db database.Database) (output.Result, error) {
	explanation, err := db.Explain(ctx, r.Query, r.ExplainOptions)
	if err != nil {
		return nil, err
	}
	if explanation.Truth == engine.False && r.Format == "tree" {
		explanation.Warnings = append(explanation.Warnings, hint.HyphenWarnings(r.Query.Goal)...)
	}
	return output.Explanation{Reply: explanation, Format: r.Format}, nil
}
