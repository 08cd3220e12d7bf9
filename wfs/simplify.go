package wfs

// assign gives an atom a truth value and queues it for simplify, unless the atom is
// already true or false.
func (r *Residual) assign(a Atom, truth Truth) {
	if r.truth[a] == Undefined {
		r.truth[a] = truth
		r.assigned = append(r.assigned, a)
	}
}

// simplify propagates the assigned truth values until nothing changes: a rule whose
// literals are all true makes its head true, and an atom whose rules all have a false
// literal is false.
func (r *Residual) simplify() {
	for len(r.assigned) > 0 {
		a := pop(&r.assigned)
		isFalse := r.truth[a] == False
		work := 1
		for i := r.atoms[a].firstUse; i != 0; i = r.uses[i].next {
			work++
			u := r.uses[i]
			switch user := &r.rules[u.rule()]; {
			case user.unsatisfied == dead:
			case u.negated() != isFalse:
				r.killRule(u.rule())
			default:
				user.unsatisfied--
				if user.unsatisfied == 0 {
					r.assign(user.head, True)
				}
			}
		}
		r.spend(work)
	}
}

// killRule marks a rule as dead, because one of its literals is false. Its head becomes
// false if it has no other live rule. Otherwise, if this rule was the head's source of
// support, the head becomes a suspect: it may now be derivable only through a positive
// loop.
func (r *Residual) killRule(index int32) {
	r.rules[index].unsatisfied = dead
	head := r.rules[index].head
	state := &r.atoms[head]
	state.liveRules--
	if state.liveRules == 0 {
		r.assign(head, False)
	} else if state.source == index {
		r.markSuspect(head)
	}
}

func pop(stack *[]Atom) Atom {
	last := len(*stack) - 1
	a := (*stack)[last]
	*stack = (*stack)[:last]
	return a
}
