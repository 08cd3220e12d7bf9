package machine

import (
	"slices"

	"github.com/ddbd/ddbd/internal/rule"
)

// fork generates the branches of one control construct, whose paths merge again after it.
type fork struct {
	*generator
	entry rule.VarSet // the variables seen before the branches
	// needed is the variables of the construct that are used after it. Each branch ends by
	// initialising any that it has not seen, so that all paths agree on which slots are set.
	needed rule.VarSet
	joined []**instr // the exits of the finished branches
}

func (g *generator) fork(goal *rule.Goal, ctx goalContext) *fork {
	return &fork{generator: g, entry: g.seen.Clone(), needed: g.varsOf(goal).Intersect(ctx.after)}
}

// from starts a new path, whose first instruction will be stored in each of links.
func (f *fork) from(links ...**instr) {
	f.seen = f.entry.Clone()
	f.exits = links
}

// branch emits a goal as the rest of the current path.
func (f *fork) branch(goal *rule.Goal, ctx goalContext) {
	f.goal(goal, ctx)
	f.initialise(f.needed)
	f.joined = append(f.joined, f.exits...)
}

// join merges the finished branches, so that the next instruction follows all of them.
func (f *fork) join() {
	f.seen = f.entry.Union(f.needed)
	f.exits = f.joined
}

func (g *generator) disjunction(goal *rule.Goal, ctx goalContext) {
	f := g.fork(goal, ctx)
	if goal.Fails() {
		g.emit(&instr{op: opFail}, goal, ctx)
	}
	for i, alternative := range goal.Goals {
		if i == len(goal.Goals)-1 {
			f.branch(alternative, ctx)
			break
		}
		try := g.emit(&instr{op: opTry}, goal, ctx)
		f.branch(alternative, ctx)
		f.from(&try.alt)
	}
	f.join()
}

// conditional emits -> or *->. A condition that is a simple test becomes a jump, with no choice
// point.
func (g *generator) conditional(goal *rule.Goal, ctx goalContext) {
	condition, then, otherwise := goal.Condition(), goal.Then(), goal.Else()
	if g.isTest(condition) {
		g.words += sizeOf(condition.Args)
		g.emitSpend()
		f := g.fork(goal, ctx)
		test := g.builtin(condition, ctx)
		f.branch(then, ctx)
		f.from(&test.alt)
		f.branch(otherwise, ctx)
		f.join()
		return
	}
	opener := &instr{op: opIf, slot: g.newSlots(1)}
	if goal.Remainder != nil {
		g.newSlots(1) // after the opener's slot, for the solutions to negate
	}
	var shared rule.VarSet
	if goal.TabledNegation() != nil || goal.Remainder != nil {
		shared.AddAll(goal.Args...)
		g.initialise(shared)
		opener.args = g.operands(goal.Args)
		opener.branches = &branches{}
	}
	f := g.fork(goal, ctx)
	g.emit(opener, goal, ctx)
	var thenLinks []**instr
	elseLinks := []**instr{&opener.alt}
	if goal.TabledNegation() != nil {
		thenLinks, elseLinks = f.tabledRoutes(opener, ctx)
	}
	if goal.Remainder != nil {
		elseLinks = append(elseLinks, f.remainderRoute(opener, ctx)...)
	}

	inside := g.before(then, ctx)
	inside.scope = &scope{opener: opener, goal: goal, outer: ctx.scope}
	solution := &instr{op: opSoftCommit, slot: opener.slot}
	if goal.Kind == rule.Commit {
		solution.op = opCommit
		solution.args = opener.args
		inside.cutAhead = false
	}
	if goal.Remainder != nil {
		solution.args = opener.args
		inside.after = inside.after.Union(shared)
	}
	f.from(&opener.next)
	g.scoped(condition, inside)
	g.emit(solution, goal, ctx)
	g.exits = append(g.exits, thenLinks...)
	f.branch(then, ctx)
	f.from(elseLinks...)
	f.branch(otherwise, ctx)
	f.join()
}

// tabledRoutes emits the code that runs when a condition is undefined or meets an incomplete table.
// It returns the links that must lead to the then-branch and to the else-branch.
func (f *fork) tabledRoutes(opener *instr, ctx goalContext) (thenLinks, elseLinks []**instr) {
	goal := opener.goal
	routes := opener.branches
	then := goal.Then()
	otherwise := goal.Else()
	naf := goal.TabledNegation()

	f.from(&routes.undefinedElse)
	f.invoke(&instr{op: opDelay}, naf, ctx)
	elseLinks = append(slices.Clone(f.exits), &opener.alt)

	f.from(&routes.tabled)
	if goal.Kind == rule.Commit && !then.Fails() {
		try := f.emit(&instr{op: opTry}, goal, ctx)
		f.invoke(&instr{op: opExists}, naf, f.before(then, ctx))
		thenLinks = slices.Clone(f.exits)
		f.from(&try.alt)
	}
	f.invoke(&instr{op: opNaf}, naf, f.before(otherwise, ctx))
	return append(thenLinks, &routes.then), append(elseLinks, f.exits...)
}

// remainderRoute emits the call that negates the solutions of a condition with a rule.Remainder. It
// returns the links that must lead to the else-branch.
func (f *fork) remainderRoute(opener *instr, ctx goalContext) []**instr {
	outside := opener.goal.Remainder.Outside
	call := &instr{op: opCall, procedure: procedureOf(outside)}
	f.from(&opener.branches.remainder)
	f.invoke(call, &rule.Goal{Kind: rule.Call, Predicate: outside, Source: opener.goal.Source}, f.before(opener.goal.Else(), ctx))
	call.args = []operand{{kind: seenVar, slot: opener.slot + 1}}
	return f.exits
}

// catch emits catch/3. The opCatch holds the catcher as its operand and the recovery as its alt.
func (g *generator) catch(goal *rule.Goal, ctx goalContext) {
	f := g.fork(goal, ctx)
	opener := g.emit(&instr{op: opCatch, slot: g.newSlots(1)}, goal, ctx)
	inside := ctx
	inside.last = false
	inside.scope = &scope{opener: opener, goal: goal, outer: ctx.scope}
	g.scoped(goal.Inner(), inside)
	g.emit(&instr{op: opUncatch, slot: opener.slot}, goal, ctx)
	f.branch(rule.Sequence(), ctx)
	f.from(&opener.alt)
	opener.args = g.operands(goal.Args)
	f.branch(goal.Recovery().Scoped(), ctx)
	f.join()
}

// reified emits a reified test. Each branch has two entries: directly from the opReify when the
// test is decided, and through an opAssume when it is undetermined.
func (g *generator) reified(goal *rule.Goal, ctx goalContext) {
	var sides rule.VarSet
	sides.AddAll(goal.Args...)
	g.initialise(sides)
	f := g.fork(goal, ctx)
	test := g.emit(&instr{op: opReify, args: g.operands(goal.Args), branches: &branches{}}, goal, ctx)
	if goal.Test == rule.Arithmetic {
		test.test, _ = comparisonOf(goal)
	}
	branch := func(body *rule.Goal, decided, assumed **instr, negated bool) {
		f.from(assumed)
		g.emit(&instr{op: opAssume, args: test.args, test: test.test, negated: negated}, goal, ctx)
		g.exits = append(g.exits, decided)
		f.branch(body, ctx)
	}
	branch(goal.IfHolds(), &test.next, &test.branches.assumeHolds, false)
	branch(goal.IfFails(), &test.alt, &test.branches.assumeFails, true)
	f.join()
}
