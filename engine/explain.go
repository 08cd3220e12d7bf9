package engine

import (
	"cmp"
	"context"

	"github.com/ddbd/ddbd/engine/internal/session"
	"github.com/ddbd/ddbd/internal/apitypes"
	"github.com/ddbd/ddbd/internal/fault"
)

// Explanation says why a query has the answers that it has. Its fields are:
//
//	Truth        Truth
//	NearMisses   []NearMiss // the attempts that came closest to proving a false goal
//	Explanations []Node     // a tree for each answer, or a single tree if the goal is false
//	Truncated    bool       // the limit on answers was reached, and more may exist
//	Revision     uint64
//	Warnings     []string
type Explanation = apitypes.Explanation

// Node is one step of an explanation, as docs/explain.md describes it. Its fields are:
//
//	Goal     string
//	Truth    Truth
//	Kind     string            // fact, rule, builtin, negation, cycle, failed or elided
//	Source   *Source           // the location of the clause that was used or tried
//	Rule     string            // the text of that clause
//	Bindings map[string]string // the values of that clause's variables
//	Branch   string            // then or else, for an if-then-else
//	Note     string
//	Residual []string          // the rules that keep an answer undefined; on a root only
//	Children []Node
type Node = apitypes.Node

// NearMiss is an attempt to prove a false goal in which all but a few goals held. Its fields are:
//
//	Missing []Obstacle // the false goals; several only if no attempt lacks fewer
//	Held    []string   // the true goals
type NearMiss = apitypes.NearMiss

// Obstacle is a false goal of a NearMiss. Its fields are:
//
//	Goal    string
//	Kind    string   // fact, negation or builtin
//	Source  *Source  // the location of the clause that has the goal; nil in the query
//	Rule    string   // the text of that clause
//	Because []string // the facts and tests that make a negation false
type Obstacle = apitypes.Obstacle

// Source is where a clause was written. Its fields are:
//
//	Program string
//	Line    int
type Source = apitypes.Source

// ExplainOptions limit the size of each tree of an explanation. A field that is zero takes its
// default.
type ExplainOptions struct {
	// MaxDepth limits a tree's depth. It defaults to 100, and a value above 4,000 counts as 4,000.
	// MaxNodes limits a tree's nodes. It defaults to 1,000, and a value above 10,000,000 counts as
	// 10,000,000.
	MaxDepth, MaxNodes int
}

const (
	defaultDepth = 100
	defaultNodes = 1000
	// maxDepth keeps a tree within the 10,000 levels of nesting that JSON decoders accept.
	maxDepth = 4000
	maxNodes = 10_000_000
)

// Explain runs a query as Query does, and returns a tree of reasons for each answer, or for the
// goal's failure.
func (db *DB) Explain(ctx context.Context, query Query, options ExplainOptions) (*Explanation, error) {
	if options.MaxDepth < 0 || options.MaxNodes < 0 {
		return nil, fault.New(fault.BadRequest, "the bounds of an explanation cannot be negative")
	}
	depth := min(cmp.Or(options.MaxDepth, defaultDepth), maxDepth)
	nodes := min(cmp.Or(options.MaxNodes, defaultNodes), maxNodes)
	return db.evaluator.Explain(ctx, session.Request(query), depth, nodes)
}
