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
	// While this is asked for, writing to a closed pipe is an error, not the end of the process.
	brokenPipe := make(chan os.Signal, 1)
	signal.Notify(brokenPipe, syscall.SIGPIPE)
	return ctx, func() {
		signal.Stop(brokenPipe)
		stop()
	}
}
