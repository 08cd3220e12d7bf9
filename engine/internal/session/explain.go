package session

import (
	"context"
	"time"

	"github.com/ddbd/ddbd/engine/internal/compile"
	"github.com/ddbd/ddbd/engine/internal/explain"
	"github.com/ddbd/ddbd/internal/apitypes"
)

// Explain answers a request as Query does, and returns a tree of reasons for each
// answer. Each tree has at most maxDepth levels and maxNodes nodes.
func (e *Evaluator) Explain(ctx context.Context, request Request, maxDepth, maxNodes int) (*apitypes.Explanation, error) {
	request.Profile = false
	s := &session{evaluator: e, request: request}
	var explanation *apitypes.Explanation
	err := s.run(ctx, func() (err error) {
		explanation, err = s.explain(ctx, maxDepth, maxNodes)
		return err
	})
	if err != nil {
		return nil, err
	}
	explanation.Revision = s.summary.Revision
	explanation.Warnings = append(s.summary.Warnings, explanation.Warnings...)
	return explanation, nil
}

func (s *session) explain(ctx context.Context, maxDepth, maxNodes int) (*apitypes.Explanation, error) {
	args, err := s.arguments()
	if err != nil {
		return nil, err
	}
	// The search for the shortest proof gets a third of the time, so that a proof is still returned.
	var searchDeadline time.Time
	if deadline, ok := ctx.Deadline(); ok {
		searchDeadline = time.Now().Add(time.Until(deadline) / 3)
	}
	s.explainer = explain.New(s.machine, explain.Request{
		Text: s.request.Goal, Compiled: s.compiled, Datalog: s.request.Datalog, Given: s.given, Args: args,
		Limit: s.request.Limit, MaxDepth: maxDepth, MaxNodes: maxNodes,
		Memory: s.evaluator.QueryMemory, SearchDeadline: searchDeadline,
		Program: func(name string) (*compile.Source, error) {
			return s.evaluator.Schema.Source(ctx, s.snapshot, s.rules, name)
		},
	})
	return s.explainer.Explain()
}
