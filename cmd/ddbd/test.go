package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/ddbd/ddbd/cmd/ddbd/internal/diagnostic"
	"github.com/ddbd/ddbd/cmd/ddbd/internal/ruletest"
	"github.com/ddbd/ddbd/config"
)

func testCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "test FILE...",
		Short: "Run the rule tests in files, with no server",
		Long: `Run the rule tests in files, with no server. A test is a directive in a program:

  :- test(ana_reads, may_read(ana, plan), []).
  :- test(a_ban_wins, may_read(ana, plan), [assume([banned(ana)]), truth(false)]).
  :- test(readers, may_read(U, plan), [answers(U, [ana, ben])]).

The other options are assume_deleted(Facts) and now(Time). The exit status is 1 if a
test fails, or if there is none.

` + filesHelp,
		Example: `  ddbd test examples/access.pl
  ddbd test examples/packages/* --verbose`,
	}
	verbose := command.Flags().BoolP("verbose", "v", false, "also list the tests that pass")
	command.Flags().Duration("timeout", 0,
		fmt.Sprintf("fail a test whose goal runs for longer than a `DURATION` (default the setting query.timeout, %s)", config.Default().Query.Timeout))
	parsing := addLoadFlags(command).withRelation()
	command.RunE = func(command *cobra.Command, paths []string) error {
		if len(paths) == 0 {
			return errors.New("name the files with the rules, the facts and the tests, as in: ddbd test policy.dl grant.csv policy_test.dl")
		}
		files, err := parsing.options().Files(paths)
		if err != nil {
			return err
		}
		settings, err := loadSettings(command, "", map[string]string{"timeout": "query.timeout"})
		if err != nil {
			return err
		}
		report, err := ruletest.Run(command.Context(), settings, files, command.ErrOrStderr())
		if err != nil {
			return diagnostic.Failure(err)
		}
		return diagnostic.Failure(report.Print(command.OutOrStdout(), *verbose))
	}
	return command
}
