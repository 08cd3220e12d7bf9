package wfs

import (
	"slices"

	"github.com/ddbd/ddbd/internal/graph"
)

// Residual is a ground normal program. Call Reset, then AddRule for each rule,
// then Solve once. The zero value is ready to use, and memory is kept from one
// program to the next.
type Residual struct {
	truth []Truth // Undefined until settled
	atoms []atomState
	// Entry 0 of rules and of uses is a placeholder, so that 0 ends a list.
	rules       []rule
	uses        []use
	hasPositive bool

	settled   []Atom // whose truth has not reached the rules that use them
	suspects  []Atom // that may be unfounded
	supported []Atom // suspects whose support has not reached the rules that use them
	graph     graph.Graph

	tick func(work int)
	work int // since the last tick
}

type atomState struct {
	firstRule, firstUse int32
	liveRules           int32
	// source is a live rule that supports the atom without going round a positive
	// loop. It is 0 until the atom's component is searched, and may be suspect.
	source int32
}

type rule struct {
	head Atom
	next int32 // with the same head
	// waiting counts the body's literals that are not true yet, or is dead.
	waiting int32
	// doubts counts the body's positive literals whose atoms are suspects.
	doubts int32
}

// dead marks a rule with a false literal.
const dead = -1

// use is an occurrence of an atom in the body of a rule.
type use struct {
	signedRule uint32 // the rule, above a bit that says the atom is negated
	next       int32  // of the same atom
}

func (u use) rule() int32   { return int32(u.signedRule >> 1) }
func (u use) negated() bool { return u.signedRule&1 != 0 }

// Reset starts a program with no rules over the atoms 0 to atoms-1.
func (r *Residual) Reset(atoms int) {
	checkCount(atoms)
	r.truth = slices.Grow(r.truth[:0], atoms)[:atoms]
	for a := range r.truth {
		r.truth[a] = Undefined
	}
	r.atoms = slices.Grow(r.atoms[:0], atoms)[:atoms]
	clear(r.atoms)
	r.rules = slices.Grow(r.rules[:0], atoms+1)[:1]
	r.uses = slices.Grow(r.uses[:0], atoms+1)[:1]
	r.hasPositive = false
	r.settled, r.suspects, r.supported = r.settled[:0], r.suspects[:0], r.supported[:0]
}

// AddRule adds head :- body. With undefined, the body also holds a literal that
// is undefined for good. It does not keep the slice.
func (r *Residual) AddRule(head Atom, body []Literal, undefined bool) {
	checkCount(max(len(r.rules), len(r.uses)+len(body)))
	waiting := int32(len(body))
	if undefined {
		waiting++
	}
	if waiting == 0 {
		r.settle(head, True)
		return
	}
	index, state := int32(len(r.rules)), &r.atoms[head]
	r.rules = append(r.rules, rule{head: head, next: state.firstRule, waiting: waiting})
	state.firstRule = index
	state.liveRules++
	for _, l := range body {
		first := &r.atoms[l.Atom()].firstUse
		r.uses = append(r.uses, use{uint32(index)<<1 | uint32(l&1), *first})
		*first = int32(len(r.uses) - 1)
		r.hasPositive = r.hasPositive || !l.Negated()
	}
}

// Solve returns the well-founded model by atom, valid until Reset. An atom with
// no rule is false. Now and then it passes the work done to tick, which may panic.
func (r *Residual) Solve(tick func(work int)) []Truth {
	r.tick = tick
	for a := range r.atoms {
		if r.atoms[a].liveRules == 0 {
			r.settle(Atom(a), False)
		}
	}
	r.spend(len(r.atoms))
	r.simplify()
	if r.hasPositive && r.buildGraph() {
		for component := range r.graph.Components() {
			r.settleComponent(component)
		}
	}
	r.tick = nil
	return r.truth
}

// Bytes returns the memory that r holds.
func (r *Residual) Bytes() int64 {
	return int64(cap(r.truth)) + 16*int64(cap(r.atoms)+cap(r.rules)) + 8*int64(cap(r.uses)) +
		4*int64(cap(r.settled)+cap(r.suspects)+cap(r.supported)) + r.graph.Bytes()
}

func (r *Residual) spend(work int) {
	const tickInterval = 1 << 12
	if r.work += work; r.work >= tickInterval {
		work, r.work = r.work, 0
		r.tick(work)
	}
}
