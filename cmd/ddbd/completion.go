package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/internal/reply"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/term"
)

// completionTime is how long the Tab key waits for a server.
const completionTime = time.Second

var completeFiles = completeEndings("pl", "P", "csv", "tsv", "facts", "json", "jsonl", "ndjson", "gz")

// addCompletionCommand adds cobra's, with examples, and makes an unknown shell wrong usage.
func addCompletionCommand(root *cobra.Command) {
	root.InitDefaultCompletionCmd("completion")
	command, _, _ := root.Find([]string{"completion"})
	command.Short = "Print a completion script for bash, zsh, fish or powershell"
	command.Example = `  source <(ddbd completion bash)
  ddbd completion zsh > "${fpath[1]}/_ddbd"
  ddbd completion fish > ~/.config/fish/completions/ddbd.fish`
	command.Args = cobra.ArbitraryArgs
	command.RunE = func(*cobra.Command, []string) error {
		return errors.New("name the shell: bash, zsh, fish or powershell")
	}
}

func completeEndings(endings ...string) cobra.CompletionFunc {
	return cobra.FixedCompletions(endings, cobra.ShellCompDirectiveFilterFileExt)
}

func completeWords(words ...string) cobra.CompletionFunc {
	return cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp)
}

// completeFlag leaves alone a flag that has a completion already.
func completeFlag(command *cobra.Command, name string, complete cobra.CompletionFunc) {
	_ = command.RegisterFlagCompletionFunc(name, complete)
}

// completeOtherFlags goes by what the help calls a flag's value, so that file names are offered only for files.
func completeOtherFlags(command *cobra.Command) {
	completeFlag(command, "config", completeEndings("yaml", "yml", "toml", "json"))
	command.Flags().VisitAll(func(flag *pflag.Flag) {
		switch value, _ := pflag.UnquoteUsage(flag); value {
		case "FILE", "":
		case "DIR":
			completeFlag(command, flag.Name, cobra.FixedCompletions(nil, cobra.ShellCompDirectiveFilterDirs))
		default:
			completeFlag(command, flag.Name, cobra.NoFileCompletions)
		}
	})
}

func completeTypes(_ *cobra.Command, _ []string, typed string) ([]string, cobra.ShellCompDirective) {
	earlier := typed[:strings.LastIndexByte(typed, ',')+1]
	var lists []string
	for _, name := range []string{"int", "float", "text", "date", "date:dmy", "date:mdy", "term"} {
		lists = append(lists, earlier+name)
	}
	return lists, cobra.ShellCompDirectiveNoFileComp | cobra.ShellCompDirectiveNoSpace
}

// completeGoal offers the server's predicates for the first argument.
func completeGoal(remote *serverFlags, others cobra.CompletionFunc) cobra.CompletionFunc {
	return func(command *cobra.Command, args []string, typed string) ([]string, cobra.ShellCompDirective) {
		if len(args) > 0 {
			return others(command, args, typed)
		}
		return remote.offer(command, typed, goalStart), cobra.ShellCompDirectiveNoFileComp | cobra.ShellCompDirectiveNoSpace
	}
}

func completeRelation(remote *serverFlags) cobra.CompletionFunc {
	return func(command *cobra.Command, args []string, typed string) ([]string, cobra.ShellCompDirective) {
		if len(args) > 0 {
			return nil, cobra.ShellCompDirectiveNoFileComp
		}
		return remote.offer(command, typed, func(p engine.Predicate) (string, bool) {
			return fmt.Sprintf("%s/%d", p.Name, p.Arity), p.Facts > 0
		}), cobra.ShellCompDirectiveNoFileComp
	}
}

func completeRelationName(remote *serverFlags) cobra.CompletionFunc {
	return func(command *cobra.Command, _ []string, typed string) ([]string, cobra.ShellCompDirective) {
		return remote.offer(command, typed, func(p engine.Predicate) (string, bool) { return p.Name, p.Facts > 0 }), cobra.ShellCompDirectiveNoFileComp
	}
}

// A spelling returns how a predicate is typed, and whether it fits the place.
type spelling func(engine.Predicate) (string, bool)

func goalStart(p engine.Predicate) (string, bool) {
	if p.Arity == 0 {
		return syntax.Quoted(term.Atom(p.Name)), true
	}
	return syntax.Quoted(term.Atom(p.Name)) + "(", true
}

func (s *serverFlags) offer(command *cobra.Command, typed string, spell spelling) []string {
	server, err := s.connect()
	if err != nil {
		return nil
	}
	return offer(command.Context(), remoteDatabase{server}, typed, spell)
}

// offer returns the predicates that start with what was typed. An error only costs the offer.
func offer(ctx context.Context, db database, typed string, spell spelling) []string {
	ctx, cancel := context.WithTimeout(ctx, completionTime)
	defer cancel()
	predicates, _ := db.Predicates(ctx)
	var words []string
	for _, p := range predicates {
		if word, fits := spell(p); fits && strings.HasPrefix(word, typed) && !strings.ContainsFunc(word, reply.Steers) {
			words = append(words, word)
		}
	}
	return slices.Compact(words)
}
