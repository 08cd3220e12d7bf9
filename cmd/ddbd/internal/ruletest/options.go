package ruletest

import (
	"errors"
	"fmt"
	"slices"

	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/internal/apitypes"
	"github.com/ddbd/ddbd/internal/isotime"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/tabular"
	"github.com/ddbd/ddbd/internal/term"
)

// setOptions reads the options of a test. It refuses whatever it does not understand, since a
// test that ignored an option might pass without checking what its author meant.
func (t *test) setOptions(list term.Term) error {
	options, tail := term.Items(list)
	if tail != term.Nil {
		return fmt.Errorf("the options must be a list, such as [truth(false)] or [], not %s", syntax.Brief(list))
	}
	isGiven := map[term.Atom]bool{}
	for _, option := range options {
		name, args, _ := term.Callable(option)
		if isGiven[name] {
			return fmt.Errorf("the option %s is given twice", name)
		}
		isGiven[name] = true
		var err error
		switch (term.Indicator{Name: name, Arity: len(args)}).String() {
		case "truth/1":
			err = t.setTruth(args[0])
		case "answers/2":
			err = t.setAnswers(args[0], args[1])
		case "assume/1":
			t.query.Assume, err = readFacts(args[0])
		case "assume_deleted/1":
			t.query.AssumeDeleted, err = readFacts(args[0])
		case "now/1":
			err = t.setNow(args[0])
		default:
			return fmt.Errorf("unknown option %s; the options are truth(T), answers(Term, List), assume(Facts), "+
				"assume_deleted(Facts) and now(Time)", syntax.Brief(option))
		}
		if err != nil {
			return fmt.Errorf("in the option %s: %w", name, err)
		}
	}
	switch {
	case t.truth == "":
		t.truth = engine.True
	case t.template != nil && (t.truth == engine.False) != (len(t.answers) == 0):
		return fmt.Errorf("truth(%s) contradicts the option answers, since a goal is false exactly if it has no answers", t.truth)
	}
	return nil
}

func (t *test) setTruth(truth term.Term) error {
	name, _ := truth.(term.Atom)
	t.truth = engine.Truth(name)
	if !slices.Contains([]engine.Truth{engine.True, engine.False, engine.Undefined}, t.truth) {
		return fmt.Errorf("the value must be true, false or undefined, not %s", syntax.Brief(truth))
	}
	return nil
}

func (t *test) setAnswers(template, list term.Term) error {
	answers, tail := term.Items(list)
	if tail != term.Nil {
		return fmt.Errorf("the second argument must be a list, not %s", syntax.Brief(list))
	}
	inGoal := term.Vars(t.goal)
	for _, variable := range term.Vars(template) {
		if !slices.Contains(inGoal, variable) {
			return fmt.Errorf("%s is not a variable of the goal", variable.Name)
		}
	}
	t.template, t.answers = template, answers
	return nil
}

func (t *test) setNow(moment term.Term) (err error) {
	text, isText := moment.(term.Atom)
	if !isText {
		return errors.New("put the time in quotes, as in now('2024-01-31T09:05:00Z')")
	}
	t.query.Now, err = isotime.ParseNow(string(text))
	if err != nil {
		return fmt.Errorf("the time %w", err)
	}
	return nil
}

// readFacts converts a list of facts, a conjunction of facts or one fact to rows by relation name.
func readFacts(given term.Term) (map[string][][]any, error) {
	facts, tail := term.Items(given)
	if tail != term.Nil {
		facts = []term.Term{given}
	}
	rows := map[string][][]any{}
	for _, fact := range conjuncts(facts...) {
		if _, isNamed := syntax.AsNamedCall(fact); isNamed {
			return nil, fmt.Errorf("%s names columns, which only a goal can do; give every argument in order, in parentheses", syntax.Brief(fact))
		}
		relation, args, err := tabular.Fact(syntax.Clause{Term: fact})
		if err != nil {
			return nil, withoutPosition(err)
		}
		name := string(relation.Name)
		rows[name] = append(rows[name], apitypes.Value(term.List(args...)).([]any))
	}
	return rows, nil
}
