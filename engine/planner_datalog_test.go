package engine_test

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/engine/internal/naive"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/term"
)

// plannerConfigurations are the ways in which the planner's tests run each program.
var plannerConfigurations = []configuration{
	{name: "planned"},
	{name: "written order", writtenOrder: true, cacheBytes: -1},
	{name: "eager", eagerProcessors: 1, cacheBytes: -1},
	{name: "eager in parallel", eagerProcessors: 4},
}

func readTerm(t *testing.T, text string) term.Term {
	t.Helper()
	clause, err := syntax.ReadTerm(text)
	if err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	return clause.Term
}

func naiveValue(t term.Term) naive.Value {
	name, args, _ := term.Callable(t)
	switch t := t.(type) {
	case *term.Var:
		return naive.Variable(fmt.Sprintf("%s%p", t.Name, t))
	case term.Int:
		return int(t)
	case term.Float:
		return float64(t)
	case term.Atom:
		return string(t)
	}
	if name == term.Cons {
		name = "list"
		args, _ = term.Items(t)
	}
	compound := naive.Compound{Name: string(name)}
	for _, arg := range args {
		compound.Args = append(compound.Args, naiveValue(arg))
	}
	return compound
}

// engineValues returns values of the naive evaluator as a query would give them.
func engineValues(values []naive.Value) []any {
	converted := slices.Clone(values)
	for i, value := range values {
		switch compound, isCompound := value.(naive.Compound); {
		case isCompound && compound.Name == "list":
			converted[i] = engineValues(compound.Args)
		case isCompound:
			converted[i] = engine.Compound{Functor: compound.Name, Args: engineValues(compound.Args)}
		}
	}
	return converted
}

// shuffleGoals returns a term with every conjunction and disjunction in a random order.
func shuffleGoals(random *rand.Rand, t term.Term) term.Term {
	name, args, _ := term.Callable(t)
	if len(args) == 0 {
		return t
	}
	isList := name == "," || name == ";"
	args = slices.Clone(args)
	for isList {
		more, ok := term.Match(args[len(args)-1], name, 2)
		if !ok {
			break
		}
		args = append(args[:len(args)-1], more...)
	}
	for i, arg := range args {
		args[i] = shuffleGoals(random, arg)
	}
	if !isList {
		return term.New(name, args...)
	}
	random.Shuffle(len(args), func(i, j int) { args[i], args[j] = args[j], args[i] })
	t = args[0]
	for _, arg := range args[1:] {
		t = term.New(name, arg, t)
	}
	return t
}

// A datalogTrial is a random Datalog program with the answers of the naive evaluator.
type datalogTrial struct {
	*layeredProgram
	model           *naive.Model
	rules, wrappers []string
	// want has the sorted answers to each goal. Those of bodies are for Datalog queries only.
	want, bodies map[string][]string
}

const anyError = "error"

func newDatalogTrial(t *testing.T, seed uint64) *datalogTrial {
	d := &datalogTrial{layeredProgram: randomLayeredProgram(seed, datalogDialect), model: naive.NewModel()}
	d.want, d.bodies = map[string][]string{}, map[string][]string{}
	var facts []string
	for _, fact := range d.facts {
		facts = append(facts, fact+" :- true")
	}
	if err := d.model.Add(naiveRules(t, facts...)); err != nil {
		t.Fatal(err)
	}
	for _, layer := range d.layers {
		rules := naiveRules(t, slices.Concat(layer.rules, layer.wrappers)...)
		if layer.relations[0].needsInput {
			for _, rule := range rules {
				d.model.AddHelper(rule)
			}
			d.rules = append(d.rules, layer.rules...)
			continue
		}
		if err := d.model.Add(rules); errors.Is(err, naive.ErrTooLarge) {
			return d
		} else if err != nil {
			t.Fatalf("seed %d: %v in %q", seed, err, layer.rules)
		}
		d.rules = append(d.rules, layer.rules...)
		d.wrappers = append(d.wrappers, layer.wrappers...)
		for _, r := range layer.relations {
			for _, goal := range d.questions(r) {
				d.want[goal] = d.answers(readTerm(t, goal))
			}
		}
	}
	d.addBody(t, &ruleScope{}, false)
	d.addBody(t, &ruleScope{twoValued: true}, true)
	return d
}

func naiveRules(t *testing.T, texts ...string) (rules []naive.Compound) {
	for _, text := range texts {
		rules = append(rules, naiveValue(readTerm(t, text)).(naive.Compound))
	}
	return rules
}

func (d *datalogTrial) answers(goal term.Term) []string {
	var vars []naive.Value
	for _, v := range term.Vars(goal) {
		vars = append(vars, naiveValue(v))
	}
	var lines []string
	d.model.Find(naiveValue(goal), vars, func(values []naive.Value, undefined bool) {
		lines = append(lines, outcomeLine(sourceOfAll(engineValues(values)), undefined))
	})
	slices.Sort(lines)
	return lines
}

// addBody adds a query of several goals, which may end in a division that nothing guards.
func (d *datalogTrial) addBody(t *testing.T, s *ruleScope, divides bool) {
	body := d.conjunction(s, 1+d.IntN(4))
	reported := slices.Concat(s.soft, s.firm[:d.IntN(len(s.firm)+1)], []string{"0"})
	if divides {
		body += ", V0 is 6 // " + d.pick(append(s.bound(), "1")...)
		reported = append(reported, "V0")
	}
	body = strings.ReplaceAll(body+", Row = "+callText("row", reported...), "V", "_V")
	switch err := d.model.Add(naiveRules(t, "query(Row) :- "+body)); {
	case err == nil:
		d.bodies[body] = d.answers(readTerm(t, "query(Row)"))
	case errors.Is(err, naive.ErrRaised):
		d.bodies[body] = []string{anyError}
	}
}

// someFacts returns the facts without about half of those of one relation.
func (d *datalogTrial) someFacts() (source string) {
	thinned := d.pick("e(", "g(", "u(", "t(")
	for i, fact := range d.facts {
		if i%2 == 0 || !strings.HasPrefix(fact, thinned) {
			source += fact + ". "
		}
	}
	return source
}

// check runs the program in a new random order, and describes the first wrong answer.
func (d *datalogTrial) check(t *testing.T, c configuration) (wrong string) {
	clauses := slices.Clone(d.rules)
	for i, text := range clauses {
		clauses[i] = syntax.Quoted(shuffleGoals(d.Rand, readTerm(t, text)))
	}
	facts := strings.Join(d.facts, ". ") + ".\n"
	source := facts
	db := c.open(t)
	defer closeOrFail(t, db)
	stored := d.IntN(3) > 0
	if stored {
		storeFacts(t, db, d.someFacts())
		source = ""
	}
	d.Shuffle(len(clauses), func(i, j int) { clauses[i], clauses[j] = clauses[j], clauses[i] })
	source = ":- datalog.\n" + source + strings.Join(append(clauses, ""), " .\n")
	wrappers := strings.Join(append(d.wrappers, ""), ".\n")
	storeProgram(t, db, "wrappers", wrappers)
	if _, err := db.PutProgram(t.Context(), "main", source); err != nil {
		return fmt.Sprintf("%v\n%s%s", err, source, wrappers)
	}
	goals := slices.Concat(slices.Sorted(maps.Keys(d.want)), slices.Sorted(maps.Keys(d.bodies)))
	d.Shuffle(len(goals), func(i, j int) { goals[i], goals[j] = goals[j], goals[i] })
	if stored {
		// Whatever these queries leave in the cache must not outlive the write.
		for i := 0; i < len(goals) && c.cacheBytes == 0; i += 3 {
			_, _, _ = answersInOrder(t, db, engine.Query{Goal: goals[i], Datalog: true}, 20*time.Millisecond)
		}
		storeFacts(t, db, facts)
	}
	for _, goal := range goals {
		query := engine.Query{Goal: goal, Datalog: d.IntN(2) == 0, Profile: d.IntN(4) == 0}
		want, isCall := d.want[goal]
		if !isCall {
			want = d.bodies[goal]
			query.Goal = syntax.Quoted(shuffleGoals(d.Rand, readTerm(t, goal)))
			query.Datalog = true
		}
		got, _, err := answersInOrder(t, db, query, patience)
		if code := codeOf(err); code == "type_error" || code == "evaluation_error" {
			got = []string{anyError}
		} else if err != nil {
			got = []string{code}
		}
		slices.Sort(got)
		if difference := outcomeDifference(got, want); difference != "" {
			return fmt.Sprintf("%+v\n%s (error: %v)\n%s%s%s", query, difference, err, facts, source, wrappers)
		}
	}
	return ""
}

// answersInOrder returns the answers to a query, and its output.
func answersInOrder(t *testing.T, db *engine.DB, query engine.Query, limit time.Duration) (lines []string, output string, err error) {
	ctx, cancel := context.WithTimeout(t.Context(), limit)
	defer cancel()
	result, err := db.Query(ctx, query)
	if err != nil {
		return nil, "", err
	}
	for answer := range result.Answers() {
		lines = append(lines, outcomeLine(sourceOfAll(answer.Values), answer.Truth == engine.Undefined))
	}
	return lines, result.Output, nil
}

// For a longer search, pass -path-seeds 100000 -timeout 0.
func TestShuffledDatalogAgreesWithOracle(t *testing.T) {
	t.Parallel()
	failures := 0
	for seed := range pathSeeds(24) {
		d := newDatalogTrial(t, seed)
		for _, c := range plannerConfigurations {
			if wrong := d.check(t, c); wrong != "" {
				t.Errorf("on %q; to repeat, pass -seed %d -path-seeds 1\n%s", c.name, seed, wrong)
				failures++
				break
			}
		}
		if failures == maxFailures {
			return
		}
	}
}
