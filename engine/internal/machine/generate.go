package machine

import (
	"slices"
	"unsafe"

	"github.com/ddbd/ddbd/internal/rule"
)

// generator makes the code of one clause. A variable's slot is its number, and
// the slots after those hold the choice points of control constructs.
type generator struct {
	machine *Machine
	clause  *rule.Clause
	slots   int
	// seen is the variables whose slots are set on the path being generated.
	seen rule.VarSet
	// exits are the links that the next instruction is to fill.
	exits []**instr
	// words counts the parts of terms since the last opSpend.
	words int
	// littered says that an instruction so far may leave terms on the heap.
	littered bool
}

// wordsPerStep is how many words are built or matched in one step of the Meter.
const wordsPerStep = 16

// setting is what surrounds a goal.
type setting struct {
	after    rule.VarSet // variables that are used later
	last     bool
	cutAhead bool
	cutSlot  int
	scope    *scope
}

func (m *Machine) generate(source *rule.Clause) *clause {
	c := &clause{}
	g := generator{machine: m, clause: source, slots: len(source.Names), exits: []**instr{&c.body}}
	c.head = g.operands(source.Head)
	g.goal(source.Body, setting{last: true, cutSlot: -1})
	g.emit(&instr{op: opProceed}, nil, setting{})
	c.slots, c.steps = g.slots, 1+(sizeOf(source.Head)+g.slots)/wordsPerStep
	return c
}

func (g *generator) emit(in *instr, goal *rule.Goal, s setting) *instr {
	in.goal, in.clause, in.scope, in.cutAhead = goal, g.clause, s.scope, s.cutAhead
	for _, exit := range g.exits {
		*exit = in
	}
	g.exits, g.littered = []**instr{&in.next}, g.littered || litters(in)
	// Each instruction has cost a few sets of the clause's variables.
	g.hold(int(unsafe.Sizeof(*in)) + len(g.clause.Names)/4)
	return in
}

// hold counts memory, and the work of filling it, against the query that needs the code.
func (g *generator) hold(bytes int) {
	g.machine.heldBytes += int64(bytes)
	g.machine.Meter.Spend(1 + bytes/(8*wordsPerStep))
}

// pace makes the code check the limits before it goes through many words.
func (g *generator) pace() {
	const manyWords = 16 * wordsPerStep
	if g.words > manyWords {
		g.emit(&instr{op: opSpend, slot: g.words / wordsPerStep}, nil, setting{})
		g.words = 0
	}
}

// sizeOf counts the parts of terms.
func sizeOf(terms []rule.Term) (size int) {
	for len(terms) > 0 {
		last := len(terms) - 1
		for _, t := range terms[:last] {
			size += sizeOf(t.Args)
		}
		size, terms = size+len(terms), terms[last].Args
	}
	return size
}

func (g *generator) newSlots(n int) int {
	g.slots += n
	return g.slots - n
}

func (g *generator) operands(terms []rule.Term) []operand {
	root := make([]operand, len(terms))
	for ops := root; len(terms) > 0; {
		var rest []rule.Term
		for i, t := range terms {
			switch {
			case t.IsVar() && g.seen.Has(t.Var()):
				ops[i] = operand{kind: seen, slot: t.Var()}
			case t.IsVar():
				ops[i] = operand{kind: first, slot: t.Var()}
				g.seen.Add(t.Var())
			case !t.IsStruct():
				ops[i] = operand{kind: constant, word: t.Word}
			case i < len(terms)-1:
				args := g.operands(t.Args)
				ops[i] = operand{kind: compound, word: t.Word, args: args}
				ops[i].takesApart = len(args) == 2 && args[0].kind == first && args[1].kind == first
			default:
				ops[i], rest = operand{kind: compound, word: t.Word, args: make([]operand, len(t.Args))}, t.Args
			}
		}
		ops, terms = ops[len(ops)-1].args, rest
	}
	return root
}

func (g *generator) varsOf(goal *rule.Goal) (vars rule.VarSet) {
	goal.Walk(func(inner *rule.Goal) {
		g.machine.Meter.Tick()
		vars.AddAll(inner.Args...)
	})
	return vars
}

// initialise gives fresh variables to those of vars that have not occurred.
func (g *generator) initialise(vars rule.VarSet) {
	if unseen := vars.Without(g.seen); !unseen.Empty() {
		g.emit(&instr{op: opInit, live: unseen}, nil, setting{})
	}
	g.seen = g.seen.Union(vars)
}

func (g *generator) goal(goal *rule.Goal, s setting) {
	g.words += 1 + sizeOf(goal.Args)
	g.pace()
	switch goal.Kind {
	case rule.And:
		g.sequence(goal.Goals, s)
	case rule.Or:
		g.disjunction(goal, s)
	case rule.Cut:
		g.emit(&instr{op: opCut, slot: s.cutSlot}, goal, s)
	case rule.Unify:
		g.unification(goal, s)
	case rule.Call:
		g.call(goal, s)
	case rule.Lookup:
		g.lookup(goal, s)
	case rule.Meta:
		if s.last && g.clause.Place.Program != "" {
			g.offerCollection(goal, s)
		}
		g.invoke(&instr{op: opMeta, last: s.last}, goal, s)
	case rule.NafTabled:
		g.invoke(&instr{op: opNaf}, goal, s)
	case rule.Require:
		g.emit(&instr{op: opRequire, args: g.operands(goal.Args)}, goal, s)
	case rule.Scope:
		g.scoped(goal.Inner(), s)
	case rule.Sealed:
		s.last, s.scope = false, &scope{goal: goal, outer: s.scope}
		g.scoped(goal.Inner(), s)
	case rule.Catch:
		g.catch(goal, s)
	case rule.Commit, rule.SoftCommit:
		g.conditional(goal, s)
	case rule.Reify:
		g.reified(goal, s)
	}
}

func (g *generator) sequence(goals []*rule.Goal, s setting) {
	settings := make([]setting, len(goals))
	for i, goal := range slices.Backward(goals) {
		settings[i] = s
		s = g.before(goal, s)
		g.hold(8 * len(s.after))
	}
	for i, goal := range goals {
		g.goal(goal, settings[i])
	}
}

// before returns the setting of what runs just before a goal.
func (g *generator) before(goal *rule.Goal, s setting) setting {
	s.after, s.last, s.cutAhead = s.after.Union(g.varsOf(goal)), false, s.cutAhead || goal.Cuts()
	return s
}

// scoped generates a goal whose cuts are local.
func (g *generator) scoped(goal *rule.Goal, s setting) {
	if goal.Cuts() {
		s.cutSlot = g.emit(&instr{op: opMark, slot: g.newSlots(2)}, goal, s).slot
	}
	g.goal(goal, s)
}

func (g *generator) unification(goal *rule.Goal, s setting) {
	built, matched := goal.Args[0], goal.Args[1]
	isFresh := func(t rule.Term) bool { return t.IsVar() && !g.seen.Has(t.Var()) }
	if isFresh(built) || built.IsStruct() && !isFresh(matched) {
		built, matched = matched, built
	}
	g.emit(&instr{op: opUnify, args: g.operands([]rule.Term{built, matched})}, goal, s)
}

func (g *generator) lookup(goal *rule.Goal, s setting) {
	in := &instr{op: opLookup}
	for i, arg := range goal.Args {
		if g.seen.HasAll(arg) {
			in.keyable = in.keyable.With(i)
		}
	}
	in.args = g.operands(goal.Args)
	g.emit(in, goal, s)
}

func (g *generator) call(goal *rule.Goal, s setting) {
	switch p := goal.Predicate; {
	case p.Origin == rule.Missing:
		g.invoke(&instr{op: opMissing}, goal, s)
	case p.Origin == rule.Builtin:
		g.builtin(goal, s)
	case p.Tabled:
		g.invoke(&instr{op: opTable}, goal, s)
	default:
		// A rule or query keeps its frame while the library runs, so that an error there can name the call.
		inLibrary := g.clause.Place.Program == "" && g.clause.Place.Rule.Name != ""
		last := s.last && (p.Origin != rule.Library || inLibrary)
		if last && procedureOf(p).loops {
			g.offerCollection(goal, s)
		}
		g.invoke(&instr{op: opCall, last: last, procedure: procedureOf(p)}, goal, s)
	}
}

// invoke emits an instruction that may lead to a suspension.
func (g *generator) invoke(in *instr, goal *rule.Goal, s setting) {
	in.args = g.operands(goal.Args)
	in.live = g.seen.Intersect(s.after)
	g.emit(in, goal, s)
}
