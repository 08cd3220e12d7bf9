package ruletest

import (
	"context"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"

	"github.com/ddbd/ddbd/cmd/ddbd/internal/database"
	"github.com/ddbd/ddbd/cmd/ddbd/internal/diagnostic"
	"github.com/ddbd/ddbd/cmd/ddbd/internal/hint"
	"github.com/ddbd/ddbd/cmd/ddbd/internal/load"
	"github.com/ddbd/ddbd/cmd/ddbd/internal/output"
	"github.com/ddbd/ddbd/cmd/ddbd/internal/signals"
	"github.com/ddbd/ddbd/config"
	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/internal/term"
)

// Run loads the files into a temporary database, and runs their tests. It prints warnings to
// stderr. A test that fails is not an error; having no test is. Like query.Request.RunOnFiles, Run
// removes the database before it returns, even after a signal.
func Run(ctx context.Context, settings config.Config, files []load.File, stderr io.Writer) (_ Report, err error) {
	ctx, stop := signals.UntilInterrupted(ctx)
	defer stop()
	db, err := database.OpenLocal(ctx, settings, files, stderr)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, db.Close()) }()
	tests, mentioned, err := readTests(files)
	if err != nil {
		return nil, err
	}
	if len(tests) == 0 {
		return nil, errors.New("there is no test in these files; write one in a program, as in :- test(ana_reads, may_read(ana, plan), [truth(true)])")
	}
	predicates, err := db.Predicates(ctx)
	if err != nil {
		return nil, err
	}
	for _, predicate := range predicates {
		mentioned[term.Indicator{Name: term.Atom(predicate.Name), Arity: predicate.Arity}] = true
	}
	var report Report
	for _, t := range tests {
		r := run{test: t, db: db, known: mentioned}
		if err := r.check(ctx); err != nil {
			r.printf("error: %v", withoutPosition(err))
		}
		if ctx.Err() != nil {
			return nil, fmt.Errorf("%s: the test was interrupted", t.place)
		}
		diagnostic.PrintWarnings(stderr, t.place, r.warnings)
		report = append(report, outcome{place: t.place, name: t.name, failure: r.failure.String()})
	}
	return report, nil
}

// A run is the state of one test while it runs.
type run struct {
	*test
	db database.Database
	// known has the predicates that exist, and all that a rule or a test's goal might call.
	known nameSet
	// failure says what is wrong. The test has passed if it stays empty.
	failure  strings.Builder
	warnings []string
}

func (r *run) printf(format string, args ...any) { fmt.Fprintf(&r.failure, format+"\n", args...) }

// check runs the test, and describes in r.failure how the result differs from what is expected.
// It looks for every answer, so that an error after the first is not missed.
func (r *run) check(ctx context.Context) error {
	if r.malformed != nil {
		return r.malformed
	}
	r.warnOfUnreadFacts()
	if err := r.checkDeletions(ctx); err != nil {
		return err
	}
	result, err := r.db.Query(ctx, r.query)
	if err != nil {
		return hint.ForGoal(ctx, r.db, withoutPosition(err), r.query.Goal)
	}
	r.warnings = append(r.warnings, result.Warnings...)
	if result.Truth == engine.False {
		r.warnings = append(r.warnings, hint.HyphenWarnings(r.query.Goal)...)
	}
	if r.template != nil {
		return r.checkAnswers(ctx, result)
	}
	if result.Truth != r.truth {
		r.printf("goal:     %s\nexpected: %s\nfound:    %s\n", r.query.Goal, r.truth, result.Truth)
		r.explain(ctx, result.Truth, r.query)
	}
	return nil
}

// explain adds to the failure the explanation of the first of the queries that has the truth value.
func (r *run) explain(ctx context.Context, truth engine.Truth, queries ...engine.Query) {
	problem := errors.New("the goal has another result when it is run again")
	for _, query := range queries {
		query.Limit = 1
		explanation, err := r.db.Explain(ctx, query, engine.ExplainOptions{})
		if err == nil && explanation.Truth == truth {
			explanation.Truncated = false
			to := output.Printer{Stdout: &r.failure, Stderr: io.Discard, FullTreeSyntax: "ddbd explain --format full"}
			err = output.Explanation{Reply: explanation, Format: "tree"}.Print(ctx, to)
			if err == nil {
				return
			}
		}
		if err != nil {
			problem = err
		}
	}
	r.printf("there is no explanation: %v", withoutPosition(problem))
}

var leadingPosition = regexp.MustCompile(`^line \d+, column \d+: `)

// withoutPosition removes the position from an error about a goal or a fact. It refers to the text
// that was made for the query, and not to the file.
func withoutPosition(err error) error {
	located, ok := errors.AsType[*engine.Error](err)
	if !ok || !leadingPosition.MatchString(err.Error()) {
		return err
	}
	return &engine.Error{Code: located.Code, Message: leadingPosition.ReplaceAllString(err.Error(), "")}
}
