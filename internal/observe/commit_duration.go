// Package observe lets the caller of a write learn, through its context, how long its commits take.
package observe

import (
	"context"
	"time"
)

type commitsKey struct{}

// WithCommits returns a context whose writes report the duration of each commit to
// observer. When several writes share a commit, only one of their observers is called.
func WithCommits(ctx context.Context, observer func(time.Duration)) context.Context {
	return context.WithValue(ctx, commitsKey{}, observer)
}

// Commits returns the observer that WithCommits put in ctx, or nil.
func Commits(ctx context.Context) func(time.Duration) {
	observer, _ := ctx.Value(commitsKey{}).(func(time.Duration))
	return observer
}
