package session

import (
	"context"
	"time"

	"github.com/ddbd/ddbd/engine/internal/compile"
	"github.com/ddbd/ddbd/engine/internal/explain"
	"github.com/ddbd/ddbd/internal/apitypes"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/meter"
)

// Explain answers a request as Query does, and returns a tree of reasons for each
// answer. Each tree has at most maxDepth levels and maxNodes nodes.
func (e *Evaluator) Explain(ctx context.Context, request Request, maxDepth, maxNodes int) (*apitypes.Explanation, error) {
	request.Profile = false
	s := &session{request: request}
	var explanation *apitypes.Explanation
	err := s.run(ctx, e, func() (err error) {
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
	var trialDeadline time.Time
	s.explainer = explain.New(s.machine, explain.Request{
		Text: s.request.Goal, Compiled: s.compiled, Datalog: s.request.Datalog, Given: s.given, Args: args,
		Limit: s.request.Limit, MaxDepth: maxDepth, MaxNodes: maxNodes,
		Memory: s.evaluator.QueryMemory, SearchDeadline: searchDeadline,
		HoldsAssuming: func(facts map[string][][]any) bool {
			if trialDeadline.IsZero() {
				trialDeadline = time.Now().Add(trialTime(ctx))
			}
			return s.holdsAssuming(ctx, trialDeadline, facts)
		},
		Program: func(name string) (*compile.Source, error) {
			return s.evaluator.Schema.Source(ctx, s.stored, s.rules, name)
		},
	})
	explanation, err := s.explainer.Explain()
	if err != nil {
		return nil, err
	}
	for answer := range s.explainer.Answers() {
		s.summary.Count++
		s.hasSubstance = s.hasSubstance || !hasEmptyTotal(answer)
	}
	if explanation.Truth == apitypes.False {
		err = s.addNearMisses(explanation)
	}
	return explanation, err
}

// addNearMisses completes the explanation of a false query. The search runs goals that the query
// did not, so if it reaches a limit, the explanation stands without near misses.
func (s *session) addNearMisses(explanation *apitypes.Explanation) error {
	err := fault.Guard(func() error {
		explanation.NearMisses = s.explainer.NearMisses()
		return nil
	})
	if err == nil || fault.From(err).Code != fault.Timeout && fault.From(err).Code != fault.Resource {
		return err
	}
	s.interrupted = true
	explanation.Warnings = append(explanation.Warnings, "the search for near misses was cut off: "+fault.From(err).Message)
	return nil
}

// trialTime returns how long all the calls of holdsAssuming may take together. It is bounded even
// without a time limit, because an assumed fact may close a cycle that a rule never leaves.
func trialTime(ctx context.Context) time.Duration {
	const longest = 5 * time.Second
	if deadline, ok := ctx.Deadline(); ok {
		return min(time.Until(deadline)/3, longest)
	}
	return longest
}

// holdsAssuming reports whether the query is true on the same snapshot with further facts
// assumed. It reports false if it cannot tell by the deadline.
func (s *session) holdsAssuming(ctx context.Context, deadline time.Time, facts map[string][][]any) bool {
	ctx, cancel := context.WithDeadline(ctx, deadline)
	defer cancel()
	trial := &session{request: s.request}
	defer trial.account.Close()
	trial.request.Assume, trial.request.AssumeDeleted = facts, nil
	trial.request.Limit = 1
	err := fault.Guard(func() error {
		// The trial has an account of its own, so that the explanation's memory stays booked.
		if err := trial.prepareRequest(meter.WithAccount(ctx, &trial.account), s.View); err != nil {
			return err
		}
		return trial.solve()
	})
	return err == nil && trial.summary.Truth == apitypes.True
}
