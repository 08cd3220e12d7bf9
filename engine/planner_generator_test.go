package engine_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
)

// A layeredProgram is a random program, as source text. Each goal follows the goals that bind its
// inputs and the guards that it needs, so the program can run as Datalog or as Prolog.
type layeredProgram struct {
	*rand.Rand
	dialect dialect
	facts   []string
	layers  []programLayer
	// relations holds what the rule being generated may call.
	relations []generatedRelation
	values    []string
	variables int
	// mostlyJoins makes most goals plain calls, which the kernel runs in batches.
	mostlyJoins bool
	// undefined says that the layer being generated may have undefined answers.
	undefined bool
}

type dialect int

const (
	datalogDialect dialect = iota
	// prologDialect has tables and stored facts, so no goal may depend on the order of rows.
	prologDialect
	// orderedDialect is Prolog with neither. Its order is promised, so it has cuts and output too.
	orderedDialect
)

// A programLayer is predicates that may call each other and those of earlier layers.
type programLayer struct {
	relations []generatedRelation
	rules     []string
	// wrappers are Prolog rules, even if the others are Datalog.
	wrappers []string
}

type generatedRelation struct {
	name  string
	arity int
	// needsInput says that every call must bind the first argument.
	needsInput bool
	// current says that the relation is in the layer being generated.
	current, undefined bool
}

// ruleScope says what a goal may use at some point of a rule.
type ruleScope struct {
	// firm variables are bound by ordinary goals, and soft ones by the call, a conditional or an
	// aggregate. An ordinary goal with a soft variable would change the meaning of those.
	firm, soft []string
	depth      int
	// negations counts the negations and conditions around the goal.
	negations int
	// twoValued says that the goal may call only earlier layers with no undefined answers.
	twoValued bool
}

func (s ruleScope) inner() *ruleScope {
	s.firm, s.soft = slices.Clip(s.firm), slices.Clip(s.soft)
	s.depth++
	return &s
}

func (s ruleScope) bound() []string { return slices.Concat(s.firm, s.soft) }

func (p *layeredProgram) pick(choices ...string) string { return choices[p.IntN(len(choices))] }

func (p *layeredProgram) constant() string { return p.pick(p.values...) }

// operand returns one of some variables, or now and then a constant.
func (p *layeredProgram) operand(variables []string) string {
	if len(variables) == 0 || p.IntN(10) == 0 {
		return p.constant()
	}
	return p.pick(variables...)
}

func (p *layeredProgram) fresh() string {
	p.variables++
	return fmt.Sprint("V", p.variables)
}

func callText(name string, args ...string) string {
	if len(args) == 0 {
		return name
	}
	return name + "(" + strings.Join(args, ", ") + ")"
}

func randomLayeredProgram(seed uint64, d dialect) *layeredProgram {
	p := &layeredProgram{Rand: rand.New(rand.NewPCG(seed, 2)), dialect: d}
	p.values = []string{"0", "1", "2", "3", "4"}
	p.values = append(p.values, [][]string{{}, {"5", "6"}, {"a", "null"}, {"a", "b", "null", "f(1)", "2.5"}}[p.IntN(4)]...)
	p.mostlyJoins = p.IntN(3) == 0
	p.addFacts()
	for layer := range 2 + p.IntN(3) {
		p.undefined = false
		if p.IntN(3) == 0 {
			p.addHelper(fmt.Sprint("h", layer))
		}
		p.addLayer(layer)
	}
	return p
}

func (p *layeredProgram) addFacts() {
	p.relations = []generatedRelation{{name: "e", arity: 2}, {name: "g", arity: 2}, {name: "u", arity: 1}, {name: "t", arity: 3}}
	for _, r := range p.relations {
		for range 2 + p.IntN(r.arity*len(p.values)) {
			args := make([]string, r.arity)
			for i := range args {
				args[i] = p.constant()
			}
			p.facts = append(p.facts, callText(r.name, args...))
		}
	}
	p.facts = append(p.facts, "num(0)", "num(1)", "num(3)", "num(4)")
	if p.dialect == datalogDialect {
		p.facts = append(p.facts, "num(null)")
	}
}

func (p *layeredProgram) addHelper(name string) {
	var layer programLayer
	for range 1 + p.IntN(2) {
		s := &ruleScope{soft: []string{"In"}}
		body := p.conjunction(s, 1+p.IntN(2))
		layer.rules = append(layer.rules, callText(name, "In", p.operand(s.bound()))+" :- "+body)
	}
	layer.relations = []generatedRelation{{name: name, arity: 2, needsInput: true, undefined: p.undefined}}
	p.relations = append(p.relations, layer.relations...)
	p.layers = append(p.layers, layer)
}

func (p *layeredProgram) addLayer(number int) {
	var layer programLayer
	for _, prefix := range []string{"p", "q"}[:1+p.IntN(3)/2] {
		arity := []int{0, 1, 1, 2, 2, 2, 2, 2, 3, 3}[p.IntN(10)]
		layer.relations = append(layer.relations, generatedRelation{name: fmt.Sprint(prefix, number), arity: arity, current: true})
	}
	defined, earlier := layer.relations, slices.Clip(p.relations)
	if p.dialect == datalogDialect && p.IntN(5) == 0 {
		wrapper := layer.relations[0]
		wrapper.name = "via_" + wrapper.name
		args := []string{"A", "B", "C"}[:wrapper.arity]
		layer.wrappers = []string{callText(wrapper.name, args...) + " :- " + callText(defined[0].name, args...)}
		layer.relations = append(layer.relations, wrapper)
	}
	recursive := p.dialect != orderedDialect && p.IntN(3) > 0
	for _, r := range defined {
		p.relations = earlier
		layer.rules = append(layer.rules, p.rule(r))
		if recursive {
			p.relations = slices.Concat(earlier, layer.relations)
		}
		for range p.IntN(3) {
			if recursive && r.arity >= 2 && p.IntN(3) > 0 {
				layer.rules = append(layer.rules, p.linearRule(r))
			} else {
				layer.rules = append(layer.rules, p.rule(r))
			}
		}
	}
	for i := range layer.relations {
		layer.relations[i].current = false
		layer.relations[i].undefined = p.undefined
	}
	p.relations = slices.Concat(earlier, layer.relations)
	p.layers = append(p.layers, layer)
}

func (p *layeredProgram) rule(r generatedRelation) string {
	s := &ruleScope{}
	body := p.conjunction(s, 1+p.IntN(4))
	args := make([]string, r.arity)
	candidates := slices.Concat(s.firm, s.soft, s.soft)
	for i := range args {
		args[i] = p.operand(candidates)
		if p.IntN(25) == 0 {
			args[i] = callText("f", args[i])
		}
		if p.IntN(6) > 0 && len(s.bound()) > r.arity-1 {
			candidates = slices.DeleteFunc(candidates, func(v string) bool { return v == args[i] })
		}
	}
	return callText(r.name, args...) + " :- " + body
}

// linearRule returns a recursive rule of a shape that the planner may rewrite, or nearly so.
func (p *layeredProgram) linearRule(r generatedRelation) string {
	forms := []string{
		"P(X, Y) :- E(X, Z), P(Z, Y)", "P(X, Y) :- P(X, Z), E(Z, Y)", "P(X, Y) :- P(X, Z), P(Z, Y)", "P(X, Y) :- P(Z, Y), P(X, Z)",
		"P(X, Y) :- E(Z, X), P(Z, Y)", "P(X, Y) :- E(X, Z), P(Y, Z)", "P(X, Y) :- E(X, Z), P(Z, W), E(W, Y)",
		"P(X, Y) :- P(X, Z), integer(Z), Z < 6, Y is Z + 1", "P(X, Y) :- P(Z, Y), integer(Z), Z > -2, X is Z - 1",
		"P(X, Y) :- u(X), integer(X), Z is X + 1, P(Z, Y)",
	}
	text := p.pick(forms...)
	if r.arity == 3 {
		for _, pair := range []string{"X, Y", "X, Z", "Z, Y", "Y, Z", "Z, W"} {
			text = strings.ReplaceAll(text, "P("+pair+")", "P("+pair+", K)")
		}
	}
	text = strings.NewReplacer("P", r.name, "E", p.pick("e", "g")).Replace(text)
	if p.IntN(5) == 0 {
		// The recursion moves into a branch.
		head, body, _ := strings.Cut(text, " :- ")
		choice := p.pick(
			p.choice("C @< 2", "B", "t(X, Y, K)"), p.choice("e(C, D)", "B, D @< X", "t(X, K, Y)"),
			p.choice("e(C, _)", "t(K, Y, X)", `B, X \== C`), "(t(X, Y, K), C @< X ; B)")
		if r.arity == 2 {
			choice = strings.ReplaceAll(choice, "K", "_")
		}
		return head + " :- u(C), " + strings.Replace(choice, "B", body, 1)
	}
	if p.IntN(3) == 0 {
		text += ", " + p.goal(&ruleScope{firm: []string{p.pick("X", "Y", "Z")}})
	}
	return text
}

func (p *layeredProgram) conjunction(s *ruleScope, length int) string {
	goals := make([]string, length)
	for i := range goals {
		goals[i] = p.goal(s)
	}
	return strings.Join(goals, ", ")
}

func (p *layeredProgram) goal(s *ruleScope) string {
	choice := p.IntN(24)
	switch {
	case p.mostlyJoins && p.IntN(5) > 0:
	case choice < 2 && s.depth < 2:
		return p.aggregate(s)
	case choice == 2 && s.depth < 2:
		return p.limit(s)
	case len(s.bound()) == 0:
	case choice < 6:
		return p.test(s)
	case choice < 9:
		return p.calculation(s)
	case s.depth >= 2:
	case choice < 11:
		return `\+ (` + p.condition(s.inner()) + ")"
	case choice < 13:
		return p.conditional(s)
	case choice < 15:
		return p.disjunction(s)
	case choice < 18 && p.dialect == orderedDialect:
		return p.orderedGoal(s)
	}
	return p.atom(s, s.firm, "")
}

// atom returns a call that may use some bound variables, and that binds output unless that is "".
func (p *layeredProgram) atom(s *ruleScope, usable []string, output string) string {
	allowed := slices.DeleteFunc(slices.Clone(p.relations), func(r generatedRelation) bool {
		tooDeep := s.negations > 1 || s.negations == 1 && (p.dialect != datalogDialect || p.variables%2 == 0)
		return r.current && (s.twoValued || tooDeep) || r.undefined && s.twoValued || r.arity == 0 && output != ""
	})
	r := allowed[max(p.IntN(len(allowed)), p.IntN(len(allowed)))]
	p.undefined = p.undefined || r.undefined || r.current && s.negations > 0
	args := make([]string, r.arity)
	joinAt, outputAt := p.IntN(max(r.arity, 1)), p.IntN(max(r.arity, 1))
	var added []string
	for i := range args {
		choice := p.IntN(20)
		switch {
		case r.needsInput && i == 0:
			args[i] = p.operand(usable)
		case output != "" && (i == outputAt || r.needsInput):
			args[i] = output
		case len(usable) > 0 && (i == joinAt || choice < 3) || choice == 3:
			args[i] = p.operand(usable)
		case choice < 7:
			args[i] = "_"
		case choice == 7 && len(added) > 0:
			args[i] = added[0]
		default:
			args[i] = p.fresh()
			added = append(added, args[i])
			if choice == 8 && slices.Contains(p.values, "f(1)") {
				args[i] = callText("f", args[i])
			}
		}
	}
	s.firm = append(s.firm, added...)
	return callText(r.name, args...)
}

// guarded returns a bound variable, and a goal that lets only integers and perhaps null through.
func (p *layeredProgram) guarded(s *ruleScope) (variable, guard string) {
	variable = p.pick(s.bound()...)
	if slices.Contains(s.firm, variable) && p.IntN(3) == 0 {
		return variable, callText("num", variable)
	}
	return variable, callText("integer", variable)
}

func (p *layeredProgram) test(s *ruleScope) string {
	x, guard := p.guarded(s)
	y, otherGuard := p.guarded(s)
	comparison := p.pick("<", "=<", ">", ">=", "=:=", `=\=`)
	switch p.IntN(8) {
	case 0, 1:
		return fmt.Sprintf("%s, %s %s %d", guard, x, comparison, p.IntN(5))
	case 2:
		return fmt.Sprintf("%s, %s, %s %s %s + %d", guard, otherGuard, x, comparison, y, p.IntN(2))
	case 3:
		return fmt.Sprintf(`%s, \+ %s %s 2`, guard, x, comparison)
	case 4:
		if p.dialect == datalogDialect {
			return fmt.Sprintf("atom(%s), %[1]s %s a", x, p.pick(">", ">=", "=<"))
		}
	case 5:
		if len(s.firm) > 0 {
			return p.pick(s.firm...) + " = " + p.operand(s.firm)
		}
	}
	return fmt.Sprintf("%s %s %s", x, p.pick(`\==`, `\==`, `\=`, "@<", "=="), p.operand(s.bound()))
}

func (p *layeredProgram) calculation(s *ruleScope) string {
	x, guard := p.guarded(s)
	result := p.fresh()
	forms := []string{
		"G, R is (X + 1) mod 5", `G, X \== 0, R is 4 // X`, "G, X < 4, R is X + 1", "integer(X), X < 3, between(X, 3, R)",
		"member(R, [X, 1, 1])",
	}
	if slices.Contains(s.firm, x) {
		s.firm = append(s.firm, result)
		forms = append(forms, "R = X", "R = f(X)")
	} else {
		s.soft = append(s.soft, result)
	}
	return strings.NewReplacer("G", guard, "X", x, "R", result).Replace(p.pick(forms...))
}

// condition returns the goal of a negation or of a conditional.
func (p *layeredProgram) condition(s *ruleScope) string {
	s.negations++
	defer func() { s.negations-- }()
	switch p.IntN(4) {
	case 0:
		return p.test(s)
	case 1:
		return p.conjunction(s, 2)
	}
	return p.atom(s, s.bound(), "")
}

// branch returns goals that bind output.
func (p *layeredProgram) branch(s *ruleScope, output string) string {
	prefix := ""
	if p.IntN(3) == 0 {
		prefix = p.conjunction(s, 1+p.IntN(2)) + ", "
	}
	if p.IntN(2) == 0 {
		return prefix + output + " = " + p.operand(s.firm)
	}
	return prefix + p.atom(s, s.firm, output)
}

func (p *layeredProgram) conditional(s *ruleScope) string {
	output, inner := p.fresh(), s.inner()
	var condition, then string
	if p.IntN(3) == 0 {
		inner.negations++
		condition, then = p.atom(inner, inner.bound(), output), "true"
	} else {
		condition = p.condition(inner)
		then = p.branch(inner, output)
	}
	otherwise := p.branch(s.inner(), output)
	s.soft = append(s.soft, output)
	return p.choice(condition, then, otherwise)
}

// choice returns an if-then-else in the program's dialect.
func (p *layeredProgram) choice(condition, then, otherwise string) string {
	if p.dialect == datalogDialect {
		return fmt.Sprintf("if_((%s), (%s), (%s))", condition, then, otherwise)
	}
	arrow := "*->"
	if p.dialect == orderedDialect {
		arrow = p.pick("->", "*->")
	}
	return fmt.Sprintf("(%s %s %s ; %s)", condition, arrow, then, otherwise)
}

func (p *layeredProgram) disjunction(s *ruleScope) string {
	if p.IntN(12) == 0 && !s.twoValued && p.dialect == datalogDialect {
		p.undefined = true
		return "(" + p.goal(s.inner()) + " ; undefined)"
	}
	if p.IntN(2) == 0 {
		return "(" + p.goal(s.inner()) + " ; " + p.goal(s.inner()) + ")"
	}
	output := p.fresh()
	text := "(" + p.branch(s.inner(), output) + " ; " + p.branch(s.inner(), output) + ")"
	s.firm = append(s.firm, output)
	return text
}

// collectedGoal returns a goal for an aggregate or a limit, and a scope of the variables that it binds.
func (p *layeredProgram) collectedGoal(s *ruleScope, more int) (string, *ruleScope) {
	inner := s.inner()
	inner.soft = nil
	inner.twoValued = true
	first := p.fresh()
	goal := p.atom(inner, inner.firm[:p.IntN(len(inner.firm)+1)], first)
	inner.firm = append(inner.firm, first)
	if more > 0 {
		goal += ", " + p.conjunction(inner, more)
	}
	return goal, &ruleScope{firm: inner.firm[len(s.firm):], soft: inner.soft}
}

func (p *layeredProgram) aggregate(s *ruleScope) string {
	goal, own := p.collectedGoal(s, p.IntN(3))
	x, guard := p.guarded(own)
	template := p.pick("count", "count", "sum(X)", "sum(X * 2)", "max(X)", "min(X)")
	if template != "count" {
		goal += ", " + guard
	}
	name := "aggregate_all"
	if p.dialect == datalogDialect {
		template = p.pick(template, template, template, p.pick("bag(X)", "set(X)", "count_distinct(X)"))
		if template == "max(X)" && p.IntN(2) == 0 {
			template = "avg(X)"
		}
		if key := p.pick(own.firm...); key != x && p.IntN(3) > 0 {
			s.soft = append(s.soft, key)
		}
	} else if p.IntN(3) == 0 {
		name = "aggregate"
	}
	result := p.fresh()
	s.soft = append(s.soft, result)
	return fmt.Sprintf("%s(%s, (%s), %s)", name, strings.ReplaceAll(template, "X", x), goal, result)
}

func (p *layeredProgram) limit(s *ruleScope) string {
	more := p.IntN(2)
	goal, own := p.collectedGoal(s, more)
	keys := own.bound()
	p.Shuffle(len(keys), func(i, j int) { keys[i], keys[j] = keys[j], keys[i] })
	if p.dialect == orderedDialect || p.dialect == datalogDialect && more == 0 {
		keys = keys[:1] // the language says how to break these ties
	}
	for i, key := range keys {
		keys[i] = callText(p.pick("asc", "desc"), key)
	}
	s.soft = append(s.soft, own.bound()...)
	return fmt.Sprintf("limit(%d, order_by([%s], (%s)))", 1+p.IntN(4), strings.Join(keys, ", "), goal)
}

// orderedGoal returns a goal whose effect depends on the order of rows.
func (p *layeredProgram) orderedGoal(s *ruleScope) string {
	switch p.IntN(5) {
	case 0:
		return "!"
	case 1:
		return callText("write", p.operand(s.bound()))
	case 2:
		return callText(p.pick("var", "nonvar"), p.operand(s.bound()))
	}
	s.depth++
	defer func() { s.depth-- }()
	return "once((" + p.conjunction(s, 2) + "))"
}

// questions returns calls to a relation with each pattern of bound arguments, and a few more.
func (p *layeredProgram) questions(r generatedRelation) (goals []string) {
	for pattern := range 1 << r.arity {
		args := []string{"A", "B", "C"}[:r.arity]
		for i := range args {
			if pattern>>i&1 != 0 {
				args[i] = p.constant()
			}
		}
		goals = append(goals, callText(r.name, args...))
	}
	if r.arity > 1 {
		goals = append(goals, callText(r.name, []string{"A", "A", "C"}[:r.arity]...), callText(r.name, []string{"f(A)", "B", "C"}[:r.arity]...))
	}
	return goals
}
