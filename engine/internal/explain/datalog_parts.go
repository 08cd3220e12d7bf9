package explain

import (
	"fmt"
	"slices"

	"github.com/ddbd/ddbd/engine/internal/compile"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/wfs"
)

// datalogPart is a goal of a Datalog clause or query, in the form that a datalogWalker runs.
type datalogPart struct {
	*compile.Part
	outline *compile.Outline
	parts   []*datalogPart
	// frozen is the goal. The variable numbered i in it is outline.Vars[i].
	frozen value.Word
	// callsProlog records that the goal may reach a Prolog predicate that has rules.
	callsProlog bool
	// runnable and predicates cache the results of canRun and predicate, by the variables that are bound.
	runnable   map[string]bool
	predicates map[string]*rule.Predicate
	// joins caches the conjunctions that start with this goal, by the numbers of their parts.
	joins map[string]*datalogPart
}

// addOutline makes the goals of a Datalog body known as Datalog. It returns the source
// that stands for the body from now on.
func (e *Explainer) addOutline(outline *compile.Outline) term.Term {
	e.addPart(outline, outline.Body)
	return outline.Body.Source
}

func (e *Explainer) addPart(outline *compile.Outline, written *compile.Part) *datalogPart {
	part := e.newPart(outline, written)
	for _, inner := range written.Parts {
		part.parts = append(part.parts, e.addPart(outline, inner))
	}
	// An atom does not say where it was written, and means the same in both languages.
	if _, isCompound := written.Source.(*term.Compound); isCompound {
		e.datalogParts[written.Source] = part
	}
	return part
}

func (e *Explainer) newPart(outline *compile.Outline, written *compile.Part) *datalogPart {
	part := &datalogPart{
		Part: written, outline: outline,
		runnable: map[string]bool{}, predicates: map[string]*rule.Predicate{}, joins: map[string]*datalogPart{},
	}
	// Freezing numbers variables as they first occur, so the list of them all goes first.
	vars := make([]term.Term, len(outline.Vars))
	for i, v := range outline.Vars {
		vars[i] = v
	}
	e.withUndo(func() {
		_, halves := e.pool.Parts(e.freeze(e.heap.Import(term.New(term.Cons, term.List(vars...), written.Source))))
		part.frozen = halves[1]
	})
	written.Goal.Walk(func(goal *rule.Goal) {
		e.meter.Tick()
		if goal.Kind == rule.Call {
			callee := goal.Predicate
			isProlog := !callee.Datalog && !callee.HasInputModes()
			part.callsProlog = part.callsProlog || isProlog || callee.Reach&rule.ReachesProlog != 0
		}
	})
	return part
}

// join returns the conjunction of some parts of one clause.
func (e *Explainer) join(parts []*datalogPart) *datalogPart {
	var written []*compile.Part
	var numbers []int
	for _, part := range parts {
		written = append(written, part.Part)
		numbers = append(numbers, part.Number)
	}
	first, key := parts[0], fmt.Sprint(numbers)
	if first.joins[key] == nil {
		first.joins[key] = e.newPart(first.outline, first.outline.Join(written))
	}
	return first.joins[key]
}

// cacheKey identifies those of the goal's variables that are bound.
func (p *datalogPart) cacheKey(bound rule.VarSet) string {
	var key []byte
	for n := range p.Vars.All() {
		if bound.Has(n) {
			key = append(key, '+')
		} else {
			key = append(key, '-')
		}
	}
	return string(key)
}

// canRun reports whether the goal has its inputs.
func (p *datalogPart) canRun(bound rule.VarSet) bool {
	key := p.cacheKey(bound)
	runnable, cached := p.runnable[key]
	if !cached {
		runnable = p.outline.CanRun(p.Part, bound)
		p.runnable[key] = runnable
	}
	return runnable
}

// predicate returns the goal as a query, as compile.Outline.Predicate describes it.
func (p *datalogPart) predicate(bound rule.VarSet) (predicate *rule.Predicate, err error) {
	key := p.cacheKey(bound)
	if p.predicates[key] == nil {
		p.predicates[key], err = p.outline.Predicate(p.Part, bound)
	}
	return p.predicates[key], err
}

// callsUser reports whether the goal is a single call of a user predicate. Such a call
// means the same to the term machine.
func (p *datalogPart) callsUser() bool {
	return p.Kind == compile.Literal && p.Goal.Predicate != nil && p.Goal.Predicate.Origin == rule.User
}

// at returns the position of the goal, for a step at some depth.
func (p *datalogPart) at(depth int32) position {
	return position{source: p.Source, depth: depth, number: int32(p.Number)}
}

// inWrittenOrder sorts the steps of a Datalog clause as they were written, each with the deeper steps
// that belong to it. If the last step is false, it stays last, since it is where the attempt stops.
func inWrittenOrder(steps []step) []step {
	if len(steps) < 2 || steps[0].number == 0 {
		return steps
	}
	var blocks [][]step
	for rest := steps; len(rest) > 0; {
		end := 1
		for end < len(rest) && rest[end].depth > rest[0].depth {
			end++
		}
		blocks = append(blocks, slices.Concat(rest[:1], inWrittenOrder(rest[1:end])))
		rest = rest[end:]
	}
	movable := blocks
	if last := &steps[len(steps)-1]; last.truth == wfs.False && !last.passedOver {
		movable = blocks[:len(blocks)-1]
	}
	slices.SortStableFunc(movable, func(a, b []step) int { return int(a[0].number - b[0].number) })
	return slices.Concat(blocks...)
}
