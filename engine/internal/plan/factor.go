package plan

import (
	"slices"

	"github.com/ddbd/ddbd/engine/internal/eval"
	"github.com/ddbd/ddbd/internal/rows"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/value"
)

// The Rewrites of the two Forms that factor makes.
const (
	factored = "linear recursion factored"
	// Reached marks the Form of the calls that a factored recursion would have made.
	Reached = "the calls that a factored recursion reaches"
)

// factor rewrites a right-linear recursion for a bound call (Naughton, Ramakrishnan, Sagiv
// and Ullman, "Argument reduction by factoring", 1989). As written,
//
//	path(X, Y) :- edge(X, Z), path(Z, Y).
//
// makes a table for every node that path(1, Y) reaches, and copies each answer through all
// of them. The factored Form has one table of the calls that the recursion would make, and
// applies the non-recursive rules to each of those:
//
//	reached(K, K).
//	reached(K, Z) :- reached(K, X), edge(X, Z).
//	path(K, Y) :- reached(K, X), edge(X, Y).
//
// Left-linear rules, which keep the key and change the answer, may stand beside them. We
// depart from the paper in keeping K, so that one rewrite serves every call of the pattern.
//
// factor returns its argument if the rewrite does not apply.
func factor(pool *value.Pool, form *Form) *Form {
	p := form.Pattern.Predicate
	twoValued := p.Reach&(rule.ReachesUndefined|rule.ReachesUnknown) == 0
	if !form.Usable() || form.KeyWidth == 0 || form.Pattern.Reported() == 0 || len(p.Members) != 1 || !p.Monotone ||
		!twoValued || !p.Tabled || form.KeyWidth+form.Pattern.Vars != p.Arity || 2*p.Arity > maxColumns {
		return form
	}
	f := newFactoring(form, PropertiesOf(pool, p).Total)
	for _, body := range form.Rules {
		if !f.addRule(body) {
			return form
		}
	}
	if len(f.reached.Rules) == 1 {
		return form // there is no right-linear rule
	}
	if f.isClosure() {
		return f.asLeftLinear()
	}
	rule.Memo(f.reached.Pattern.Predicate, rewrittenKey(f.reached.Pattern.ID()), func() *Form { return f.reached })
	rule.Memo(f.reached.Pattern.Predicate, writtenKey(f.reached.Pattern.ID()), func() *Form { return f.reached })
	return f.main
}

// factoring builds the two Forms of a factored recursion. Both keep the variables of the
// original, and add one for each column of a reached call.
type factoring struct {
	original, main, reached *Form
	// movable says that the recursive call may run after goals that were written after it.
	movable         bool
	key, reachedKey []rule.Term
	// exits holds the original's rules that are not recursive. steps holds its right-linear rules,
	// each with the key of its recursive call in place of that call and its answer.
	exits, steps []Body
}

func newFactoring(form *Form, total bool) *factoring {
	p := form.Pattern.Predicate
	f := &factoring{original: form, movable: total || p.Datalog}
	f.main = &Form{Pattern: form.Pattern, KeyWidth: form.KeyWidth, Names: slices.Clone(form.Names), Unfolded: form.Unfolded, Rewrite: factored}
	pattern := eval.CallPattern{Vars: form.KeyWidth, Places: slices.Repeat([]int32{eval.GroundKey}, form.KeyWidth)}
	for i := range form.KeyWidth {
		f.key = append(f.key, rule.Var(i))
		f.reachedKey = append(f.reachedKey, f.main.newVar(form.Names[i]))
		pattern.Places = append(pattern.Places, int32(i))
	}
	pattern.Predicate = &rule.Predicate{
		Origin: rule.Anonymous, Owner: p, Tabled: true, Datalog: true, Component: p.Component, Reach: p.Reach, Basis: p.Basis,
	}
	pattern.Predicate.Name = "reached by " + p.Name
	pattern.Predicate.Arity = 2 * form.KeyWidth
	f.reached = &Form{
		Pattern: pattern, KeyWidth: form.KeyWidth, Names: f.main.Names, Rewrite: Reached,
		Rules: []Body{{newNode(Answer, f.key...)}},
	}
	return f
}

// addRule adds the factored version of a rule, and reports whether there is one.
func (f *factoring) addRule(body Body) bool {
	p := f.original.Pattern.Predicate
	isRecursive := func(n *Node) bool { return n.Op == Call && n.Predicate == p }
	if body.Any(func(n *Node) bool { return n.Op == Cut }) {
		return false
	}
	at := slices.IndexFunc(body, isRecursive)
	if at < 0 {
		f.exits = append(f.exits, body)
		f.main.Rules = append(f.main.Rules, f.afterReached(body, false))
		return !body.Any(isRecursive)
	}
	call, answer := body[at], body[len(body)-1]
	others := slices.Concat(body[:at], body[at+1:len(body)-1])
	key := f.original.Pattern.GroundColumns()
	if others.Any(isRecursive) || answer.Op != Answer || call.Free != 0 || call.Exists || !f.movable && call.Given != key {
		return false
	}
	var callKey, callAnswer []rule.Term
	for column, arg := range call.Args {
		if key.Has(column) {
			callKey = append(callKey, arg)
		} else {
			callAnswer = append(callAnswer, arg)
		}
	}
	if isLeftLinear := passesThrough(f.key, callKey, append(slices.Clip(others), answer), callAnswer); isLeftLinear {
		f.main.Rules = append(f.main.Rules, body)
		return true
	}
	bound, ok := others.bind(f.original.keyVars())
	if !ok || !bound.HasAll(callKey...) || !f.movable && at != len(body)-2 ||
		!passesThrough(answer.Args, callAnswer, others, slices.Concat(callKey, f.key)) {
		return false
	}
	step := append(others, newNode(Answer, callKey...))
	f.steps = append(f.steps, step)
	f.reached.Rules = append(f.reached.Rules, f.afterReached(step, true))
	return true
}

// isClosure reports whether the recursion ends with the same step that it repeats. Its answers
// are then the calls that it reaches, so it needs only one table.
func (f *factoring) isClosure() bool {
	if len(f.original.Rules) != 2 || len(f.exits) != 1 || len(f.steps) != 1 {
		return false
	}
	renamed, inverse := map[value.Word]value.Word{}, map[value.Word]value.Word{}
	for _, v := range f.key {
		renamed[v.Word], inverse[v.Word] = v.Word, v.Word
	}
	var sameTerm func(a, b rule.Term) bool
	sameTerm = func(a, b rule.Term) bool {
		if !a.IsVar() || !b.IsVar() {
			return a.Word == b.Word && slices.EqualFunc(a.Args, b.Args, sameTerm)
		}
		_, hasA := renamed[a.Word]
		if _, hasB := inverse[b.Word]; !hasA && !hasB {
			renamed[a.Word], inverse[b.Word] = b.Word, a.Word
		}
		return renamed[a.Word] == b.Word
	}
	return slices.EqualFunc(f.exits[0], f.steps[0], func(a, b *Node) bool {
		isSimple := a.Op == Scan && b.Op == Scan && a.Goal.Facts == b.Goal.Facts || a.Op == Compare || a.Op == Differ || a.Op == Answer
		return isSimple && a.Op == b.Op && a.Predicate == b.Predicate && a.Comparison == b.Comparison && a.Exists == b.Exists &&
			slices.EqualFunc(a.Args, b.Args, sameTerm)
	})
}

// asLeftLinear returns the Form of a closure in which the step follows the recursive call.
func (f *factoring) asLeftLinear() *Form {
	step := f.afterReached(f.steps[0], true)
	call, key := step[0], f.original.Pattern.GroundColumns()
	call.Predicate = f.original.Pattern.Predicate
	call.Given, call.Free = key, ^key
	call.Args = nil
	keys, answers := f.key, f.reachedKey
	for column := range call.Predicate.Arity {
		if key.Has(column) {
			call.Args, keys = append(call.Args, keys[0]), keys[1:]
		} else {
			call.Args, answers = append(call.Args, answers[0]), answers[1:]
		}
	}
	f.main.Rules = []Body{f.exits[0], step}
	return f.main
}

// passesThrough reports whether two lists are the same distinct variables, which occur
// neither in some other nodes nor in some other terms.
func passesThrough(a, b []rule.Term, otherNodes Body, otherTerms []rule.Term) bool {
	used := otherNodes.allVars()
	used.AddAll(otherTerms...)
	for i, t := range a {
		if !t.IsVar() || t.Word != b[i].Word || used.Has(t.Var()) {
			return false
		}
		used.Add(t.Var())
	}
	return true
}

// afterReached returns a rule that runs a Body for each call that the recursion reaches.
func (f *factoring) afterReached(body Body, recursive bool) Body {
	call := newNode(Call, slices.Concat(f.key, f.reachedKey)...)
	call.Predicate = f.reached.Pattern.Predicate
	call.Given = rows.All(len(f.key))
	call.Free = ^call.Given
	call.Unsettled = recursive
	call.placement = barrier
	moved := map[int]rule.Term{}
	for i, v := range f.reachedKey {
		moved[i] = v
	}
	return prepend(call, body.substitute(moved))
}
