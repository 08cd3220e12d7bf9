// Package observe lets the caller of a write learn, through its context, how long its commits take.
package observe

import (
	"context"
	"time"
)

type commitsKey struct{}

// WithCommits returns a context whose writes report each commit to observer. A
// commit that several writes share is reported to one of them.
func WithCommits(ctx context.Context, observer func(time.Duration)) context.Context {
	return context.WithValue(ctx, commitsKey{}, observer)
}

// Commits returns the observer of ctx, or nil.
func Commits(ctx context.Context) func(time.Duration) {
	observer, _ := ctx.Value(commitsKey{}).(func(time.Duration))
	return observer
}
