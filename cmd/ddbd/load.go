package main

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/ddbd/ddbd/internal/tabular"
)

// loadFlags say what the load command does with a file.
type loadFlags struct {
	relation, mode string
	facts          bool
}

func loadCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "load FILE...",
		Short: "Load programs and facts into a running server",
		Long: "Load programs and facts into a running server. Each file is loaded whole or not at all.\n\n" + filesHelp +
			"\n\nWith --relation, a file may have any name, or be - for standard input.",
		Example: `  ddbd load examples/packages/*
  ddbd load export-2024.csv --relation orders --mode replace --types text,date:dmy,float
  ddbd load --facts family.pl`,
	}
	var own loadFlags
	flags := command.Flags()
	mode := addChoice(command, "mode", "the `MODE` of the load", "append", "replace", "delete")
	flags.BoolVar(&own.facts, "facts", false, "a .pl file holds facts to store, not a program")
	reading, remote := addReadingFlags(command).withRelation(), addServerFlags(command)
	command.ValidArgsFunction = func(command *cobra.Command, args []string, typed string) ([]string, cobra.ShellCompDirective) {
		if reading.relation != "" || own.facts {
			return nil, cobra.ShellCompDirectiveDefault
		}
		return completeFiles(command, args, typed)
	}
	completeFlag(command, "relation", completeRelationName(remote))

	command.RunE = func(command *cobra.Command, args []string) error {
		own.relation, own.mode = reading.relation, mode.value
		files, err := reading.files(args, own.classify)
		if err != nil {
			return err
		}
		if err := nameFacts(command.Context(), files); err != nil {
			return failed(err)
		}
		if err := own.check(files); err != nil {
			return err
		}
		server, err := remote.connect()
		if err != nil {
			return err
		}
		u := &uploader{server: server, stdin: command.InOrStdin(), stdout: command.OutOrStdout(), stderr: command.ErrOrStderr()}
		return failed(u.upload(command.Context(), files))
	}
	return command
}

func (l *loadFlags) classify(path string) (f file, err error) {
	if path == standardInput {
		f, err = file{path: path}, errors.New("give --relation to load standard input")
	} else if f, err = classify(path); !errors.Is(err, errUnknownEnding) && err != nil {
		return f, err
	}
	switch {
	case l.facts && (f.isProgram || err != nil):
		f.isProgram, f.name, f.options.Format = false, "", "prolog" // the facts have the name
	case err != nil && l.relation == "":
		return f, err
	case f.isProgram && (l.relation != "" || l.mode == "delete"):
		return f, fmt.Errorf("%s is a program, to which --relation and --mode delete do not apply; give --facts if it holds facts", path)
	}
	f.options.Mode = l.mode
	return f, nil
}

func (l *loadFlags) check(files []file) error {
	if len(files) == 0 {
		return errors.New("name a file to load, as in: ddbd load edge.csv")
	}
	replaced := map[string]string{}
	for _, f := range files {
		if l.mode != "replace" || f.isProgram || f.name == "" {
			continue
		}
		if other, ok := replaced[f.name]; ok {
			return fmt.Errorf("%s would replace what %s put in %s; replace with one file, then append the others", f.path, other, f.name)
		}
		replaced[f.name] = f.path
	}
	return nil
}

// nameFacts gives each file of Prolog facts the name of its relation, if it has just one.
func nameFacts(ctx context.Context, files []file) error {
	for i, f := range files {
		if f.name != "" || !f.canBeReread() {
			continue
		}
		err := f.read(func(content io.Reader) error {
			source, err := tabular.Spool(ctx, content, "")
			if err != nil {
				return err
			}
			defer source.Close()
			files[i].name, err = source.SoleRelation(f.options.Encoding)
			return err
		})
		if err != nil {
			return f.explain(err)
		}
	}
	return nil
}
