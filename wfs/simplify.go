package wfs

// settle gives an atom its truth value, unless it has one.
func (r *Residual) settle(a Atom, truth Truth) {
	if r.truth[a] == Undefined {
		r.truth[a] = truth
		r.settled = append(r.settled, a)
	}
}

// simplify propagates settled atoms: a rule whose literals are all true makes
// its head true, and an atom whose rules are all dead is false.
func (r *Residual) simplify() {
	for len(r.settled) > 0 {
		a := pop(&r.settled)
		isFalse := r.truth[a] == False
		work := 1
		for i := r.atoms[a].firstUse; i != 0; i = r.uses[i].next {
			work++
			u := r.uses[i]
			switch user := &r.rules[u.rule()]; {
			case user.waiting == dead:
			case u.negated() != isFalse:
				r.kill(u.rule())
			default:
				if user.waiting--; user.waiting == 0 {
					r.settle(user.head, True)
				}
			}
		}
		r.spend(work)
	}
}

func (r *Residual) kill(index int32) {
	r.rules[index].waiting = dead
	head := r.rules[index].head
	state := &r.atoms[head]
	if state.liveRules--; state.liveRules == 0 {
		r.settle(head, False)
	} else if state.source == index {
		r.accuse(head)
	}
}

func pop(stack *[]Atom) Atom {
	last := len(*stack) - 1
	a := (*stack)[last]
	*stack = (*stack)[:last]
	return a
}
