package ruletest

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/internal/apitypes"
	"github.com/ddbd/ddbd/internal/reply"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/term"
)

const (
	maxListed    = 20 // answers in one line of a failure
	maxExplained = 3  // answers of each kind of difference
)

// An instance is a value of the template of the option answers.
type instance struct {
	value term.Term
	truth engine.Truth
}

// An instanceSet holds instances by their text, which is the same for those that differ only in
// the names of their variables.
type instanceSet map[string]instance

// add records an instance. One that is derived both as true and as undefined is true.
func (s instanceSet) add(value term.Term, truth engine.Truth, constraints []string) {
	renamed := map[*term.Var]term.Term{}
	for i, variable := range term.Vars(value) {
		renamed[variable] = &term.Var{Name: fmt.Sprint("_", i+1)}
	}
	asArgument := syntax.Style{Quoted: true, Priority: 999}
	key, _ := asArgument.Append(nil, substitute(value, renamed))
	if len(constraints) > 0 {
		key = fmt.Appendf(key, " (if %s)", strings.Join(constraints, ", "))
	}
	if s[string(key)].truth != engine.True {
		s[string(key)] = instance{value, truth}
	}
}

// checkAnswers compares the set of answers with the expected one. An undefined answer is neither
// true nor absent, so it passes only if it is listed and the test expects undefined answers.
func (r *run) checkAnswers(ctx context.Context, result reply.Reply) error {
	found, err := r.instances(result)
	if err != nil {
		return err
	}
	expected := instanceSet{}
	for _, answer := range r.answers {
		expected.add(answer, r.truth, nil)
	}
	var missing, unexpected, otherTruth []string
	for _, key := range slices.Sorted(maps.Keys(expected)) {
		if answer, isFound := found[key]; !isFound {
			missing = append(missing, key)
		} else if answer.truth != r.truth {
			otherTruth = append(otherTruth, key)
		}
	}
	for _, key := range slices.Sorted(maps.Keys(found)) {
		if _, isExpected := expected[key]; !isExpected {
			unexpected = append(unexpected, key)
		}
	}
	if len(missing)+len(unexpected)+len(otherTruth) == 0 {
		return nil
	}
	r.printf("goal:     %s\nexpected: %s\nfound:    %s", r.query.Goal, expected, found)
	r.explainEach(ctx, "unexpected", unexpected, found)
	r.explainEach(ctx, "not "+string(r.truth), otherTruth, found)
	for _, key := range missing {
		expected[key] = instance{expected[key].value, engine.False}
	}
	r.explainEach(ctx, "missing", missing, expected)
	return nil
}

// instances returns the value of the template in each answer.
func (r *run) instances(result reply.Reply) (instanceSet, error) {
	columns := map[*term.Var]int{}
	for _, variable := range term.Vars(r.template) {
		columns[variable] = slices.Index(result.Vars, variable.Name)
		if columns[variable] < 0 {
			return nil, fmt.Errorf("in the option answers: the goal gives no value for %s, which starts with _ or is local to an aggregate", variable.Name)
		}
	}
	found := instanceSet{}
	for answer := range result.Answers {
		row, _ := term.Items(apitypes.Term(answer.Values))
		values := map[*term.Var]term.Term{}
		for variable, column := range columns {
			values[variable] = row[column]
		}
		value := substitute(r.template, values)
		if term.Ground(value) {
			answer.Constraints = nil // they are about other variables
		}
		found.add(value, answer.Truth, answer.Constraints)
	}
	return found, nil
}

// String lists the first instances in the order of their texts.
func (s instanceSet) String() string {
	var texts []string
	for _, key := range slices.Sorted(maps.Keys(s))[:min(len(s), maxListed)] {
		text := syntax.ShortenMessage(key)
		if s[key].truth == engine.Undefined {
			text += " (undefined)"
		}
		texts = append(texts, text)
	}
	if len(s) > maxListed {
		texts = append(texts, fmt.Sprintf("and %d more", len(s)-maxListed))
	}
	return "[" + strings.Join(texts, ", ") + "]"
}

// explainEach says why the first of some instances have their truth values.
func (r *run) explainEach(ctx context.Context, label string, keys []string, set instanceSet) {
	for i, key := range keys {
		if i == maxExplained {
			r.printf("\n%s: %d more", label, len(keys)-i)
			return
		}
		r.printf("\n%s: %s", label, syntax.ShortenMessage(key))
		answer := set[key]
		// Giving the variables their values makes the clearest explanation, but changes the meaning
		// of a goal such as var(X). The second query leaves the goal as it is.
		bound, filtered := r.query, r.query
		bound.Bindings = map[string]any{}
		filtered.Goal = syntax.Quoted(term.New(",", r.goal, term.New("==", r.template, answer.value)))
		switch {
		case !bind(r.template, answer.value, bound.Bindings):
			r.printf("it does not have the form %s", syntax.Brief(r.template))
		case term.Ground(answer.value):
			r.explain(ctx, answer.truth, bound, filtered)
		case answer.truth == engine.False:
			r.printf("it has a variable, so it matches only an answer that leaves the same part unbound")
		default:
			r.explain(ctx, answer.truth, bound)
		}
	}
}

// bind adds to bindings the ground values that the variables of a template have in a value. It
// reports whether the value has the form of the template.
func bind(template, value term.Term, bindings map[string]any) bool {
	switch template := template.(type) {
	case *term.Var:
		if term.Ground(value) {
			bindings[template.Name] = apitypes.Value(value)
		}
		return true
	case *term.Compound:
		args, fits := term.Match(value, template.Name, len(template.Args))
		for i := range args {
			fits = fits && bind(template.Args[i], args[i], bindings)
		}
		return fits
	}
	return syntax.Quoted(template) == syntax.Quoted(value)
}

// substitute replaces every variable of a term with its value.
func substitute(t term.Term, values map[*term.Var]term.Term) term.Term {
	leaf := func(leaf term.Term) term.Term {
		if variable, isVar := leaf.(*term.Var); isVar {
			return values[variable]
		}
		return leaf
	}
	return term.Fold(t, leaf, func(compound *term.Compound, args []term.Term) term.Term {
		return term.New(compound.Name, slices.Clone(args)...)
	})
}
