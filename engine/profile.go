package engine

import "github.com/ddbd/ddbd/internal/plain"

// PredicateProfile is what one predicate cost a query.
type PredicateProfile = plain.PredicateProfile

type profiler struct{}

func (r *run) startProfile() {}

func (p *profiler) report() []PredicateProfile { return nil }
