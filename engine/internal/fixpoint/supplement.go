package fixpoint

// findSupplement looks for a rule of the last batch that has done much of the work so far, and would
// do far less with a supplementary relation. It reports whether it has set v.supplemented.
func (v *evaluation) findSupplement() bool {
	e := v.evaluator
	for _, r := range v.batchRules {
		steps := r.steps.Load()
		if !v.isDueForReview(r, steps) {
			continue
		}
		r.reviewedAt = steps
		const gain, eagerRows = 16, 2000
		maxRows := float64(steps) / gain
		if e.options.Eager {
			maxRows = eagerRows
		} else if !v.isLargeShare(steps) {
			continue
		}
		if e.properties(v.Members[0]).Finite {
			v.supplemented = v.Supplement(e.context.Pool, r.form, e.statisticsFor(v.relations, r.observed), maxRows)
		}
		if v.supplemented != nil {
			return true
		}
	}
	return false
}

// isDueForReview reports whether a rule's steps are many, and have doubled since its last review.
func (v *evaluation) isDueForReview(r *ruleCode, steps int64) bool {
	const minSteps = 1_000_000
	isFirstEagerReview := v.evaluator.options.Eager && r.reviewedAt == 0 && steps > 0
	return isFirstEagerReview || steps >= max(minSteps, 2*r.reviewedAt)
}

// isLargeShare reports whether some steps are at least a third of those of all the rules.
func (v *evaluation) isLargeShare(steps int64) bool {
	var total int64
	for _, r := range v.rules {
		total += r.steps.Load()
	}
	return 3*steps >= total
}
