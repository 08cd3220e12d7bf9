package explain

import (
	"slices"

	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/wfs"
)

// joins reports whether the answer of a moded table may be put together from several derivations.
func joins(p *rule.Predicate) bool {
	if p == nil {
		return false
	}
	moded := slices.DeleteFunc(slices.Clone(p.Modes), func(m rule.Mode) bool { return m.Kind == rule.Indexed })
	return len(moded) > 1 || len(moded) == 1 && moded[0].Kind == rule.Lattice
}

// joined returns an attempt with all that went into an answer that no one rule need give.
func (e *Explainer) joined(q *inquiry, c *claim) attempt {
	_, wanted := e.Pool.Parts(c.answer.term)
	var parts []attempt
	for answer, attempts := range q.exact {
		_, args := e.Pool.Parts(answer.term)
		sameKey := true
		for i, mode := range c.predicate.Modes {
			sameKey = sameKey && (mode.Kind != rule.Indexed || args[i] == wanted[i])
		}
		if e.Meter.Tick(); sameKey {
			parts = append(parts, attempts...)
		}
	}
	slices.SortStableFunc(parts, e.compareAttempts)
	join := attempt{truth: wfs.True, note: "the join of all values that its facts and rules give, which rest on these"}
	for _, a := range parts {
		for _, s := range a.steps {
			if s.claim != c {
				s.aside = true
				join.steps = append(join.steps, s)
			}
		}
	}
	return join
}

// withFreeModes returns the call that a moded table is asked.
func (e *Explainer) withFreeModes(g value.Word, p *rule.Predicate) value.Word {
	_, args := e.callable(g)
	args = slices.Clone(args)
	for i, mode := range p.Modes {
		if mode.Kind != rule.Indexed {
			args[i] = e.NewVar()
		}
	}
	return e.Make(string(p.Name), args...)
}
