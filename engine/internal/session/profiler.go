package session

import (
	"cmp"
	"maps"
	"slices"

	"github.com/ddbd/ddbd/engine/internal/eval"
	"github.com/ddbd/ddbd/engine/internal/fixpoint"
	"github.com/ddbd/ddbd/engine/internal/kernel"
	"github.com/ddbd/ddbd/engine/internal/plan"
	"github.com/ddbd/ddbd/internal/apitypes"
	"github.com/ddbd/ddbd/internal/rule"
)

// profiler records how each predicate of a query runs, and builds the report.
type profiler struct {
	context *eval.Context
	// onKernel has the predicates that ran on the join kernel, with a phrase for those
	// that were unfolded into another. offKernel has the others, with the reason.
	onKernel, offKernel map[*rule.Predicate]string
	counted             []countedCode
}

// countedCode is the code of a call pattern, with what has run it.
type countedCode struct {
	code    *kernel.Code
	counter kernel.Counter
}

// newProfiler turns profiling on in a context.
func newProfiler(context *eval.Context) *profiler {
	context.Profile = eval.NewProfile()
	return &profiler{context: context, onKernel: map[*rule.Predicate]string{}, offKernel: map[*rule.Predicate]string{}}
}

// recordRefusal notes why the join kernel does not run a call pattern, whose Form may be nil.
// A nil profiler does nothing.
func (p *profiler) recordRefusal(pattern eval.CallPattern, form *plan.Form) {
	switch {
	case p == nil:
	case form == nil || !form.Usable():
		why := plan.Normalize(p.context.Pool, pattern).Refusal
		p.offKernel[pattern.Predicate] = why
		if isQuery(pattern.Predicate) {
			p.offKernel[nil] = cmp.Or(p.offKernel[nil], why)
		}
	case form.NeedsStatistics():
		p.offKernel[pattern.Predicate] = "it is not tabled, and may have to wait for a table"
	default:
		p.offKernel[pattern.Predicate] = "it is not tabled, and joins nothing"
	}
}

// recordCode notes that the join kernel runs a call pattern. A nil profiler does nothing.
func (p *profiler) recordCode(code *kernel.Code, counter kernel.Counter) {
	if p == nil {
		return
	}
	predicate := code.Form.Pattern.Predicate
	if isQuery(predicate) {
		p.onKernel[nil] = ""
	}
	p.onKernel[predicate] = ""
	p.context.Profile.Of(predicate)
	for _, helper := range code.Form.Unfolded {
		p.context.Profile.Of(helper)
		if _, runsByItself := p.onKernel[helper]; !runsByItself {
			p.onKernel[helper] = "unfolded into " + profileName(predicate)
		}
	}
	p.counted = append(p.counted, countedCode{code, counter})
}

// plans returns the text of the plans that ran, by the name of their entry in the profile.
func (p *profiler) plans(whole *fixpoint.Evaluator) map[string]string {
	texts := map[string]string{}
	for _, c := range p.counted {
		form := c.code.Form
		heading := plan.PatternText(form.Pattern) + ": "
		if form.Pattern.Predicate.Tabled {
			heading += "one table for each call"
		} else {
			heading += "streamed"
		}
		if form.Rewrite != "" {
			heading += "; " + form.Rewrite
		}
		if actual := map[*plan.Node]int64{}; c.counter.AddCounts(actual) {
			texts[profileName(form.Pattern.Predicate)] += heading + "\n" + plan.Print(p.context.Heap, form, actual)
		}
	}
	if whole != nil {
		for predicate, text := range whole.Plans() {
			texts[profileName(predicate)] += text
		}
	}
	return texts
}

// isQuery reports whether a predicate counts as the query itself.
func isQuery(p *rule.Predicate) bool {
	return p == nil || p.Origin == rule.Anonymous && !p.Tabled && p.Owner == nil
}

func profileName(p *rule.Predicate) string {
	if isQuery(p) {
		return "the query"
	}
	return p.Describe()
}

func (p *profiler) report(whole *fixpoint.Evaluator) []apitypes.PredicateProfile {
	profile := p.context.Profile
	profile.Charge(profile.Of(nil))
	plans := p.plans(whole)
	byName := map[string]*apitypes.PredicateProfile{}
	for predicate, cost := range profile.Costs {
		name := profileName(predicate)
		if byName[name] == nil {
			byName[name] = &apitypes.PredicateProfile{Predicate: name, Indexes: []string{}, Plan: plans[name]}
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
		entry.Why = p.offKernel[nil]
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
	on = on || entry.Plan != ""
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
