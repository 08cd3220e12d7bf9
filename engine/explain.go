package engine

import (
	"cmp"
	"context"

	"github.com/ddbd/ddbd/engine/internal/session"
	"github.com/ddbd/ddbd/internal/apitypes"
	"github.com/ddbd/ddbd/internal/fault"
)

// Explanation is the reasons for the answers to a query. Its fields are:
//
//	Truth        Truth
//	Explanations []Node // a tree for each answer, or one for a false goal
//	Truncated    bool   // the limit on answers was reached, and more may exist
//	Revision     uint64
//	Warnings     []string
type Explanation = apitypes.Explanation

// Node is one step of an explanation, as docs/explain.md describes it. Its fields are:
//
//	Goal     string
//	Truth    Truth
//	Kind     string            // fact, rule, builtin, negation, cycle, failed or elided
//	Source   *Source           // where the clause stands that was used or tried
//	Rule     string            // its text
//	Bindings map[string]string // the values of its variables
//	Branch   string            // then or else, for an if-then-else
//	Note     string
//	Residual []string          // the rules that keep an answer undefined; on a root only
//	Children []Node
type Node = apitypes.Node

// Source is where a clause was written. Its fields are:
//
//	Program string
//	Line    int
type Source = apitypes.Source

// ExplainOptions bound each tree of an explanation. A field that is zero takes its default.
type ExplainOptions struct {
	// MaxDepth is 100 by default, and counts as 4,000 if it is more. MaxNodes is 1,000 by default.
	MaxDepth, MaxNodes int
}

const (
	defaultDepth, defaultNodes = 100, 1000
	// maxDepth keeps a tree within the 10,000 levels that JSON decoders take.
	maxDepth = 4000
	maxNodes = 10_000_000
)

// Explain answers a question as Query does, and says why.
func (db *DB) Explain(ctx context.Context, query Query, options ExplainOptions) (*Explanation, error) {
	if options.MaxDepth < 0 || options.MaxNodes < 0 {
		return nil, fault.New(fault.BadRequest, "the bounds of an explanation cannot be negative")
	}
	depth := min(cmp.Or(options.MaxDepth, defaultDepth), maxDepth)
	nodes := min(cmp.Or(options.MaxNodes, defaultNodes), maxNodes)
	return db.evaluator.Explain(ctx, session.Request(query), depth, nodes)
}
