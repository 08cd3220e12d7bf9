package wfs

import (
	"slices"

	"github.com/ddbd/ddbd/internal/graph"
)

// Residual is a ground normal program: its rules have no variables, and their bodies
// may contain negations. Call Reset, then AddRule for each rule, then Solve once. The
// zero value is ready to use, and memory is reused from one program to the next.
type Residual struct {
	truth []Truth // by atom; Undefined until the atom is assigned True or False
	atoms []atomState
	// Entry 0 of rules and of uses is a placeholder, so that 0 ends a list.
	rules       []rule
	uses        []use
	hasPositive bool // some rule has a positive literal

	assigned  []Atom // atoms whose new truth value simplify has yet to propagate
	suspects  []Atom // atoms that may be derivable only through a positive loop
	supported []Atom // suspects whose new support findSupport has yet to propagate
	graph     graph.Graph

	tick func(work int)
	work int // the work done since tick was last called
}

type atomState struct {
	firstRule, firstUse int32 // heads of the atom's lists in Residual.rules and Residual.uses
	liveRules           int32 // how many of its rules are not dead
	// source is the index of a live rule that supports the atom without going round a
	// positive loop. It is 0 until the atom's component is searched, and the constant
	// suspect while the atom has no such rule.
	source int32
}

type rule struct {
	head Atom
	next int32 // the next rule with the same head
	// unsatisfied counts the body's literals that are not yet true. It is the constant dead
	// once a literal is false.
	unsatisfied int32
	// suspectLiterals counts the body's positive literals whose atoms are suspects.
	suspectLiterals int32
}

// dead marks a rule with a false literal.
const dead = -1

// use is an occurrence of an atom in the body of a rule.
type use struct {
	signedRule uint32 // the rule's index shifted left by one; the low bit is set for a negation
	next       int32  // the next use of the same atom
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
	r.assigned = r.assigned[:0]
	r.suspects = r.suspects[:0]
	r.supported = r.supported[:0]
}

// AddRule adds the rule head :- body. If undefined is set, the body also contains a
// permanently undefined literal, so the rule cannot make head true. AddRule does not
// retain body.
func (r *Residual) AddRule(head Atom, body []Literal, undefined bool) {
	checkCount(max(len(r.rules), len(r.uses)+len(body)))
	unsatisfied := int32(len(body))
	if undefined {
		unsatisfied++
	}
	if unsatisfied == 0 {
		r.assign(head, True)
		return
	}
	index := int32(len(r.rules))
	state := &r.atoms[head]
	r.rules = append(r.rules, rule{head: head, next: state.firstRule, unsatisfied: unsatisfied})
	state.firstRule = index
	state.liveRules++
	for _, l := range body {
		first := &r.atoms[l.Atom()].firstUse
		r.uses = append(r.uses, use{uint32(index)<<1 | uint32(l&1), *first})
		*first = int32(len(r.uses) - 1)
		r.hasPositive = r.hasPositive || !l.Negated()
	}
}

// Solve returns the well-founded model, indexed by atom and valid until Reset. An atom
// with no rule is false. Solve periodically reports the work it has done to tick, which
// may panic to interrupt it.
func (r *Residual) Solve(tick func(work int)) []Truth {
	r.tick = tick
	for a := range r.atoms {
		if r.atoms[a].liveRules == 0 {
			r.assign(Atom(a), False)
		}
	}
	r.spend(len(r.atoms))
	r.simplify()
	if r.hasPositive && r.buildGraph() {
		for component := range r.graph.Components() {
			r.falsifyUnfounded(component)
		}
	}
	r.tick = nil
	return r.truth
}

// Bytes returns the memory that r holds.
func (r *Residual) Bytes() int64 {
	return int64(cap(r.truth)) + 16*int64(cap(r.atoms)+cap(r.rules)) + 8*int64(cap(r.uses)) +
		4*int64(cap(r.assigned)+cap(r.suspects)+cap(r.supported)) + r.graph.Bytes()
}

// spend counts work, and reports it to r.tick in batches.
func (r *Residual) spend(work int) {
	const tickInterval = 1 << 12
	r.work += work
	if r.work >= tickInterval {
		work = r.work
		r.work = 0
		r.tick(work)
	}
}
