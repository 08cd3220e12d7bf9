package kernel

import (
	"slices"

	"github.com/ddbd/ddbd/engine/internal/eval"
	"github.com/ddbd/ddbd/engine/internal/plan"
	"github.com/ddbd/ddbd/internal/rows"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/value"
)

// Target says how generated code will be run.
type Target struct {
	// Job says that the code is for a Job, whose Sink keeps the Varying words of answers in sets.
	Job     bool
	Varying rows.Columns
	// Growing reports whether a Read can find more rows at a later run of the Job.
	Growing func(*rule.Predicate) bool
	// Counted makes the code count the rows that leave each node, and take no shortcuts.
	Counted bool
	// Eager makes the code run in parallel however few rows there are.
	Eager bool
}

// generator makes the steps of a Form. Each of its methods generates a node and, through a
// continuation, everything after it. It is given the step to go to on failure, and returns
// the first step that it made.
type generator struct {
	pool   *value.Pool
	code   *Code
	target Target
	// location has the register of each variable that is bound on the current path.
	location []int
	uses     []int // how often each variable occurs
	marks    map[int]*step
	path     path
}

// path is the generator's state at one point. Its slices are never changed in place.
type path struct {
	registers, cursors int
	delays             int
	bound              rule.VarSet
	// unsure holds the variables that are value.None if an error is pending.
	unsure rule.VarSet
	// pending has the flags of the steps so far whose errors are still to be raised.
	pending []int
	// loops has the first register of each step that loads rows.
	loops []int
	// begin is the opBegin of the aggregate whose goal this is, or nil.
	begin *step
	// rows is the planner's estimate of how often this point is reached.
	rows float64
}

// continuation generates what follows a node.
type continuation struct {
	emit func(fail *step) *step
	// short says that it makes so few steps that each branch may have its own copy.
	short bool
}

// Generate compiles an optimised Form.
func Generate(pool *value.Pool, form *plan.Form, target Target) *Code {
	g := &generator{
		pool: pool, code: &Code{Form: form, registers: form.KeyWidth}, target: target,
		location: make([]int, len(form.Names)), uses: countUses(form), marks: map[int]*step{},
	}
	start := path{registers: form.KeyWidth, delays: noRegister, rows: 1}
	for n := range form.KeyWidth {
		g.location[n] = n
		start.bound.Add(n)
	}
	if first := form.Rules; target.Job && takesInput(first[0][0]) {
		g.code.Input = first[0][0]
	}
	g.path = start
	entry := g.newStep(opDone, nil, nil)
	for _, body := range slices.Backward(form.Rules) {
		g.path = start
		entry = g.body(body, entry, continuation{emit: func(fail *step) *step { return fail }, short: true})
	}
	g.code.entry = entry
	g.code.removeJumps()
	g.code.optimiseInnerLoops(target)
	return g.code
}

func takesInput(n *plan.Node) bool {
	isWholeScan := (n.Op == plan.Scan || n.Op == plan.Read) && n.BoundColumns(nil) == 0 && n.Range == nil && !n.Exists
	return n.Op == plan.Delta || isWholeScan && len(n.Args) > 0
}

func countUses(form *plan.Form) []int {
	uses := make([]int, len(form.Names))
	count := func(n int) { uses[n]++ }
	for _, body := range form.Rules {
		body.Walk(func(n *plan.Node) {
			rule.EachVar(n.Args, count)
			if n.Aggregation != nil {
				rule.EachVar(n.Aggregation.Terms(), count)
			}
		})
	}
	return uses
}

// removeJumps links every step past the placeholders that branches ended in.
func (c *Code) removeJumps() {
	skip := func(link **step) {
		for *link != nil && (*link).op == opJump {
			*link = (*link).next
		}
	}
	skip(&c.entry)
	for _, s := range c.steps {
		for _, link := range s.successors() {
			skip(link)
		}
	}
}

func (g *generator) newStep(op opcode, n *plan.Node, fail *step) *step {
	s := &step{
		op: op, id: int32(len(g.code.steps)), fail: fail, node: n,
		delays: g.path.delays, flag: noRegister, output: noRegister, datalog: n != nil && n.Datalog,
	}
	g.code.steps = append(g.code.steps, s)
	return s
}

func (g *generator) newRegister() int {
	g.path.registers++
	g.code.registers = max(g.code.registers, g.path.registers)
	return g.path.registers - 1
}

// newLoop returns a step that loads rows of a width from a new cursor.
func (g *generator) newLoop(op opcode, opener *step, width int) *step {
	loop := g.newStep(op, opener.node, opener.fail)
	loop.opener = opener
	loop.stride = max(width, 1)
	loop.cursor = g.path.cursors
	g.path.cursors++
	g.code.cursors = max(g.code.cursors, g.path.cursors)
	g.path.loops = append(slices.Clip(g.path.loops), g.path.registers)
	return loop
}

// bind puts a variable in a register, on the current path.
func (g *generator) bind(v rule.Term, register int, unsure bool) {
	g.location[v.Var()] = register
	g.path.bound = g.path.bound.Clone()
	g.path.bound.Add(v.Var())
	if unsure {
		g.path.unsure = g.path.unsure.Clone()
		g.path.unsure.Add(v.Var())
	}
}

func (g *generator) isBound(t rule.Term) bool { return g.path.bound.HasAll(t) }

func (g *generator) isUnsure(t rule.Term) bool { return t.IsVar() && g.path.unsure.Has(t.Var()) }

// chain is steps that run one after another, being generated.
type chain struct {
	first *step
	link  **step
}

func (c *chain) add(s *step) {
	c.then(s)
	c.link = &s.next
}

// then ends the chain with a step that is linked already, and returns the chain's first step.
func (c *chain) then(s *step) *step {
	if c.link == nil {
		c.first = s
	} else {
		*c.link = s
	}
	return c.first
}

// set appends a step that puts a word in a new register.
func (g *generator) set(c *chain, w value.Word) int {
	s := g.newStep(opSet, nil, nil)
	s.word = w
	s.output = g.newRegister()
	c.add(s)
	return s.output
}

// registersOf returns the registers of bound operands, and appends the steps that set those of constants.
func (g *generator) registersOf(c *chain, operands ...rule.Term) []int {
	registers := make([]int, len(operands))
	for i, t := range operands {
		if t.IsVar() {
			registers[i] = g.location[t.Var()]
		} else {
			registers[i] = g.set(c, t.Word)
		}
	}
	return registers
}

func (g *generator) expression(t rule.Term) *eval.Expression {
	return eval.CompileExpression(g.pool, t, func(n int) *eval.Expression { return eval.Slot(g.location[n]) })
}

// body generates a conjunction. It leaves g.path as it is at some point inside.
func (g *generator) body(nodes plan.Body, fail *step, after continuation) *step {
	if len(nodes) == 0 {
		return after.emit(fail)
	}
	n, rest := nodes[0], nodes[1:]
	isShort := func(n *plan.Node) bool { return n.Op == plan.Answer || n.Op == plan.Equal }
	next := continuation{short: after.short && len(rest) <= 4 && !slices.ContainsFunc(rest, func(n *plan.Node) bool { return !isShort(n) })}
	next.emit = func(fail *step) *step {
		g.path.rows = n.Rows
		if !g.target.Counted {
			return g.body(rest, fail, after)
		}
		count := g.newStep(opCount, n, fail)
		count.next = g.body(rest, fail, after)
		return count
	}
	if unsure := n.Vars.Intersect(g.path.unsure).Intersect(g.path.bound); !unsure.Empty() && g.needsValues(n) {
		return g.unlessUnsure(n, unsure, fail, next)
	}
	return g.node(n, fail, next)
}

func (g *generator) node(n *plan.Node, fail *step, next continuation) *step {
	switch n.Op {
	case plan.Scan, plan.Read, plan.Prejoin, plan.Delta:
		return g.atom(n, fail, next)
	case plan.Call:
		return g.call(n, fail, next)
	case plan.Solve:
		return g.solve(n, fail, next)
	case plan.Between:
		return g.between(n, fail, next)
	case plan.Struct:
		return g.structure(n, fail, next)
	case plan.Union:
		return g.union(n, fail, next)
	case plan.If:
		return g.conditional(n, fail, next)
	case plan.Intersect:
		return g.intersect(n, fail, next)
	case plan.Aggregate:
		return g.aggregate(n, fail, next)
	case plan.Mark:
		g.marks[n.Label] = fail
		return next.emit(fail)
	case plan.Cut:
		return next.emit(g.marks[n.Label])
	}
	var c chain
	g.simple(&c, n, fail)
	if n.Op == plan.Answer {
		return c.first
	}
	return c.then(next.emit(fail))
}

// simple appends the steps of a node that has at most one solution and no nodes inside it.
func (g *generator) simple(c *chain, n *plan.Node, fail *step) {
	add := func(op opcode, inputs ...rule.Term) *step {
		registers := g.registersOf(c, inputs...)
		s := g.newStep(op, n, fail)
		s.inputs = registers
		c.add(s)
		return s
	}
	switch n.Op {
	case plan.Equal:
		known, other := n.Args[0], n.Args[1]
		if !g.isBound(known) {
			known, other = other, known
		}
		g.unify(c, other, g.registersOf(c, known)[0], g.isUnsure(known), fail)
	case plan.Differ:
		add(opDiffer, n.Args...)
	case plan.Test:
		add(opTest, n.Args...).test = eval.TermTests[n.Predicate.Indicator]
	case plan.Compare:
		s := add(opCompare)
		s.comparison = n.Comparison
		s.left, s.right = g.expression(n.Args[0]), g.expression(n.Args[1])
		g.deferError(s, n.Deferred)
	case plan.Is:
		result := n.Args[0]
		if g.isBound(result) {
			g.calculate(add(opIs, result), n.Args[1])
		} else {
			g.bind(result, g.calculate(add(opIs), n.Args[1]), n.Deferred)
		}
	case plan.Distinct:
		add(opDistinct, n.Args...).opener = g.path.begin
	case plan.Raise:
		g.raisePending(c, fail)
	case plan.Answer:
		g.raisePending(c, fail)
		if g.target.Counted {
			add(opCount)
		}
		answer := add(opAnswer, n.Args...)
		answer.varying = g.innermost(answer.inputs, n.Args)
	}
}

// calculate completes an opIs, and returns the register of its result.
func (g *generator) calculate(s *step, expression rule.Term) int {
	s.left = g.expression(expression)
	s.output = g.newRegister()
	g.deferError(s, s.node.Deferred)
	return s.output
}

// unify makes an operand equal to the value in a register.
func (g *generator) unify(c *chain, operand rule.Term, register int, unsure bool, fail *step) {
	if !g.isBound(operand) {
		g.bind(operand, register, unsure)
		return
	}
	other := g.registersOf(c, operand)[0]
	s := g.newStep(opEqual, nil, fail)
	if unsure || g.isUnsure(operand) {
		s.op = opMayEqual
	}
	s.inputs = []int{register, other}
	c.add(s)
}

// loadRow makes a step load the columns of a row into operands, of which those in skipped
// are not needed. It continues the chain with the step and the comparisons after it.
func (g *generator) loadRow(c *chain, s *step, operands []rule.Term, skipped func(column int) bool, unsure bool, fail *step) {
	c.add(s)
	registers := make([]int, len(operands))
	for column, t := range operands {
		isUnused := t.IsVar() && !g.isBound(t) && g.uses[t.Var()] == 1
		if skipped != nil && skipped(column) || isUnused {
			registers[column] = noRegister
			continue
		}
		registers[column] = g.newRegister()
		s.loads = append(s.loads, load{column, registers[column]})
	}
	s.live = g.path.registers
	for column, t := range operands {
		if registers[column] != noRegister {
			g.unify(c, t, registers[column], unsure, fail)
		}
	}
}

// innermost returns the words of an answer that are set in the innermost loop that sets any.
func (g *generator) innermost(registers []int, operands []rule.Term) (words rows.Columns) {
	for _, start := range slices.Backward(g.path.loops) {
		for i, register := range registers {
			if register >= start && operands[i].IsVar() {
				words = words.With(i)
			}
		}
		if words != 0 {
			break
		}
	}
	return words
}
