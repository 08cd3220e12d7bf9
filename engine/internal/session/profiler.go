package session

import (
	"cmp"
	"maps"
	"slices"

	"github.com/ddbd/ddbd/engine/internal/eval"
	"github.com/ddbd/ddbd/engine/internal/kernel"
	"github.com/ddbd/ddbd/internal/apitypes"
	"github.com/ddbd/ddbd/internal/rule"
)

// profiler records how each predicate of a query runs, and builds the report.
type profiler struct {
	context *eval.Context
	// onKernel has the predicates that ran on the join kernel, with a phrase for those
	// that were unfolded into another. offKernel has the others, with the reason.
	onKernel, offKernel map[*rule.Predicate]string
}

// newProfiler turns profiling on in a context.
func newProfiler(context *eval.Context) *profiler {
	context.Profile = eval.NewProfile()
	return &profiler{context: context, onKernel: map[*rule.Predicate]string{}, offKernel: map[*rule.Predicate]string{}}
}

// recordChoice notes whether the join kernel has taken a call pattern. A nil profiler does nothing.
func (p *profiler) recordChoice(pattern eval.CallPattern, plan *kernel.Plan, taken bool) {
	switch {
	case p == nil:
	case taken:
		if isQuery(pattern.Predicate) {
			p.onKernel[nil] = ""
		}
		p.onKernel[pattern.Predicate] = ""
		for _, helper := range plan.Unfolded {
			p.context.Profile.Of(helper)
			p.onKernel[helper] = "unfolded into " + profileName(pattern.Predicate)
		}
	case plan != nil:
		p.offKernel[pattern.Predicate] = "it is not tabled, and joins nothing"
	default:
		p.offKernel[pattern.Predicate] = kernel.Refusal(p.context.Pool, pattern)
	}
}

// isQuery reports whether a predicate counts as the query itself.
func isQuery(p *rule.Predicate) bool { return p == nil || p.Origin == rule.Anonymous && !p.Tabled }

func profileName(p *rule.Predicate) string {
	if isQuery(p) {
		return "the query"
	}
	return p.Describe()
}

func (p *profiler) report() []apitypes.PredicateProfile {
	profile := p.context.Profile
	profile.Charge(profile.Of(nil))
	byName := map[string]*apitypes.PredicateProfile{}
	for predicate, cost := range profile.Costs {
		name := profileName(predicate)
		if byName[name] == nil {
			byName[name] = &apitypes.PredicateProfile{Predicate: name, Indexes: []string{}}
		}
		p.add(byName[name], predicate, cost)
	}
	report := make([]apitypes.PredicateProfile, 0, len(byName))
	for _, entry := range byName {
		slices.Sort(entry.Indexes)
		entry.Indexes = slices.Compact(entry.Indexes)
		report = append(report, *entry)
	}
	slices.SortFunc(report, func(a, b apitypes.PredicateProfile) int {
		return cmp.Or(cmp.Compare(b.Time, a.Time), cmp.Compare(a.Predicate, b.Predicate))
	})
	return report
}

func (p *profiler) add(entry *apitypes.PredicateProfile, predicate *rule.Predicate, cost *eval.Cost) {
	entry.Time += cost.Time
	entry.Indexes = slices.AppendSeq(entry.Indexes, maps.Keys(cost.Indexes))
	if predicate == nil {
		_, entry.Kernel = p.onKernel[nil]
		entry.Calls = 1
		return
	}
	if !predicate.Tabled && predicate.OnlyFacts() {
		entry.Calls = cost.Lookups
		entry.Answers = cost.Facts
		return
	}
	entry.Calls += cost.Calls
	entry.Answers += cost.Solutions
	for _, f := range p.context.Families(predicate) {
		_, answers := p.context.Space.Size(f.Family)
		entry.Calls += f.Calls
		entry.Tables += f.Created()
		entry.Answers += answers
	}
	unfolded, on := p.onKernel[predicate]
	why, off := p.offKernel[predicate]
	switch {
	case off:
		entry.Why = why
	case on && (unfolded == "" || cost.Calls == 0):
		entry.Kernel = true
		entry.Why = unfolded
	case predicate.Recursive:
		entry.Why = "it is not tabled: " + predicate.TablingReason
	default:
		entry.Why = "it is not tabled, nor called by a predicate on the kernel"
	}
}
