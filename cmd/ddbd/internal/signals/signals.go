// Package signals turns operating system signals into context cancellation, so that a
// command can remove its temporary files before it exits.
package signals

import (
	"context"
	"os"
	"os/signal"
	"syscall"
)

// UntilInterrupted is like UntilTerminated, but Ctrl-C also cancels the context.
func UntilInterrupted(ctx context.Context) (context.Context, context.CancelFunc) {
	return cancelOn(ctx, os.Interrupt, syscall.SIGTERM)
}

// UntilTerminated returns a context that SIGTERM or SIGHUP cancels, and leaves Ctrl-C to
// the caller. SurviveBrokenPipes is in effect until the returned function is called.
func UntilTerminated(ctx context.Context) (context.Context, context.CancelFunc) {
	return cancelOn(ctx, syscall.SIGTERM)
}

// cancelOn cancels the context on any of the signals, and on SIGHUP unless the process
// ignores it, as it does under nohup.
func cancelOn(ctx context.Context, signals ...os.Signal) (context.Context, context.CancelFunc) {
	if !signal.Ignored(syscall.SIGHUP) {
		signals = append(signals, syscall.SIGHUP)
	}
	ctx, stop := signal.NotifyContext(ctx, signals...)
	restore := SurviveBrokenPipes()
	return ctx, func() {
		restore()
		stop()
	}
}

// SurviveBrokenPipes makes a write to a closed standard output or standard error return
// an error, until restore is called. By default such a write kills the process.
func SurviveBrokenPipes() (restore func()) {
	brokenPipe := make(chan os.Signal, 1)
	signal.Notify(brokenPipe, syscall.SIGPIPE)
	return func() { signal.Stop(brokenPipe) }
}
