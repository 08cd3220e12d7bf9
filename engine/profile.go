package engine

import (
	"cmp"
	"maps"
	"slices"

	"github.com/ddbd/ddbd/engine/internal/eval"
	"github.com/ddbd/ddbd/engine/internal/kernel"
	"github.com/ddbd/ddbd/internal/apitypes"
	"github.com/ddbd/ddbd/internal/rule"
)

// PredicateProfile is what one predicate cost a query. Its fields are:
//
//	Predicate string        // name/arity, "a condition of name/arity", or "the query"
//	Calls     int           // calls to it or, if it has only facts, lookups
//	Tables    int           // those that it evaluated
//	Answers   int           // in its tables, or its solutions, or the facts that its lookups found
//	Time      time.Duration // without that of the other predicates
//	Indexes   []string      // the lookups by it or of it, as in "edge(+,-)" with + for a given column
//	Kernel    bool          // it ran on the join kernel, every time
//	Why       string        // what kept it off the kernel, or what it was unfolded into
type PredicateProfile = apitypes.PredicateProfile

// profiler notes how each predicate of a query runs.
type profiler struct {
	context *eval.Context
	// onKernel and offKernel have a phrase for each predicate that ran there.
	onKernel, offKernel map[*rule.Predicate]string
}

func (r *run) startProfile() {
	r.context.Profile = eval.NewProfile()
	r.profiler = &profiler{r.context, map[*rule.Predicate]string{}, map[*rule.Predicate]string{}}
}

// planned notes whether the kernel has taken a shape of call. A nil profiler does nothing.
func (p *profiler) planned(shape eval.Shape, plan *kernel.Plan, taken bool) {
	switch {
	case p == nil:
	case taken:
		if isQuery(shape.Predicate) {
			p.onKernel[nil] = ""
		}
		p.onKernel[shape.Predicate] = ""
		for _, helper := range plan.Unfolded {
			p.context.Profile.Of(helper)
			p.onKernel[helper] = "unfolded into " + profileName(shape.Predicate)
		}
	case plan != nil:
		p.offKernel[shape.Predicate] = "it is not tabled, and joins nothing"
	default:
		p.offKernel[shape.Predicate] = kernel.Refusal(p.context.Pool, shape)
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

func (p *profiler) report() []PredicateProfile {
	profile := p.context.Profile
	profile.Charge(profile.Of(nil))
	byName := map[string]*PredicateProfile{}
	for predicate, cost := range profile.Costs {
		name := profileName(predicate)
		if byName[name] == nil {
			byName[name] = &PredicateProfile{Predicate: name, Indexes: []string{}}
		}
		p.add(byName[name], predicate, cost)
	}
	report := make([]PredicateProfile, 0, len(byName))
	for _, entry := range byName {
		slices.Sort(entry.Indexes)
		entry.Indexes = slices.Compact(entry.Indexes)
		report = append(report, *entry)
	}
	slices.SortFunc(report, func(a, b PredicateProfile) int {
		return cmp.Or(cmp.Compare(b.Time, a.Time), cmp.Compare(a.Predicate, b.Predicate))
	})
	return report
}

func (p *profiler) add(entry *PredicateProfile, predicate *rule.Predicate, cost *eval.Cost) {
	entry.Time += cost.Time
	entry.Indexes = slices.AppendSeq(entry.Indexes, maps.Keys(cost.Indexes))
	if predicate == nil {
		_, entry.Kernel = p.onKernel[nil]
		entry.Calls = 1
		return
	}
	if !predicate.Tabled && predicate.OnlyFacts() {
		entry.Calls, entry.Answers = cost.Lookups, cost.Facts
		return
	}
	entry.Calls, entry.Answers = entry.Calls+cost.Calls, entry.Answers+cost.Solutions
	for _, f := range p.context.Families(predicate) {
		_, answers := p.context.Space.Size(f.Family)
		entry.Calls, entry.Tables, entry.Answers = entry.Calls+f.Calls, entry.Tables+f.Created(), entry.Answers+answers
	}
	unfolded, on := p.onKernel[predicate]
	why, off := p.offKernel[predicate]
	switch {
	case off:
		entry.Why = why
	case on && (unfolded == "" || cost.Calls == 0):
		entry.Kernel, entry.Why = true, unfolded
	case predicate.Recursive:
		entry.Why = "it is not tabled: " + predicate.Why
	default:
		entry.Why = "it is not tabled, nor called by a predicate on the kernel"
	}
}
