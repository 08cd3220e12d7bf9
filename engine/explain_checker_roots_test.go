package engine_test

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/engine/internal/naive"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/term"
)

// validate returns the first flaw of an explanation, or nil. It checks each tree, and that the roots are the expected answers.
func (m *model) validate(q question, want expectation, e *engine.Explanation, mayBeCut bool) (found *flaw) {
	defer func() {
		switch r := recover().(type) {
		case nil:
		case flaw:
			found = &r
		default:
			found = &flaw{"a goal makes no sense", fmt.Sprint(r)}
		}
	}()
	query := mustRead(q.text())
	var candidates [][]string
	best := engine.False
	for _, root := range e.Explanations {
		c := &checker{model: m, mayBeCut: mayBeCut, explained: map[string]bool{}}
		eachNode(&root, 1, func(n *engine.Node, _ int) {
			if len(n.Children) > 0 {
				c.explained[variantKey(mustRead(n.Goal).Term)] = true
			}
		})
		c.checkDecides(query.Term, root)
		c.checkResidual(root)
		c.require(root.Truth != engine.Undefined || c.hasLoop || c.wasCut, root, "no loop is shown")
		c.require(root.Truth != engine.False || len(e.Explanations) == 1, root, "a false root is not the only root")
		if root.Truth != engine.False {
			candidates = append(candidates, m.answersOf(query, root, want))
		}
		if best != engine.True {
			best = root.Truth
		}
	}
	allowed := func(got []string) bool { return q.allows(want.answers, slices.Sorted(slices.Values(got)), e.Truncated) }
	if len(e.Explanations) == 0 || e.Truth != best || !canChoose(candidates, nil, allowed) {
		return &flaw{"the roots are not the answers", fmt.Sprintf("want %q\ngot  %q", want.answers, candidates)}
	}
	return nil
}

// answersOf returns the expected answers that a root may stand for. If the query has a disjunction, there may be several.
func (m *model) answersOf(query syntax.Clause, root engine.Node, want expectation) (answers []string) {
	for _, r := range m.readings(query.Term, nil, []engine.Node{root}) {
		for _, answer := range want.answers {
			matches := strings.HasPrefix(answer, string(root.Truth))
			for _, v := range query.Vars {
				if v.Name[0] != '_' {
					matches = matches && variantKey(valueIn(answer, v.Name)) == variantKey(r.apply(v))
				}
			}
			if matches && !slices.Contains(answers, answer) {
				answers = append(answers, answer)
			}
		}
	}
	return answers
}

// valueIn returns the value of a variable in an answer that answerText has formatted.
func valueIn(answer, name string) term.Term {
	_, text, _ := strings.Cut(answer, " "+name+"=")
	if next := strings.Index(text, "="); next >= 0 {
		text = text[:strings.LastIndex(text[:next], " ")]
	}
	return mustRead(text).Term
}

// canChoose reports whether chosen can be extended by a different answer from each list of candidates, to a list that is allowed.
func canChoose(candidates [][]string, chosen []string, allowed func([]string) bool) bool {
	if len(candidates) == 0 {
		return allowed(chosen)
	}
	return slices.ContainsFunc(candidates[0], func(answer string) bool {
		return !slices.Contains(chosen, answer) && canChoose(candidates[1:], append(chosen, answer), allowed)
	})
}

// checkResidual checks that each residual rule is an instance of a clause without its true goals.
func (c *checker) checkResidual(root engine.Node) {
	c.require(root.Truth == engine.Undefined || root.Residual == nil, root, "a root that is not undefined has a residual")
	c.require(!c.usesRule || len(root.Residual) > 0, root, "the residual is missing")
	for i, text := range root.Residual {
		if text == "..." && i == len(root.Residual)-1 && i > 0 {
			break
		}
		head, body := headAndBody(mustRead(text).Term)
		delaysAreBody := func(s solution) bool { return slices.Equal(variantSet(s.delays), variantSet(conjuncts(body))) }
		derivable := slices.ContainsFunc(c.unfold(head), delaysAreBody)
		c.require(derivable && c.truth(head) == engine.Undefined, engine.Node{Goal: text}, "a residual rule is not real")
	}
}

// variantSet returns the sorted texts of the terms that are distinct up to the names of their variables.
func variantSet(terms []term.Term) (keys []string) {
	for _, t := range terms {
		keys = append(keys, variantKey(t))
	}
	slices.Sort(keys)
	return slices.Compact(keys)
}

// withoutAggregate returns the question without the aggregate around its goal.
func (q question) withoutAggregate() question {
	q.form = plainAnswers
	q.vars = slices.DeleteFunc(slices.Clone(q.vars), func(v naive.Term) bool { return v[0] == '_' })
	return q
}
