package explain

import "github.com/ddbd/ddbd/wfs"

// retryUnjustified looks harder for the reasons of each outcome (an answer or a failure of a call)
// whose known attempts (paths through its clauses) are missing or all circular. Only if no outcome
// can take more effort does it turn to the last resort, which may run goals that do not terminate.
// It reports whether it expanded anything.
func (e *Explainer) retryUnjustified(outcomes []*outcome) (retried bool) {
	for _, escalate := range []func(*outcome) bool{(*outcome).raiseEffort, (*outcome).useLastResort} {
		for _, target := range outcomes {
			if target.search.justified || !target.expanded || !escalate(target) {
				continue
			}
			retried = true
			if target.truth == wfs.False {
				e.expandFailure(target)
			} else {
				e.deriveAlone(target)
			}
		}
		if retried {
			break
		}
	}
	return retried
}

// raiseEffort makes the next expansion look harder, and reports false if that cannot help.
// A failure has one higher level, at which every false step of an attempt is found, and not
// just the first. For an answer, each level doubles the number of derivations to look for.
func (o *outcome) raiseEffort() bool {
	const maxEffort = 16
	canRaise := o.partial && o.effort < maxEffort
	if o.truth == wfs.False {
		canRaise = o.effort == 0
	}
	if canRaise {
		o.effort++
	}
	return canRaise
}

// useLastResort lifts a restriction from the next expansion, and reports false if it is already lifted.
//
// For a failure, the walker may then run goals that might not terminate after a false step, since
// the engine must have run them too. For an answer, the walker ignores the commitment of a cut or
// of ->, since the engine may have committed to a different first solution.
func (o *outcome) useLastResort() bool {
	if o.lastResort {
		return false
	}
	o.lastResort = true
	return true
}
