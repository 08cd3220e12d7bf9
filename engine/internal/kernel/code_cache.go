package kernel

import (
	"sync/atomic"

	"github.com/ddbd/ddbd/engine/internal/eval"
	"github.com/ddbd/ddbd/engine/internal/plan"
	"github.com/ddbd/ddbd/internal/rule"
)

type codeKey struct {
	pattern string
	options plan.Options
}

// cachedCode is Code together with the sizes of the relations that it was optimised for.
type cachedCode struct {
	code  *Code
	sizes map[*rule.Goal]float64
	// checkedAt is the last revision at which the sizes were found to hold.
	checkedAt atomic.Uint64
}

// CodeFor returns the optimised Code of a usable Form. Queries share it until a relation whose
// statistics it rests on has doubled or halved. Code is right for any data, so a stale one costs
// only time. Code that counts rows is never shared.
func CodeFor(context *eval.Context, form *plan.Form, options plan.Options, counted bool) *Code {
	p := form.Pattern.Predicate
	slot := rule.Memo(p, codeKey{form.Pattern.ID(), options}, func() *atomic.Pointer[cachedCode] { return new(atomic.Pointer[cachedCode]) })
	if cached := slot.Load(); cached != nil && !counted && cached.suits(context) {
		return cached.code
	}
	use := plan.Sequence
	if p.Tabled {
		use = plan.Set
	}
	statistics := plan.NewFactStatistics(context, counted || form.NeedsStatistics())
	code := Generate(context.Pool, plan.Optimize(context.Pool, form, use, statistics, options), Target{Counted: counted, Eager: options.Eager})
	if !counted {
		slot.Store(&cachedCode{code: code, sizes: statistics.Sizes()})
	}
	return code
}

func (c *cachedCode) suits(context *eval.Context) bool {
	const slack = 8 // so that a small relation that grows does not replan at every step
	if c.checkedAt.Load() == context.Revision() {
		return true
	}
	for lookup, then := range c.sizes {
		if now := float64(context.FactCount(lookup)); now > 2*then+slack || then > 2*now+slack {
			return false
		}
	}
	c.checkedAt.Store(context.Revision())
	return true
}
