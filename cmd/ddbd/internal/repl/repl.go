// Package repl runs the goals and colon commands of ddbd repl, from a terminal or a script.
// Package prompt does the reading and line editing.
package repl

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

	"github.com/ddbd/ddbd/cmd/ddbd/internal/diagnostic"
	"github.com/ddbd/ddbd/cmd/ddbd/internal/output"
	"github.com/ddbd/ddbd/cmd/ddbd/internal/prompt"
	"github.com/ddbd/ddbd/cmd/ddbd/internal/query"
	"github.com/ddbd/ddbd/cmd/ddbd/internal/signals"
	"github.com/ddbd/ddbd/cmd/ddbd/internal/terminal"
	"github.com/ddbd/ddbd/internal/version"
)

// Options configure Run.
type Options struct {
	// Open opens the workspace, which is the database to work on and the files loaded into it. Run
	// closes it. Ctrl-C cancels Open's context.
	Open func(context.Context) (Workspace, error)
	// Defaults holds the initial format, limits and assumed facts. Its goal is ignored.
	Defaults       query.Request
	Stdin          io.Reader
	Stdout, Stderr io.Writer
}

// A session is the state of one run of the REPL.
type session struct {
	workspace  Workspace
	printer    output.Printer
	interrupts <-chan os.Signal // receives each Ctrl-C
	// defaults is the request that each goal is put into. Commands such as :limit change it.
	defaults query.Request
	lastGoal string
}

var (
	errQuit        = errors.New("quit")
	errInterrupted = errors.New("interrupted")
)

// Run executes statements until the input ends, the user quits or a signal ends the session.
// It returns an error from Open unchanged, and marks any other as a diagnostic.Failure, so that it
// is not reported as a usage error.
func Run(ctx context.Context, options Options) error {
	ctx, stop := signals.UntilTerminated(ctx)
	defer stop()
	interrupts := make(chan os.Signal, 1)
	signal.Notify(interrupts, os.Interrupt)
	defer signal.Stop(interrupts)

	s := &session{
		printer:    output.Printer{Stdout: options.Stdout, Stderr: options.Stderr, NoLimitSyntax: ":limit 0", FullTreeSyntax: ":tree"},
		interrupts: interrupts,
		defaults:   options.Defaults,
	}
	_, err := s.interruptibly(ctx, func(ctx context.Context) (err error) {
		s.workspace, err = options.Open(ctx)
		return err
	})
	if err != nil {
		return err
	}
	s.defaults = s.defaults.ForFiles(s.workspace.files())
	if terminal.Is(options.Stdin) && terminal.Is(options.Stdout) {
		err = s.runInteractive(ctx)
	} else {
		err = s.runScript(ctx, options.Stdin)
	}
	return diagnostic.Failure(errors.Join(err, s.workspace.close()))
}

// runInteractive reads statements from the terminal, with editing, history and completion.
func (s *session) runInteractive(ctx context.Context) error {
	fmt.Fprintf(s.printer.Stdout, "ddbd %s on %s\nEnd a goal with a full stop. :help lists the commands, and Ctrl-D leaves.\n",
		version.String(), s.workspace.description())
	if s.defaults.Query.Datalog {
		fmt.Fprintln(s.printer.Stdout, "Goals are read as Datalog. :datalog off changes that.")
	}
	input := prompt.OnTerminal(prompt.Options{
		TakesGoal: takesGoal,
		History:   historyFile(),
		Complete:  func(typed string) (string, []string) { return s.complete(ctx, typed) },
	})
	defer input.Close()
	for {
		statement, err := input.Next(ctx)
		if err != nil {
			fmt.Fprintln(s.printer.Stdout)
			return exitError(ctx, err, 0)
		}
		select {
		case <-s.interrupts: // Drop a Ctrl-C that was meant for an earlier statement.
		default:
		}
		interrupted, err := s.executeInterruptibly(ctx, statement)
		switch {
		case errors.Is(err, errQuit) || ctx.Err() != nil:
			return exitError(ctx, err, 0)
		case interrupted && err != nil:
			input.Discard()
			fmt.Fprintln(s.printer.Stderr, "cancelled")
		case err != nil:
			diagnostic.PrintError(s.printer.Stderr, err)
		}
		fmt.Fprintln(s.printer.Stdout)
	}
}

// runScript reads statements from a file or a pipe. It continues after a statement fails,
// and returns an error at the end. Ctrl-C cancels the running statement. It also ends the
// script if the script is a regular file, or if the session is waiting for input.
func (s *session) runScript(ctx context.Context, script io.Reader) error {
	input := prompt.OnScript(script, prompt.Options{TakesGoal: takesGoal})
	isFile := isRegularFile(script)
	failures := 0
	for {
		var statement prompt.Statement
		interrupted, err := s.interruptibly(ctx, func(ctx context.Context) (err error) {
			statement, err = input.Next(ctx)
			return err
		})
		if interrupted {
			return errInterrupted
		}
		if err != nil {
			return exitError(ctx, err, failures)
		}
		interrupted, err = s.executeInterruptibly(ctx, statement)
		switch {
		case interrupted && isFile:
			return errInterrupted
		case errors.Is(err, errQuit) || ctx.Err() != nil || isClosedStdout(err):
			return exitError(ctx, err, failures)
		case err != nil:
			diagnostic.PrintError(s.printer.Stderr, err)
			failures++
		}
	}
}

// isClosedStdout reports whether err says that the reader of standard output has gone. A broken
// connection to a server is also EPIPE, but the client gives that error a code.
func isClosedStdout(err error) bool {
	return errors.Is(err, syscall.EPIPE) && diagnostic.Code(err) == ""
}

// exitError returns the error that the session exits with, given the cause of its end. The end of
// the input and :quit are successes, unless statements of a script have failed.
func exitError(ctx context.Context, cause error, failures int) error {
	switch {
	case ctx.Err() != nil:
		return errInterrupted
	case !errors.Is(cause, io.EOF) && !errors.Is(cause, errQuit):
		return cause
	case failures > 0:
		return fmt.Errorf("%d of the statements failed", failures)
	}
	return nil
}

func (s *session) executeInterruptibly(ctx context.Context, statement prompt.Statement) (interrupted bool, err error) {
	return s.interruptibly(ctx, func(ctx context.Context) error { return s.execute(ctx, statement) })
}

// interruptibly calls work with a context that Ctrl-C cancels, and reports whether Ctrl-C was
// pressed. The session's own context is not affected.
func (s *session) interruptibly(ctx context.Context, work func(context.Context) error) (interrupted bool, err error) {
	ctx, cancel := context.WithCancel(ctx)
	wasInterrupted := make(chan bool)
	go func() {
		select {
		case <-s.interrupts:
			cancel()
			wasInterrupted <- true
		case <-ctx.Done():
			wasInterrupted <- false
		}
	}()
	err = work(ctx)
	cancel()
	return <-wasInterrupted, err
}

func isRegularFile(stream io.Reader) bool {
	file, ok := stream.(*os.File)
	if !ok {
		return false
	}
	info, err := file.Stat()
	return err == nil && info.Mode().IsRegular()
}

// historyFile returns the path of the history file, or "" if no history is to be kept.
func historyFile() string {
	if path, isSet := os.LookupEnv("DDBD_HISTORY"); isSet {
		return path
	}
	home, err := os.UserHomeDir()
	if err != nil {
		return ""
	}
	stateHome := cmp.Or(os.Getenv("XDG_STATE_HOME"), filepath.Join(home, ".local", "state"))
	return filepath.Join(stateHome, "ddbd", "history")
}
