package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/ddbd/ddbd/config"
	"github.com/ddbd/ddbd/httpapi/client"
)

// questionFlags are those of the commands that ask something.
type questionFlags struct {
	command              *cobra.Command
	asked                question
	timeout              time.Duration
	assume, bind, asText []string
}

func addQuestionFlags(command *cobra.Command, formats []string) *questionFlags {
	q, flags, defaults := &questionFlags{command: command}, command.Flags(), config.Default().Query
	flags.StringVar(&q.asked.format, "format", formats[0], "the `FORMAT` of the result: "+anyOf(formats))
	completeFlag(command, "format", func(*cobra.Command, []string, string) ([]string, cobra.ShellCompDirective) {
		return q.formats(), cobra.ShellCompDirectiveNoFileComp
	})
	flags.IntVar(&q.asked.Limit, "limit", 0, fmt.Sprintf("give at most `N` answers; 0 for all (default the setting query.limit, %d)", defaults.Limit))
	flags.DurationVar(&q.timeout, "timeout", 0, fmt.Sprintf("stop after a `DURATION`; on a server it can only shorten the default (the setting query.timeout, %s)", defaults.Timeout))
	flags.StringArrayVar(&q.assume, "assume", nil, "answer as if a ground `FACT` were stored too; repeatable")
	return q
}

func (q *questionFlags) withBindings() *questionFlags {
	flags := q.command.Flags()
	flags.StringArrayVar(&q.bind, "bind", nil, "give a variable a ground term, as `VAR=TERM`; repeatable")
	flags.StringArrayVar(&q.asText, "bind-text", nil, "give a variable text that needs no quoting, as `VAR=TEXT`; repeatable")
	return q
}

func (q *questionFlags) withProfile() *questionFlags {
	q.command.Flags().BoolVar(&q.asked.Profile, "profile", false, "also print what each predicate cost")
	return q
}

func (q *questionFlags) withBounds() *questionFlags {
	flags := q.command.Flags()
	flags.IntVar(&q.asked.bounds.MaxDepth, "max-depth", 0, "cut an explanation below `N` levels (default 100)")
	flags.IntVar(&q.asked.bounds.MaxNodes, "max-nodes", 0, "cut an explanation after `N` steps (default 1000)")
	return q
}

func (q *questionFlags) formats() []string {
	if q.asked.explain {
		return explanationFormats
	}
	return answerFormats
}

// question checks the flags. Its errors are wrong usage.
func (q *questionFlags) question(goal string) (asked question, err error) {
	asked, changed := q.asked, q.command.Flags().Changed
	if asked.explain && asked.format == "table" {
		asked.format = "tree"
	}
	switch {
	case !slices.Contains(q.formats(), asked.format):
		return asked, fmt.Errorf("--format must be %s, not %q", anyOf(q.formats()), asked.format)
	case asked.Limit < 0:
		return asked, fmt.Errorf("--limit, like the setting query.limit, must be 0, for all, or more, not %d", asked.Limit)
	case changed("timeout") && q.timeout <= 0:
		return asked, errors.New("--timeout must be above zero, such as 500ms or 2m")
	case changed("max-depth") && asked.bounds.MaxDepth < 1, changed("max-nodes") && asked.bounds.MaxNodes < 1:
		return asked, errors.New("--max-depth and --max-nodes must be 1 or more")
	case !changed("limit"):
		asked.Limit = client.ServerLimit
	}
	asked.Goal = goal
	for _, text := range q.assume {
		if asked.Assume, err = assuming(asked.Assume, text); err != nil {
			return asked, locate(err, "--assume", strings.NewReader(text), true)
		}
	}
	asked.Bindings, err = readBindings(q.bind, q.asText)
	return asked, err
}
