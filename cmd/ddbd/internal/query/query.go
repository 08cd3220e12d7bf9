// Package query runs one query, explanation or plan for a command or the REPL, and adds
// locations and hints to its errors.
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
	// Plan asks for the plans instead of answers.
	Plan bool
	// Check asks whether the goal holds, for each entry of Batch unless that is nil.
	Check bool
	Batch []map[string]any
	// Format is one of output.ExplanationFormats if Explain is set, one of output.PlanFormats if
	// Plan is set, one of output.CheckFormats if Check is set, and otherwise one of output.AnswerFormats.
	Format string
	// DatalogChosen says that the user has set Query.Datalog, so that files must not change it.
	DatalogChosen bool
}

// ForFiles returns the request with Query.Datalog turned on if one of the files is a .dl file,
// unless the user has chosen otherwise.
func (r Request) ForFiles(files []load.File) Request {
	if !r.DatalogChosen && load.AnyDatalog(files) {
		r.Query.Datalog = true
	}
	return r
}

// Run sends the request to db.
func (r Request) Run(ctx context.Context, db database.Database) (output.Result, error) {
	run := r.answer
	switch {
	case r.Explain:
		run = r.explain
	case r.Plan:
		run = r.plan
	case r.Check:
		run = r.check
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
	result, err := r.ForFiles(files).Run(ctx, db)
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
	if explanation.Truth == engine.False && (r.Format == "tree" || r.Format == "full") {
		explanation.Warnings = append(explanation.Warnings, hint.HyphenWarnings(r.Query.Goal)...)
	}
	return output.Explanation{Reply: explanation, Format: r.Format}, nil
}

func (r Request) check(ctx context.Context, db database.Database) (output.Result, error) {
	r.Query.Limit = max(r.Query.Limit, 0) // the setting query.limit does not apply
	checks, err := db.Check(ctx, r.Query, r.Batch)
	if err != nil {
		return nil, err
	}
	return output.Checks{Reply: checks, Format: r.Format}, nil
}

func (r Request) plan(ctx context.Context, db database.Database) (output.Result, error) {
	plan, err := db.Plan(ctx, r.Query)
	if err != nil {
		return nil, err
	}
	return output.Plan{Reply: plan, Format: r.Format}, nil
}
