package main

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/ddbd/ddbd/cmd/ddbd/internal/diagnostic"
	"github.com/ddbd/ddbd/cmd/ddbd/internal/goaltext"
	"github.com/ddbd/ddbd/cmd/ddbd/internal/output"
	"github.com/ddbd/ddbd/cmd/ddbd/internal/query"
	"github.com/ddbd/ddbd/config"
	"github.com/ddbd/ddbd/httpapi/client"
	"github.com/ddbd/ddbd/internal/isotime"
)

// queryFlags are the flags of the commands that run queries: run, query, explain, plan and repl.
type queryFlags struct {
	command *cobra.Command
	// values holds the flags that map directly to fields of a request.
	values                query.Request
	timeout               time.Duration
	now                   string
	assume, assumeDeleted []string
	bind, bindText        []string
}

// addQueryFlags declares --format, --limit, --timeout, --assume, --assume-deleted, --as-of, --now and
// --datalog. The first of the formats is the default.
func addQueryFlags(command *cobra.Command, formats []string) *queryFlags {
	f := &queryFlags{command: command}
	flags := command.Flags()
	defaults := config.Default().Query
	flags.StringVar(&f.values.Format, "format", formats[0], "the `FORMAT` of the result: "+output.AnyOf(formats))
	completeFlag(command, "format", func(*cobra.Command, []string, string) ([]string, cobra.ShellCompDirective) {
		return f.validFormats(), cobra.ShellCompDirectiveNoFileComp
	})
	flags.IntVar(&f.values.Query.Limit, "limit", 0,
		fmt.Sprintf("give at most `N` answers; 0 for all (default the setting query.limit, %d)", defaults.Limit))
	flags.DurationVar(&f.timeout, "timeout", 0,
		fmt.Sprintf("stop after a `DURATION`; on a server it can only shorten the default (the setting query.timeout, %s)", defaults.Timeout))
	flags.StringArrayVar(&f.assume, "assume", nil, "answer as if a ground `FACT` were stored too; repeatable")
	flags.StringArrayVar(&f.assumeDeleted, "assume-deleted", nil, "answer as if a ground `FACT` were not stored; repeatable")
	addMomentFlag(command, &f.values.Query.AsOf, "as-of", "answer from the facts, programs and clock of a past `REVISION` or time")
	flags.StringVar(&f.now, "now", "", "answer as if it were this `TIME`, such as 2024-01-31 or 2024-01-31T09:05:00Z (default the clock)")
	flags.BoolVar(&f.values.Query.Datalog, "datalog", false, "read the goal as Datalog: in any order, with aggregates that group (default on with a .dl file)")
	return f
}

// withBindings also declares --bind and --bind-text.
func (f *queryFlags) withBindings() *queryFlags {
	flags := f.command.Flags()
	flags.StringArrayVar(&f.bind, "bind", nil, "give a variable a ground term, as `VAR=TERM`; repeatable")
	flags.StringArrayVar(&f.bindText, "bind-text", nil, "give a variable text that needs no quoting, as `VAR=TEXT`; repeatable")
	return f
}

// withProfile also declares --profile.
func (f *queryFlags) withProfile() *queryFlags {
	f.command.Flags().BoolVar(&f.values.Query.Profile, "profile", false, "also print what each predicate cost, and its plan")
	return f
}

// withExplainLimits also declares --max-depth and --max-nodes.
func (f *queryFlags) withExplainLimits() *queryFlags {
	flags := f.command.Flags()
	flags.IntVar(&f.values.ExplainOptions.MaxDepth, "max-depth", 0, "cut an explanation below `N` levels (default 100)")
	flags.IntVar(&f.values.ExplainOptions.MaxNodes, "max-nodes", 0, "cut an explanation after `N` steps (default 1000)")
	return f
}

func (f *queryFlags) validFormats() []string {
	switch {
	case f.values.Explain:
		return output.ExplanationFormats
	case f.values.Plan:
		return output.PlanFormats
	case f.values.Check:
		return output.CheckFormats
	}
	return output.AnswerFormats
}

// request checks the flags, and returns the request for a goal. Its errors are usage errors.
func (f *queryFlags) request(goal string) (query.Request, error) {
	request := f.values
	request.Query.Goal = goal
	if request.Explain && request.Format == "table" { // run --explain, with run's default format
		request.Format = "tree"
	}
	given := f.command.Flags().Changed
	request.DatalogChosen = given("datalog")
	limits := request.ExplainOptions
	switch {
	case !slices.Contains(f.validFormats(), request.Format):
		return request, fmt.Errorf("--format must be %s, not %q", output.AnyOf(f.validFormats()), request.Format)
	case request.Query.Limit < 0:
		return request, fmt.Errorf("--limit, like the setting query.limit, must be 0, for all, or more, not %d", request.Query.Limit)
	case given("timeout") && f.timeout <= 0:
		return request, errors.New("--timeout must be above zero, such as 500ms or 2m")
	case given("max-depth") && limits.MaxDepth < 1, given("max-nodes") && limits.MaxNodes < 1:
		return request, errors.New("--max-depth and --max-nodes must be 1 or more")
	}
	if !given("limit") {
		request.Query.Limit = client.ServerLimit
	}
	var err error
	if given("now") {
		request.Query.Now, err = isotime.ParseNow(f.now)
		if err != nil {
			return request, fmt.Errorf("--now %w", err)
		}
	}
	for _, text := range f.assume {
		request.Query.Assume, err = goaltext.AddFacts(request.Query.Assume, text)
		if err != nil {
			return request, diagnostic.InSource(err, "--assume", text)
		}
	}
	for _, text := range f.assumeDeleted {
		request.Query.AssumeDeleted, err = goaltext.AddFacts(request.Query.AssumeDeleted, text)
		if err != nil {
			return request, diagnostic.InSource(err, "--assume-deleted", text)
		}
	}
	request.Query.Bindings, err = goaltext.ParseBindings(f.bind, f.bindText)
	return request, err
}
