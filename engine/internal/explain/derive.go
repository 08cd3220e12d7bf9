package explain

import (
	"cmp"
	"slices"

	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/wfs"
)

// inquiry has the derivations of one call. A walk serves all claims about the call's answers at once.
type inquiry struct {
	// wanted are the claims that wait for a walk.
	wanted []*claim
	exact  map[frozen][]attempt
	// general has the derivations of answers with variables, which prove their instances too.
	general []derived
	whole   bool // no derivation is left out
	// rent is the work that went into its answers one by one, and price what it is known to exceed as a whole.
	rent, price int
}

type derived struct {
	answer frozen
	attempt
}

func (e *Explainer) inquiry(key callKey) *inquiry {
	if e.inquiries[key] == nil {
		e.inquiries[key] = &inquiry{}
	}
	return e.inquiries[key]
}

// expand finds the attempts of a claim.
func (e *Explainer) expand(c *claim) {
	switch {
	case c.expanded:
	case c.truth == wfs.False:
		e.refute(c)
	case e.isFact(c):
		c.expanded, c.attempts = true, []attempt{{truth: wfs.True}}
	case c.general != value.None && c.predicate.Tabled:
		e.rentOrBuy(c)
	case !c.call.term.Open():
		e.derive(&inquiry{}, c, []*claim{c})
	default:
		q := e.inquiries[c.callKey]
		if q.whole {
			e.take(q, c)
			return
		}
		wanted := slices.DeleteFunc(q.wanted, func(other *claim) bool { return other.expanded || e.isFact(other) })
		q.wanted = nil
		e.derive(q, c, wanted)
	}
}

// rentOrBuy derives the answers of a table one by one, until that has cost more than all at once would.
func (e *Explainer) rentOrBuy(c *claim) {
	const leastPrice = 2000
	key := callKey{predicate: c.predicate, call: frozen{c.general, value.Nil}}
	q := e.inquiry(key)
	if !q.whole && q.rent > max(q.price, leastPrice) && q.rent < e.work/4 {
		q.price = 4 * q.rent
		e.deriveAll(q, key, 2*q.rent)
	}
	if q.whole {
		e.take(q, c)
		return
	}
	before := e.work
	e.derive(&inquiry{}, c, []*claim{c})
	q.rent += before - e.work
}

// deriveAll finds all derivations of a table, if the allowance is enough.
func (e *Explainer) deriveAll(q *inquiry, key callKey, allowance int) {
	w := &walk{Explainer: e, owner: key.predicate, finite: true, optional: true, allowance: allowance}
	q.exact = map[frozen][]attempt{}
	w.run(key, func(head value.Word) {
		answer := e.freeze(head)
		q.exact[answer] = append(q.exact[answer], w.attempt())
	})
	if q.whole = !w.partial; !q.whole {
		q.exact = nil
	}
}

func (e *Explainer) isFact(c *claim) bool {
	if c.predicate == nil || c.truth != wfs.True {
		return false
	}
	_, found := e.fact(c.predicate, c.answer.term)
	return found
}

// derive walks the call of a claim until each wanted one has a derivation, and then for as long as is safe.
func (e *Explainer) derive(q *inquiry, c *claim, wanted []*claim) {
	wholeTable := c.predicate != nil && c.predicate.Tabled && c.call.term.Open()
	// An answer is known to be undefined only once its call has run to the end.
	w := &walk{Explainer: e, owner: c.owner, finite: wholeTable || c.truth == wfs.Undefined, loose: c.bold}
	missing := make(map[frozen]*claim, len(wanted))
	for _, other := range wanted {
		missing[other.answer] = other
	}
	extra := 1<<c.effort - 1 // further derivations that are needed
	found := func(other *claim, truth wfs.Truth) {
		if other != nil && other.truth == truth {
			if extra--; extra < 0 {
				delete(missing, other.answer)
			}
		}
	}
	q.exact, q.general = map[frozen][]attempt{}, nil
	oneWay := c.predicate == nil && e.oneWayEach(c.call.term)
	since, dropped := e.Top(), false
	w.run(c.callKey, func(head value.Word) {
		if _, ok, _ := e.context.Constraints(since, []value.Word{head}); !ok {
			return
		}
		answer, truth := e.freeze(head), w.truth()
		if answer.term.Open() {
			q.general = append(q.general, derived{answer, w.attempt()})
			for _, other := range missing {
				if e.proves(answer, other.answer) {
					found(other, truth)
				}
			}
		} else if wholeTable && e.work > 0 || joins(c.predicate) || e.claims[claimKey{c.callKey, answer, truth}] != nil {
			q.exact[answer] = append(q.exact[answer], w.attempt())
			found(missing[answer], truth)
		} else {
			dropped = true
		}
		if len(missing) == 0 && !w.optional {
			if w.optional, w.allowance = true, e.allowance(wholeTable); oneWay {
				w.unwinding, w.partial = everything, true
			}
		}
		// Nothing is shorter by much than a derivation straight from facts.
		if w.optional && !c.call.term.Open() && c.truth == wfs.True && !slices.ContainsFunc(w.steps, restsOnRules) {
			w.lastClause = true
		}
	})
	q.whole = !w.partial && !dropped
	e.gaveUp = e.gaveUp || w.unwinding == everything && !oneWay
	for _, other := range wanted {
		e.take(q, other)
		other.partial = w.partial
	}
}

// oneWayEach reports whether a frozen compound call has just one derivation for each
// answer: it is calls of predicates alone, and the template has all its variables.
func (e *Explainer) oneWayEach(call value.Word) (one bool) {
	e.thawed(frozen{call, value.Nil}, func(call value.Word) {
		_, parts := e.Parts(call)
		goal := parts[1]
		for _, args := e.callable(goal); e.isConjunction(goal) && e.userPredicate(args[0]) != nil; _, args = e.callable(goal) {
			goal = args[1]
		}
		one = e.userPredicate(goal) != nil && len(e.Vars(nil, parts[0])) == len(e.Vars(nil, call))
	})
	return one
}

func restsOnRules(s pendingStep) bool { return s.key.call.term != value.None || s.truth != wfs.True }

// proves reports whether a derived answer has another as an instance.
func (e *Explainer) proves(general, specific frozen) bool {
	return general == specific ||
		e.context.Covers([]value.Word{general.term, general.constraints}, []value.Word{specific.term, specific.constraints})
}

// take gives a claim the derivations of its answer, in an order that depends on nothing but them.
func (e *Explainer) take(q *inquiry, c *claim) {
	own, wider := slices.Clone(q.exact[c.answer]), []attempt(nil)
	for _, d := range q.general {
		if d.answer == c.answer {
			own = append(own, d.attempt)
		} else if e.proves(d.answer, c.answer) {
			wider = append(wider, d.attempt)
		}
	}
	otherTruth := func(a attempt) bool { return a.truth != c.truth }
	c.expanded, c.attempts = true, slices.DeleteFunc(own, otherTruth)
	// Only a table may have reached an answer by way of a wider one, and so need that derivation.
	if c.predicate != nil && c.predicate.Tabled || len(c.attempts) == 0 {
		c.attempts = append(c.attempts, slices.DeleteFunc(wider, otherTruth)...)
	}
	slices.SortStableFunc(c.attempts, e.compareAttempts)
	if joins(c.predicate) {
		c.attempts = append(c.attempts, e.joined(q, c))
	}
}

func (e *Explainer) compareAttempts(a, b attempt) int {
	if a.clause != b.clause {
		return cmp.Compare(a.clause.number, b.clause.number)
	}
	return e.compare(a.instance, b.instance)
}
