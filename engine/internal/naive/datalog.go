package naive

import (
	"errors"
	"maps"
	"slices"
)

// The errors of Model.Add.
var (
	ErrRaised   = errors.New("a row reaches arithmetic that has no value")
	ErrTooLarge = errors.New("the model is too large for the naive evaluator")
)

// Model is the well-founded model of a Datalog program, which is built from the lowest layer of
// rules up. A predicate is known by its name alone.
//
// The engine takes goals in any order, but a Model runs them from left to right. So each goal must
// follow those that bind its inputs, and the guards that keep it from an error. A variable that is
// bound before a negation, conditional or aggregate is an input of it.
type Model struct {
	// relations has the true facts of each predicate, and then those that are true or undefined.
	relations [2]map[string]relation
	helpers   map[string][]Compound
	steps     int
}

// relation holds ground atoms by their keys.
type relation map[string]Value

// The indexes of Model.relations.
const (
	certain = iota
	possible
)

// NewModel returns the model of no rules.
func NewModel() *Model {
	return &Model{relations: [2]map[string]relation{{}, {}}, helpers: map[string][]Compound{}}
}

// AddHelper adds a rule Head :- Body that is not recursive, and whose first argument every call binds.
func (m *Model) AddHelper(rule Compound) {
	name, _ := parts(rule.Args[0])
	m.helpers[name] = append(m.helpers[name], rule)
}

// Add computes the predicates that some rules define. The rules may negate each other, but an
// aggregate, or a negation inside a negation or a condition, may call only earlier layers.
func (m *Model) Add(rules []Compound) (err error) {
	defer func() {
		problem := recover()
		err, _ = problem.(error)
		if problem != nil && !errors.Is(err, ErrRaised) && !errors.Is(err, ErrTooLarge) {
			panic(problem)
		}
	}()
	for before, after := -1, 0; before != after; {
		m.leastModel(rules, possible)
		before = after
		after = m.leastModel(rules, certain)
	}
	return nil
}

// leastModel computes one side of the model afresh, with negations decided by the other side. It
// returns the number of facts.
func (m *Model) leastModel(rules []Compound, side int) (count int) {
	const maxFacts, maxKey = 400, 200
	for _, rule := range rules {
		name, _ := parts(rule.Args[0])
		m.relations[side][name] = relation{}
	}
	for before := -1; before != count; {
		before = count
		for _, rule := range rules {
			name, _ := parts(rule.Args[0])
			for _, solution := range (solver{m, rule, side}).solve(rule.Args[1], row{}) {
				fact := solution.ground(rule.Args[0])
				key := keyOf(fact)
				if m.relations[side][name][key] == nil {
					m.relations[side][name][key] = fact
					count++
				}
				if count > maxFacts || len(key) > maxKey {
					panic(ErrTooLarge)
				}
			}
		}
	}
	return count
}

// Find calls found for each fact that matches an atom, with the values of some of its variables.
func (m *Model) Find(atom Value, vars []Value, found func(values []Value, undefined bool)) {
	name, _ := parts(atom)
	for key, fact := range m.relations[possible][name] {
		for _, solution := range (row{}).match(atom, fact) {
			found(solution.ground(Compound{Args: vars}).(Compound).Args, m.relations[certain][name][key] == nil)
		}
	}
}

// solver runs the goals of one rule against one side of a Model.
type solver struct {
	*Model
	rule Compound
	side int
}

func (s solver) solveEach(goal Value, rows []row) (solutions []row) {
	for _, r := range rows {
		solutions = append(solutions, s.solve(goal, r)...)
	}
	return solutions
}

func (s solver) negate(goal Value, r row) []row {
	s.side = 1 - s.side
	return r.keepIf(len(s.solve(goal, r)) == 0)
}

func (s solver) solve(goal Value, r row) (solutions []row) {
	const maxSteps = 30_000
	defer func() { s.steps += 1 + len(solutions) }()
	if s.steps > maxSteps {
		panic(ErrTooLarge)
	}
	name, args := parts(goal)
	switch name {
	case "true":
		return []row{r}
	case "undefined":
		return r.keepIf(s.side == possible)
	case ",":
		return s.solveEach(args[1], s.solve(args[0], r))
	case ";":
		if arrow, inner := parts(args[0]); arrow == "->" {
			return s.solve(Compound{"if_", []Value{inner[0], inner[1], args[1]}}, r)
		}
		return append(s.solve(args[0], r), s.solve(args[1], r)...)
	case `\+`:
		return s.negate(args[0], r)
	case "if_":
		return append(s.solveEach(args[1], s.solve(args[0], r)), s.solveEach(args[2], s.negate(args[0], r))...)
	case "=":
		return r.match(args[0], r.ground(args[1]))
	case "is":
		return r.match(args[0], r.calculate(args[1]))
	case "between":
		for i := r.ground(args[0]).(int); i <= r.ground(args[1]).(int); i++ {
			solutions = append(solutions, r.match(args[2], i)...)
		}
		return solutions
	case "member":
		for _, item := range r.ground(args[1]).(Compound).Args {
			solutions = append(solutions, r.match(args[0], item)...)
		}
		return solutions
	case "aggregate_all":
		return s.aggregate(args[0], args[1], args[2], r)
	case "limit":
		return s.limit(args[0].(int), args[1], r)
	}
	if holds, isTest := r.test(name, args); isTest {
		return r.keepIf(holds)
	}
	for fact := range maps.Values(s.facts(name, args, r)) {
		solutions = append(solutions, r.match(goal, fact)...)
	}
	return solutions
}

// facts returns the facts of a predicate or, for a helper, those with the first argument of a call.
func (s solver) facts(name string, args []Value, r row) relation {
	if s.helpers[name] == nil {
		return s.relations[s.side][name]
	}
	facts := relation{}
	for _, rule := range s.helpers[name] {
		_, head := parts(rule.Args[0])
		s.rule = rule
		for _, solution := range s.solveEach(rule.Args[1], (row{}).match(head[0], r.ground(args[0]))) {
			fact := solution.ground(rule.Args[0])
			facts[keyOf(fact)] = fact
		}
	}
	return facts
}

func distinct[T any](items []T) []T {
	seen := map[string]bool{}
	return slices.DeleteFunc(items, func(item T) bool {
		repeated := seen[keyOf(item)]
		seen[keyOf(item)] = true
		return repeated
	})
}
