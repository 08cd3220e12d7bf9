package engine_test

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/engine/internal/naive"
)

// A questionForm is the format of a query around its goal.
type questionForm string

const (
	plainAnswers questionForm = "%s"
	withTruth    questionForm = "call_tv(%s, Truth)"
	countTrue    questionForm = "aggregate_all(count, call_tv(%s, true), Count)"
	countAll     questionForm = "aggregate_all(count, call_tv(%s, _), Count)"
	// countSolutions needs a goal that is sure to be tabled, or duplicates would count.
	countSolutions questionForm = "aggregate_all(count, %s, Count)"
)

type question struct {
	form  questionForm
	goal  naive.Goal
	vars  []naive.Term
	limit int
	asOf  *engine.Moment
}

func (q question) text() string { return fmt.Sprintf(string(q.form), q.goal) }

func (q question) String() string {
	if q.limit > 0 {
		return fmt.Sprintf("?- %s. %% limit %d", q.text(), q.limit)
	}
	return "?- " + q.text() + "."
}

func (g *generator) question() question {
	g.variables = -1
	q := question{form: plainAnswers}
	if g.chance(25) {
		q.form = pick(g, withTruth, withTruth, countTrue, countAll, countSolutions)
	} else if g.chance(20) {
		q.limit = 1 + g.IntN(3)
	}
	if q.form == plainAnswers && g.chance(30) {
		var s scope
		for range g.IntN(min(g.maxArity, 2) + 1) {
			v := g.newVariable(false, true)
			s.wanted, q.vars = append(s.wanted, v), append(q.vars, v.name)
		}
		q.goal = g.conjunction(&s, 1+g.IntN(2))
		return q
	}

	p := g.loopingCallee()
	if q.form == countSolutions && (p.kind != derived || !g.allDeclared) {
		q.form = countAll
	}
	atom := naive.Atom{Name: p.name}
	for _, c := range p.columns {
		var arg naive.Term
		switch {
		case c.input || g.chance(35):
			arg = g.constant(c.integer)
		case len(q.vars) > 0 && g.chance(15):
			arg = pick(g, q.vars...)
		case q.form == plainAnswers && g.chance(15):
			arg = naive.Anonymous
		default:
			arg = g.newVariable(false, q.form == plainAnswers || q.form == withTruth).name
			q.vars = append(q.vars, arg)
		}
		atom.Args = append(atom.Args, arg)
	}
	q.goal = atom
	return q
}

func (q question) ask(ctx context.Context, db *engine.DB) (*engine.Result, error) {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	return db.Query(ctx, engine.Query{Goal: q.text(), Limit: q.limit, AsOf: q.asOf})
}

// An expectation is the oracle's reply to a question, before any limit.
type expectation struct {
	answers   []string // as by answerText, sorted
	errorCode string
}

func answerText(truth engine.Truth, names, values []naive.Term) string {
	pairs := make([]string, len(names))
	for i, name := range names {
		pairs[i] = fmt.Sprintf(" %s=%s", name, values[i])
	}
	slices.Sort(pairs)
	return string(truth) + strings.Join(pairs, "")
}

// expect reports false if the program is too large for the oracle.
func (q question) expect(w *world, universe []naive.Term) (expectation, bool) {
	answers, ok := naive.Ask(w.rules(), universe, q.goal, q.vars)
	var want expectation
	count := 0
	for _, a := range answers {
		truth := truthOf(a.Undefined)
		switch {
		case q.form == plainAnswers:
			want.answers = append(want.answers, answerText(truth, q.vars, a.Values))
		case q.form == withTruth:
			names, values := append(slices.Clip(q.vars), "Truth"), append(a.Values, naive.Term(truth))
			want.answers = append(want.answers, answerText(engine.True, names, values))
		case q.form == countSolutions && a.Undefined:
			return expectation{errorCode: "undefined_commit"}, ok
		case q.form == countAll || !a.Undefined:
			count++
		}
	}
	if q.form != plainAnswers && q.form != withTruth {
		want.answers = []string{answerText(engine.True, []naive.Term{"Count"}, []naive.Term{naive.Term(strconv.Itoa(count))})}
	}
	slices.Sort(want.answers)
	return want, ok
}

// A mismatch is a way in which the engine was wrong. Shrinking keeps its kind.
type mismatch struct{ kind, detail string }

func (q question) check(want expectation, result *engine.Result, err error) *mismatch {
	if err != nil {
		if codeOf(err) == want.errorCode {
			return nil
		}
		return &mismatch{codeOf(err), fmt.Sprintf("%s\nwant %q\ngot  %v", q, want, err)}
	}
	if problem := inconsistency(result); problem != "" {
		return &mismatch{"inconsistent result", fmt.Sprintf("%s\n%s", q, problem)}
	}
	var names []naive.Term
	for _, name := range result.Vars {
		names = append(names, naive.Term(name))
	}
	var got []string
	for answer := range result.Answers() {
		got = append(got, answerText(answer.Truth, names, termsOf(answer.Values)))
		if len(answer.Constraints) > 0 {
			return &mismatch{"stray constraints", fmt.Sprintf("%s\n%q", q, answer.Constraints)}
		}
	}
	slices.Sort(got)
	if want.errorCode != "" || !q.allows(want.answers, got, result.Truncated) {
		return &mismatch{"wrong answers", fmt.Sprintf("%s\nwant %q\ngot  %q, truncated: %t", q, want, got, result.Truncated)}
	}
	return nil
}

// allows reports whether got is an acceptable result. A limit may keep any of the wanted answers,
// as long as true answers come first.
func (q question) allows(want, got []string, truncated bool) bool {
	if q.limit == 0 || len(want) <= q.limit {
		return slices.Equal(got, want) && (!truncated || q.limit > 0 && len(want) == q.limit)
	}
	if !truncated || len(got) != q.limit {
		return false
	}
	for i, answer := range got {
		// Both lists are sorted, and "true" sorts before "undefined".
		sameTruth := answer[0] == want[i][0]
		if !sameTruth || !slices.Contains(want, answer) || i > 0 && answer == got[i-1] {
			return false
		}
	}
	return true
}
