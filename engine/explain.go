package engine

import (
	"context"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/plain"
)

// Explanation is the reasons for the answers to a query.
type Explanation = plain.Explanation

// Node is one step of an explanation.
type Node = plain.Node

// Source is where a clause was written.
type Source = plain.Source

// ExplainOptions bound each tree of an explanation. A field that is zero takes its default.
type ExplainOptions struct {
	// MaxDepth is 100 by default, and at most 4,000. MaxNodes is 1,000 by default.
	MaxDepth, MaxNodes int
}

// Explain answers a question as Query does, and says why.
func (db *DB) Explain(ctx context.Context, query Query, options ExplainOptions) (*Explanation, error) {
	return nil, fault.New(fault.Internal, "explanations are not built yet")
}
