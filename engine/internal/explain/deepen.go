package explain

import "github.com/ddbd/ddbd/wfs"

// deepen looks harder for the attempts of claims that those they have cannot justify,
// and reports whether there was a way to. It is bold only when nothing else is left.
func (e *Explainer) deepen(claims []*claim) (deepened bool) {
	for _, raise := range []func(*claim) bool{(*claim).raiseEffort, (*claim).embolden} {
		for _, c := range claims {
			if c.solved || !c.expanded || !raise(c) {
				continue
			}
			if deepened = true; c.truth == wfs.False {
				e.refute(c)
			} else {
				e.derive(&inquiry{}, c, []*claim{c})
			}
		}
		if deepened {
			break
		}
	}
	return deepened
}

// raiseEffort asks for every false step of an attempt, or for twice as many derivations.
func (c *claim) raiseEffort() bool {
	const mostEffort = 16
	if c.truth == wfs.False && c.effort > 0 || c.truth != wfs.False && (!c.partial || c.effort == mostEffort) {
		return false
	}
	c.effort++
	return true
}

// embolden lets the walk of a false claim into goals that may not end, where the engine has
// had to go too. Any other claim's commits to no solution, since the first may have been another.
func (c *claim) embolden() (changed bool) {
	changed, c.bold = !c.bold, true
	return changed
}
