package session

import (
	"slices"

	"github.com/ddbd/ddbd/engine/internal/mismatch"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/value"
)

// diagnoseEmpty adds a warning if the query has no answer, or has counted nothing, because values
// such as 10 and '10' did not match. It runs after the profile and the counts have been taken.
func (s *session) diagnoseEmpty() {
	if s.hasSubstance {
		return
	}
	// The answer is complete, so a limit that is reached now costs only the warning.
	_ = fault.Guard(func() error {
		s.summary.Warnings = append(s.summary.Warnings, mismatch.Warnings(mismatch.Query{
			Predicate: s.compiled.Predicate, Names: s.given, Values: s.bindings, HasAnswers: s.summary.Count > 0,
			Context: s.context, Machine: s.machine, Snapshot: s.Snapshot, Throttle: &s.evaluator.sampling,
			Assumes: len(s.assumptions) > 0,
		})...)
		return nil
	})
}

// hasEmptyTotal reports whether an answer has a value that an aggregate gives for no solutions.
func hasEmptyTotal(answer []value.Word) bool {
	return slices.Contains(answer, value.Int(0)) || slices.Contains(answer, value.Nil)
}
