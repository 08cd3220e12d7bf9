package machine

import (
	"slices"
	"unsafe"

	"github.com/ddbd/ddbd/internal/rule"
)

// generator compiles one clause to instructions. A variable's slot is its number in the clause. The
// slots after the variables hold the choice point indexes of control constructs.
type generator struct {
	machine *Machine
	clause  *rule.Clause
	slots   int // the number of slots allocated so far
	// seen is the variables whose slots are set on the control path being generated.
	seen rule.VarSet
	// exits is the unfilled successor fields that the next emitted instruction is stored in.
	exits []**instr
	// words counts the subterms that the code builds or matches since the last opSpend.
	words int
	// allocates says that some instruction emitted so far may leave terms on the heap.
	allocates bool
}

// wordsPerStep is how many words are built or matched in one step of the Meter.
const wordsPerStep = 16

// goalContext is what the generator must know about the code around a goal.
type goalContext struct {
	after    rule.VarSet // the variables that are used after the goal
	last     bool        // the goal is the last of its clause
	cutAhead bool        // a later cut may discard the goal's alternatives
	cutSlot  int         // the slot with the target of a cut in the goal, or -1 for the clause's entry
	scope    *scope      // the innermost enclosing condition, catch or aggregate
}

// generate compiles a clause.
func (m *Machine) generate(source *rule.Clause) *clause {
	c := &clause{}
	g := generator{machine: m, clause: source, slots: len(source.Names), exits: []**instr{&c.body}}
	c.head = g.operands(source.Head)
	g.goal(source.Body, goalContext{last: true, cutSlot: -1})
	g.emit(&instr{op: opProceed}, nil, goalContext{})
	c.slots = g.slots
	c.steps = 1 + (sizeOf(source.Head)+g.slots)/wordsPerStep
	return c
}

// emit appends an instruction to the current control path and returns it.
func (g *generator) emit(in *instr, goal *rule.Goal, ctx goalContext) *instr {
	in.goal = goal
	in.clause = g.clause
	in.scope = ctx.scope
	in.cutAhead = ctx.cutAhead
	for _, exit := range g.exits {
		*exit = in
	}
	g.exits = []**instr{&in.next}
	g.allocates = g.allocates || mayAllocate(in)
	// Besides the instruction itself, count a few bit sets of the clause's variables.
	g.charge(int(unsafe.Sizeof(*in)) + len(g.clause.Names)/4)
	return in
}

// charge counts bytes of memory, and the work of filling them, against the query that is compiling.
func (g *generator) charge(bytes int) {
	g.machine.heldBytes += int64(bytes)
	g.machine.Meter.Spend(1 + bytes/(8*wordsPerStep))
}

// emitSpend emits an opSpend once the code has built or matched many words since the last one, so
// that a large clause cannot run for long without a check of the limits.
func (g *generator) emitSpend() {
	const maxUnchargedWords = 16 * wordsPerStep
	if g.words > maxUnchargedWords {
		g.emit(&instr{op: opSpend, slot: g.words / wordsPerStep}, nil, goalContext{})
		g.words = 0
	}
}

// sizeOf counts terms and all their subterms. It loops on the last argument, so a long list does
// not deepen the Go stack.
func sizeOf(terms []rule.Term) (size int) {
	for len(terms) > 0 {
		last := len(terms) - 1
		for _, t := range terms[:last] {
			size += sizeOf(t.Args)
		}
		size = size + len(terms)
		terms = terms[last].Args
	}
	return size
}

// newSlots allocates n consecutive slots and returns the first.
func (g *generator) newSlots(n int) int {
	g.slots += n
	return g.slots - n
}

// operands compiles terms, and marks their variables as seen. Like sizeOf, it loops on the last
// argument.
func (g *generator) operands(terms []rule.Term) []operand {
	root := make([]operand, len(terms))
	for ops := root; len(terms) > 0; {
		var rest []rule.Term
		for i, t := range terms {
			switch {
			case t.IsVar() && g.seen.Has(t.Var()):
				ops[i] = operand{kind: seenVar, slot: t.Var()}
			case t.IsVar():
				ops[i] = operand{kind: firstVar, slot: t.Var()}
				g.seen.Add(t.Var())
			case !t.IsStruct():
				ops[i] = operand{kind: constant, word: t.Word}
			case i < len(terms)-1:
				args := g.operands(t.Args)
				ops[i] = operand{kind: compound, word: t.Word, args: args}
				ops[i].isFreshPair = len(args) == 2 && args[0].kind == firstVar && args[1].kind == firstVar
			default:
				ops[i] = operand{kind: compound, word: t.Word, args: make([]operand, len(t.Args))}
				rest = t.Args
			}
		}
		ops = ops[len(ops)-1].args
		terms = rest
	}
	return root
}

// varsOf returns the variables that occur anywhere in a goal.
func (g *generator) varsOf(goal *rule.Goal) (vars rule.VarSet) {
	goal.Walk(func(inner *rule.Goal) {
		g.machine.Meter.Tick()
		vars.AddAll(inner.Args...)
	})
	return vars
}

// initialise emits code that gives a fresh variable to each of vars that has not been seen.
func (g *generator) initialise(vars rule.VarSet) {
	if unseen := vars.Without(g.seen); !unseen.Empty() {
		g.emit(&instr{op: opInit, live: unseen}, nil, goalContext{})
	}
	g.seen = g.seen.Union(vars)
}

// goal emits the code of any goal.
func (g *generator) goal(goal *rule.Goal, ctx goalContext) {
	g.words += 1 + sizeOf(goal.Args)
	g.emitSpend()
	switch goal.Kind {
	case rule.And:
		g.sequence(goal.Goals, ctx)
	case rule.Or:
		g.disjunction(goal, ctx)
	case rule.Cut:
		g.emit(&instr{op: opCut, slot: ctx.cutSlot}, goal, ctx)
	case rule.Unify:
		g.unification(goal, ctx)
	case rule.Call:
		g.call(goal, ctx)
	case rule.Lookup:
		g.lookup(goal, ctx)
	case rule.Meta:
		if ctx.last && g.clause.Place.Program != "" {
			g.emitGarbageCheck(goal, ctx)
		}
		g.invoke(&instr{op: opMeta, last: ctx.last}, goal, ctx)
	case rule.NafTabled:
		g.invoke(&instr{op: opNaf}, goal, ctx)
	case rule.Require:
		g.emit(&instr{op: opRequire, args: g.operands(goal.Args)}, goal, ctx)
	case rule.Scope:
		g.scoped(goal.Inner(), ctx)
	case rule.Sealed:
		ctx.last = false
		ctx.scope = &scope{goal: goal, outer: ctx.scope}
		g.scoped(goal.Inner(), ctx)
	case rule.Catch:
		g.catch(goal, ctx)
	case rule.Commit, rule.SoftCommit:
		g.conditional(goal, ctx)
	case rule.Reify:
		g.reified(goal, ctx)
	}
}

// sequence emits a conjunction. A goal's context depends on the goals after it, so the contexts are
// computed backwards first.
func (g *generator) sequence(goals []*rule.Goal, ctx goalContext) {
	contexts := make([]goalContext, len(goals))
	for i, goal := range slices.Backward(goals) {
		contexts[i] = ctx
		ctx = g.before(goal, ctx)
		g.charge(8 * len(ctx.after))
	}
	for i, goal := range goals {
		g.goal(goal, contexts[i])
	}
}

// before returns the context of the code that runs just before goal, given the context of goal.
func (g *generator) before(goal *rule.Goal, ctx goalContext) goalContext {
	ctx.after = ctx.after.Union(g.varsOf(goal))
	ctx.last = false
	ctx.cutAhead = ctx.cutAhead || goal.Cuts()
	return ctx
}

// scoped emits a goal whose cuts are local to it.
func (g *generator) scoped(goal *rule.Goal, ctx goalContext) {
	if goal.Cuts() {
		ctx.cutSlot = g.emit(&instr{op: opMark, slot: g.newSlots(2)}, goal, ctx).slot
	}
	g.goal(goal, ctx)
}

// unification emits an opUnify. It prefers to match a new variable, which only sets a slot, or a
// compound, which is then built only if the other side is unbound.
func (g *generator) unification(goal *rule.Goal, ctx goalContext) {
	built, matched := goal.Args[0], goal.Args[1]
	isFresh := func(t rule.Term) bool { return t.IsVar() && !g.seen.Has(t.Var()) }
	if isFresh(built) || built.IsStruct() && !isFresh(matched) {
		built, matched = matched, built
	}
	g.emit(&instr{op: opUnify, args: g.operands([]rule.Term{built, matched})}, goal, ctx)
}

func (g *generator) lookup(goal *rule.Goal, ctx goalContext) {
	in := &instr{op: opLookup}
	for i, arg := range goal.Args {
		if g.seen.HasAll(arg) {
			in.keyable = in.keyable.With(i)
		}
	}
	in.args = g.operands(goal.Args)
	g.emit(in, goal, ctx)
}

func (g *generator) call(goal *rule.Goal, ctx goalContext) {
	switch p := goal.Predicate; {
	case p.Origin == rule.Missing:
		g.invoke(&instr{op: opMissing}, goal, ctx)
	case p.Origin == rule.Builtin:
		g.builtin(goal, ctx)
	case p.Tabled:
		g.invoke(&instr{op: opTable}, goal, ctx)
	default:
		// A rule or query does not make a last call into the library. Its frame must stay, so that
		// an error in the library can name the calling rule.
		inLibrary := g.clause.Place.Program == "" && g.clause.Place.Rule.Name != ""
		last := ctx.last && (p.Origin != rule.Library || inLibrary)
		if last && procedureOf(p).mayLoop {
			g.emitGarbageCheck(goal, ctx)
		}
		g.invoke(&instr{op: opCall, last: last, procedure: procedureOf(p)}, goal, ctx)
	}
}

// invoke emits a call instruction. It records the live slots, because the callee may suspend or
// collect garbage.
func (g *generator) invoke(in *instr, goal *rule.Goal, ctx goalContext) {
	in.args = g.operands(goal.Args)
	in.live = g.seen.Intersect(ctx.after)
	g.emit(in, goal, ctx)
}
