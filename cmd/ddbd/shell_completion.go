package main

import (
	"errors"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/ddbd/ddbd/cmd/ddbd/internal/database"
	"github.com/ddbd/ddbd/internal/tabular"
)

// completeFiles offers the files that can be loaded.
var completeFiles = completeExtensions("dl", "pl", "P", "csv", "tsv", "facts", "json", "jsonl", "ndjson", "gz")

// addCompletionCommand adds cobra's completion command, gives it examples, and makes an
// unknown shell a usage error.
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

func completeExtensions(extensions ...string) cobra.CompletionFunc {
	return cobra.FixedCompletions(extensions, cobra.ShellCompDirectiveFilterFileExt)
}

func completeWords(words ...string) cobra.CompletionFunc {
	return cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp)
}

// completeFlag sets the completion of a flag's value. It does nothing if the command lacks
// the flag, or if the flag already has a completion.
func completeFlag(command *cobra.Command, name string, complete cobra.CompletionFunc) {
	_ = command.RegisterFlagCompletionFunc(name, complete)
}

// addDefaultFlagCompletions chooses a completion for each flag that has none, from the
// placeholder in its usage text, so that file names are offered only where a file is expected.
func addDefaultFlagCompletions(command *cobra.Command) {
	completeFlag(command, "config", completeExtensions("yaml", "yml", "toml", "json"))
	command.Flags().VisitAll(func(flag *pflag.Flag) {
		placeholder, _ := pflag.UnquoteUsage(flag)
		switch placeholder {
		case "FILE", "": // The shell offers files by default, and a boolean flag has no value.
		case "DIR":
			completeFlag(command, flag.Name, cobra.FixedCompletions(nil, cobra.ShellCompDirectiveFilterDirs))
		default:
			completeFlag(command, flag.Name, cobra.NoFileCompletions)
		}
	})
}

// completeTypes completes the last item of the comma-separated list that --types takes.
func completeTypes(_ *cobra.Command, _ []string, typed string) ([]string, cobra.ShellCompDirective) {
	earlierItems := typed[:strings.LastIndexByte(typed, ',')+1]
	var lists []string
	for _, name := range tabular.TypeNames {
		lists = append(lists, earlierItems+name)
	}
	return lists, cobra.ShellCompDirectiveNoFileComp | cobra.ShellCompDirectiveNoSpace
}

// completeGoal offers the server's predicates for the first argument, and leaves the later
// arguments to completeRest.
func completeGoal(remote *database.ServerOptions, completeRest cobra.CompletionFunc) cobra.CompletionFunc {
	return func(command *cobra.Command, args []string, typed string) ([]string, cobra.ShellCompDirective) {
		if len(args) > 0 {
			return completeRest(command, args, typed)
		}
		goals := completeFromServer(command, remote, typed, database.AsGoal)
		return goals, cobra.ShellCompDirectiveNoFileComp | cobra.ShellCompDirectiveNoSpace
	}
}

// completeRelation offers the server's relations, as NAME/ARITY, for the only argument.
func completeRelation(remote *database.ServerOptions) cobra.CompletionFunc {
	return func(command *cobra.Command, args []string, typed string) ([]string, cobra.ShellCompDirective) {
		if len(args) > 0 {
			return nil, cobra.ShellCompDirectiveNoFileComp
		}
		return completeFromServer(command, remote, typed, database.AsRelation), cobra.ShellCompDirectiveNoFileComp
	}
}

// completeRelationName offers the names of the server's relations.
func completeRelationName(remote *database.ServerOptions) cobra.CompletionFunc {
	return func(command *cobra.Command, _ []string, typed string) ([]string, cobra.ShellCompDirective) {
		return completeFromServer(command, remote, typed, database.AsRelationName), cobra.ShellCompDirectiveNoFileComp
	}
}

func completeFromServer(command *cobra.Command, remote *database.ServerOptions, typed string, candidate database.Candidate) []string {
	server, err := remote.NewClient()
	if err != nil {
		return nil
	}
	return database.Complete(command.Context(), database.Remote{Client: server}, typed, candidate)
}
