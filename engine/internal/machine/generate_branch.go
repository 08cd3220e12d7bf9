package machine

import (
	"slices"

	"github.com/ddbd/ddbd/internal/rule"
)

// fork generates the branches of one construct, which meet again after it.
type fork struct {
	*generator
	entry rule.VarSet // what was seen before the branches
	// needed is the variables of the construct that are used after it. Each branch
	// ends by setting those that it has not.
	needed rule.VarSet
	joined []**instr
}

func (g *generator) fork(goal *rule.Goal, s setting) *fork {
	return &fork{generator: g, entry: g.seen.Clone(), needed: g.varsOf(goal).Intersect(s.after)}
}

// from starts a path at some links.
func (f *fork) from(links ...**instr) { f.seen, f.exits = f.entry.Clone(), links }

// branch ends the current path with a goal.
func (f *fork) branch(goal *rule.Goal, s setting) {
	f.goal(goal, s)
	f.initialise(f.needed)
	f.joined = append(f.joined, f.exits...)
}

func (f *fork) join() { f.seen, f.exits = f.entry.Union(f.needed), f.joined }

func (g *generator) disjunction(goal *rule.Goal, s setting) {
	f := g.fork(goal, s)
	if goal.Fails() {
		g.emit(&instr{op: opFail}, goal, s)
	}
	for i, alternative := range goal.Goals {
		if i == len(goal.Goals)-1 {
			f.branch(alternative, s)
			break
		}
		try := g.emit(&instr{op: opTry}, goal, s)
		f.branch(alternative, s)
		f.from(&try.alt)
	}
	f.join()
}

func (g *generator) conditional(goal *rule.Goal, s setting) {
	condition, then, otherwise := goal.Condition(), goal.Then(), goal.Else()
	if g.isTest(condition) {
		g.words += sizeOf(condition.Args)
		g.pace()
		f := g.fork(goal, s)
		test := g.builtin(condition, s)
		f.branch(then, s)
		f.from(&test.alt)
		f.branch(otherwise, s)
		f.join()
		return
	}
	opener := &instr{op: opIf, slot: g.newSlots(1)}
	if goal.TabledNegation() != nil {
		var shared rule.VarSet
		shared.AddAll(goal.Args...)
		g.initialise(shared)
		opener.args, opener.branches = g.operands(goal.Args), &branches{}
	}
	f := g.fork(goal, s)
	g.emit(opener, goal, s)
	thenLinks, elseLinks := []**instr(nil), []**instr{&opener.alt}
	if opener.branches != nil {
		thenLinks, elseLinks = f.tabledRoutes(opener, s)
	}

	inside := g.before(then, s)
	inside.scope = &scope{opener: opener, goal: goal, outer: s.scope}
	solution := &instr{op: opSoft, slot: opener.slot}
	if goal.Kind == rule.Commit {
		solution.op, solution.args, inside.cutAhead = opCommit, opener.args, false
	}
	f.from(&opener.next)
	g.scoped(condition, inside)
	g.emit(solution, goal, s)
	g.exits = append(g.exits, thenLinks...)
	f.branch(then, s)
	f.from(elseLinks...)
	f.branch(otherwise, s)
	f.join()
}

// tabledRoutes generates the ways into the branches that a condition takes when
// it is undefined or meets an incomplete table, and returns their links.
func (f *fork) tabledRoutes(opener *instr, s setting) (thenLinks, elseLinks []**instr) {
	goal, routes := opener.goal, opener.branches
	then, otherwise, naf := goal.Then(), goal.Else(), goal.TabledNegation()

	f.from(&routes.undefinedElse)
	f.invoke(&instr{op: opDelay}, naf, s)
	elseLinks = append(slices.Clone(f.exits), &opener.alt)

	f.from(&routes.tabled)
	if goal.Kind == rule.Commit && !then.Fails() {
		try := f.emit(&instr{op: opTry}, goal, s)
		f.invoke(&instr{op: opExists}, naf, f.before(then, s))
		thenLinks = slices.Clone(f.exits)
		f.from(&try.alt)
	}
	f.invoke(&instr{op: opNaf}, naf, f.before(otherwise, s))
	return append(thenLinks, &routes.then), append(elseLinks, f.exits...)
}

func (g *generator) catch(goal *rule.Goal, s setting) {
	f := g.fork(goal, s)
	opener := g.emit(&instr{op: opCatch, slot: g.newSlots(1)}, goal, s)
	inside := s
	inside.last, inside.scope = false, &scope{opener: opener, goal: goal, outer: s.scope}
	g.scoped(goal.Inner(), inside)
	g.emit(&instr{op: opUncatch, slot: opener.slot}, goal, s)
	f.branch(rule.Sequence(), s)
	f.from(&opener.alt)
	opener.args = g.operands(goal.Args)
	f.branch(goal.Recovery().Scoped(), s)
	f.join()
}

func (g *generator) reified(goal *rule.Goal, s setting) {
	var sides rule.VarSet
	sides.AddAll(goal.Args...)
	g.initialise(sides)
	f := g.fork(goal, s)
	test := g.emit(&instr{op: opReify, args: g.operands(goal.Args), branches: &branches{}}, goal, s)
	if goal.Test == rule.Arithmetic {
		test.test, _ = comparisonOf(goal)
	}
	branch := func(body *rule.Goal, decided, assumed **instr, negated bool) {
		f.from(assumed)
		g.emit(&instr{op: opAssume, args: test.args, test: test.test, negated: negated}, goal, s)
		g.exits = append(g.exits, decided)
		f.branch(body, s)
	}
	branch(goal.IfHolds(), &test.next, &test.branches.assumeHolds, false)
	branch(goal.IfFails(), &test.alt, &test.branches.assumeFails, true)
	f.join()
}
