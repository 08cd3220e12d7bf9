package main

import (
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/ddbd/ddbd/cmd/ddbd/internal/diagnostic"
	"github.com/ddbd/ddbd/cmd/ddbd/internal/output"
	"github.com/ddbd/ddbd/internal/jsonterm"
)

func checkCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "check GOAL [FILE...]",
		Short: "Ask yes-or-no questions, one or a batch",
		Long: `Ask yes-or-no questions, one or a batch: ask a running server or, with no server, the files.

Every variable must have a value, unless its name starts with _. The command prints true,
false or undefined for each check. The exit status is 0 if all are true, and 3 if not.`,
		Example: `  ddbd check 'may_read(U, D)' --bind-text U=ana --bind D=7
  echo '{"D": 7} {"D": 8}' | ddbd check 'may_read(U, D)' --bind-text U=ana --batch -`,
		Args: requireGoal,
	}
	flags := addQueryFlags(command, output.CheckFormats).withBindings()
	flags.values.Check = true
	_ = command.Flags().MarkHidden("limit") // it fails only for an unknown flag
	path := command.Flags().String("batch", "", "check each JSON object of bindings in a `FILE`, as an array or one a line; - is standard input")
	completeFlag(command, "batch", func(*cobra.Command, []string, string) ([]string, cobra.ShellCompDirective) {
		return nil, cobra.ShellCompDirectiveDefault
	})
	command.PreRunE = func(command *cobra.Command, _ []string) (err error) {
		if command.Flags().Changed("batch") {
			flags.values.Batch, err = readBatch(*path, command.InOrStdin())
		}
		return diagnostic.Failure(err)
	}
	askServerOrFiles(command, flags)
	return command
}

func readBatch(path string, stdin io.Reader) ([]map[string]any, error) {
	var data []byte
	var err error
	if path == "-" {
		data, err = io.ReadAll(stdin)
	} else {
		data, err = os.ReadFile(path)
	}
	if err != nil {
		return nil, err
	}
	batch, err := jsonterm.NewDecoder(data).CheckFile()
	if err != nil {
		return nil, diagnostic.InSource(err, "--batch", string(data))
	}
	return batch, nil
}
