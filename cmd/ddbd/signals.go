package main

import (
	"context"
	"os"
	"os/signal"
	"syscall"
)

// untilInterrupted lets a command remove its temporary files before a signal ends it.
func untilInterrupted(ctx context.Context) (context.Context, context.CancelFunc) {
	return untilTerminated(ctx, os.Interrupt)
}

// untilTerminated is the same for a command that has its own use for Ctrl-C.
func untilTerminated(ctx context.Context, signals ...os.Signal) (context.Context, context.CancelFunc) {
	signals = append(signals, syscall.SIGTERM)
	if !signal.Ignored(syscall.SIGHUP) { // as it is under nohup
		signals = append(signals, syscall.SIGHUP)
	}
	ctx, stop := signal.NotifyContext(ctx, signals...)
	restore := surviveBrokenPipes()
	return ctx, func() {
		restore()
		stop()
	}
}

// surviveBrokenPipes makes a write to a closed standard output or error fail, where it would end the process.
func surviveBrokenPipes() (restore func()) {
	brokenPipe := make(chan os.Signal, 1)
	signal.Notify(brokenPipe, syscall.SIGPIPE)
	return func() { signal.Stop(brokenPipe) }
}
