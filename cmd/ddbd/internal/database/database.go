// Package database puts a server and a temporary in-process database behind one interface,
// so that the commands query both in the same way.
package database

import (
	"context"

	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/internal/reply"
)

// A Database answers queries. It is a running server (Remote) or a temporary database in this
// process (*Local).
type Database interface {
	Query(context.Context, engine.Query) (reply.Reply, error)
	Check(context.Context, engine.Query, []map[string]any) (*engine.Checks, error)
	Explain(context.Context, engine.Query, engine.ExplainOptions) (*engine.Explanation, error)
	Plan(context.Context, engine.Query) (*engine.Plan, error)
	Predicates(context.Context) ([]engine.Predicate, error)
}
