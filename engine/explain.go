package engine

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/ddbd/ddbd/engine/internal/compile"
	"github.com/ddbd/ddbd/engine/internal/explain"
	"github.com/ddbd/ddbd/internal/apitypes"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/storage"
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
	// greatestDepth keeps a tree within the 10,000 levels that JSON decoders take.
	greatestDepth = 4000
	greatestNodes = 10_000_000
)

// Explain answers a question as Query does, and says why.
func (db *DB) Explain(ctx context.Context, query Query, options ExplainOptions) (*Explanation, error) {
	if options.MaxDepth < 0 || options.MaxNodes < 0 {
		return nil, fault.New(fault.BadRequest, "the bounds of an explanation cannot be negative")
	}
	query.Profile = false
	r, err := db.newRun(query)
	if err != nil {
		return nil, err
	}
	defer r.release()
	var explanation *Explanation
	err = db.viewInTurn(func(snapshot *storage.Snapshot, turn uint64) error {
		compiled, err := r.prepare(ctx, snapshot, turn)
		if err != nil {
			return err
		}
		return r.finish(fault.Guard(func() (err error) {
			explanation, err = r.explain(ctx, snapshot, compiled, options)
			return err
		}))
	})
	if err != nil {
		return nil, err
	}
	explanation.Revision, explanation.Warnings = r.result.Revision, append(r.result.Warnings, explanation.Warnings...)
	return explanation, nil
}

func (r *run) explain(ctx context.Context, snapshot *storage.Snapshot, compiled *compile.Query, options ExplainOptions) (*Explanation, error) {
	args, err := r.arguments(compiled)
	if err != nil {
		return nil, err
	}
	var hurry time.Time
	if deadline, ok := ctx.Deadline(); ok {
		hurry = time.Now().Add(time.Until(deadline) / 3)
	}
	explainer := explain.New(r.machine, explain.Request{
		Text: r.query.Goal, Compiled: compiled, Given: r.given, Args: args, Limit: r.query.Limit, Memory: r.db.queryMemory, Hurry: hurry,
		MaxDepth: min(cmp.Or(options.MaxDepth, defaultDepth), greatestDepth),
		MaxNodes: min(cmp.Or(options.MaxNodes, defaultNodes), greatestNodes),
		Program: func(name string) (*compile.Source, error) {
			programs, err := snapshot.Programs()
			if err != nil {
				return nil, err
			}
			done, err := r.db.mayReread(ctx, r.rules)
			if err != nil {
				return nil, err
			}
			defer done()
			i := slices.IndexFunc(programs, func(p storage.Program) bool { return p.Name == name })
			return compile.Read(name, programs[i].Source)
		},
	})
	r.extraBytes = explainer.Bytes
	return explainer.Explain()
}
