package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"path/filepath"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/ddbd/ddbd/cmd/ddbd/internal/prompt"
	"github.com/ddbd/ddbd/cmd/ddbd/internal/terminal"
	"github.com/ddbd/ddbd/internal/version"
)

func replCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "repl [FILE...]",
		Short: "Ask at a prompt, on files or on a server",
		Long: `Ask at a prompt, with history and completion. It works on the files, in a temporary
database, or else on the server that --server or $DDBD_SERVER names.

` + replHelp(),
		Example: `  ddbd repl examples/game.pl
  ddbd repl --server 127.0.0.1:7654
  echo 'win(P).' | ddbd repl examples/game.pl`,
	}
	flags := addQuestionFlags(command, answerFormats).withBounds()
	remote, reading := addServerFlags(command), addReadingFlags(command)
	command.Flag("server").Usage = "the server's `URL` (default $DDBD_SERVER, if there are no files)"
	command.RunE = func(command *cobra.Command, paths []string) (err error) {
		r := &repl{out: outputOf(command)}
		r.out.unlimit = ":limit 0"
		if r.settings, err = flags.question(""); err != nil {
			return err
		}
		ctx, stop := untilTerminated(command.Context())
		defer stop()
		interrupts := make(chan os.Signal, 1)
		signal.Notify(interrupts, os.Interrupt)
		defer signal.Stop(interrupts)
		r.interrupts = interrupts

		if _, err := r.interruptibly(ctx, func(ctx context.Context) (err error) {
			r.workspace, err = openWorkspace(ctx, command, paths, reading, remote, flags.timeout)
			return err
		}); err != nil {
			return err
		}
		defer func() { err = errors.Join(err, failed(r.workspace.Close())) }()
		return failed(r.converse(ctx, command.InOrStdin()))
	}
	return command
}

// A repl is the state of a prompt.
type repl struct {
	workspace  workspace
	out        output
	interrupts <-chan os.Signal
	// settings is the question that each goal is put into. Its Goal is the last one asked.
	settings question
}

var errQuit, errInterrupted = errors.New("quit"), errors.New("interrupted")

func (r *repl) converse(ctx context.Context, stdin io.Reader) error {
	options := prompt.Options{TakesGoal: takesGoal}
	if !terminal.Is(stdin) || !terminal.Is(r.out.stdout) {
		return r.followScript(ctx, prompt.OnScript(stdin, options), isPlainFile(stdin))
	}
	options.History = historyFile()
	options.Complete = func(typed string) (string, []string) { return r.complete(ctx, typed) }
	fmt.Fprintf(r.out.stdout, "ddbd %s on %s\nEnd a goal with a full stop. :help lists the commands, and Ctrl-D leaves.\n", version.String(), r.workspace)
	input := prompt.OnTerminal(options)
	defer input.Close()
	for {
		statement, err := input.Next(ctx)
		if err != nil {
			fmt.Fprintln(r.out.stdout)
			return ending(ctx, err, 0)
		}
		select {
		case <-r.interrupts: // meant for an earlier line
		default:
		}
		switch interrupted, err := r.carryOut(ctx, statement); {
		case errors.Is(err, errQuit) || ctx.Err() != nil:
			return ending(ctx, err, 0)
		case interrupted && err != nil:
			input.Discard()
			fmt.Fprintln(r.out.stderr, "cancelled")
		case err != nil:
			report(r.out.stderr, err)
		}
		fmt.Fprintln(r.out.stdout)
	}
}

// followScript goes on after an error, and fails at the end. An interrupt cancels the running
// query; it ends the script too if that is a file, or while it waits for input.
func (r *repl) followScript(ctx context.Context, input *prompt.Prompt, isFile bool) error {
	for failures := 0; ; {
		var statement prompt.Statement
		interrupted, err := r.interruptibly(ctx, func(ctx context.Context) (err error) {
			statement, err = input.Next(ctx)
			return err
		})
		if interrupted {
			return errInterrupted
		} else if err != nil {
			return ending(ctx, err, failures)
		}
		switch interrupted, err := r.carryOut(ctx, statement); {
		case interrupted && isFile:
			return errInterrupted
		case errors.Is(err, errQuit) || ctx.Err() != nil || isClosedPipe(err):
			return ending(ctx, err, failures)
		case err != nil:
			report(r.out.stderr, err)
			failures++
		}
	}
}

// isClosedPipe is true of standard output's error when its reader has gone, and not of a connection's.
func isClosedPipe(err error) bool { return errors.Is(err, syscall.EPIPE) && codeOf(err) == "" }

// ending returns the outcome of a prompt that ends for a reason.
func ending(ctx context.Context, reason error, failures int) error {
	switch {
	case ctx.Err() != nil:
		return errInterrupted
	case !errors.Is(reason, io.EOF) && !errors.Is(reason, errQuit):
		return reason
	case failures > 0:
		return fmt.Errorf("%d of the statements failed", failures)
	}
	return nil
}

func (r *repl) carryOut(ctx context.Context, statement prompt.Statement) (interrupted bool, err error) {
	return r.interruptibly(ctx, func(ctx context.Context) error {
		r.out.ctx = ctx
		return r.obey(ctx, statement)
	})
}

// interruptibly has Ctrl-C cancel some work, and nothing else.
func (r *repl) interruptibly(ctx context.Context, work func(context.Context) error) (interrupted bool, err error) {
	ctx, cancel := context.WithCancel(ctx)
	watched := make(chan bool)
	go func() {
		select {
		case <-r.interrupts:
			cancel()
			watched <- true
		case <-ctx.Done():
			watched <- false
		}
	}()
	err = work(ctx)
	cancel()
	return <-watched, err
}

func isPlainFile(stdin io.Reader) bool {
	f, ok := stdin.(*os.File)
	if !ok {
		return false
	}
	info, err := f.Stat()
	return err == nil && info.Mode().IsRegular()
}

// historyFile is empty if no history is to be kept.
func historyFile() string {
	if path, set := os.LookupEnv("DDBD_HISTORY"); set {
		return path
	}
	home, err := os.UserHomeDir()
	if err != nil {
		return ""
	}
	return filepath.Join(cmp.Or(os.Getenv("XDG_STATE_HOME"), filepath.Join(home, ".local", "state")), "ddbd", "history")
}
