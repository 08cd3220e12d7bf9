package compile

import (
	"slices"
	"strings"

	"github.com/ddbd/ddbd/internal/rows"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
)

// generators are ddbd's own predicates that choose a value from several.
var generators = names(`between/3 member/2 select/3 nth0/3 nth1/3`)

// findHiddenChoice returns a call of a clause's body that may have several solutions for the
// same values of the variables in known, which are those of the head. The clause then repeats an
// answer. It returns nil if there is none. guessKeys says that a stored relation is taken to have
// its first column as a key, unless the clause suggests otherwise.
func (x *outliner) findHiddenChoice(body *outline, known rule.VarSet, guessKeys bool) *outline {
	var calls []*outline
	var gather func(goal *outline) bool
	gather = func(goal *outline) bool {
		switch {
		case goal.kind == outlineOnce:
			known = known.Union(goal.vars)
		case goal.kind != outlineCall:
			return goal.kind != outlineNot
		case x.unfold(goal) != nil && !goal.predicate.Tabled && !x.unit.summaryOf(goal.predicate).declared:
			goal.unfolded.walk(gather)
		default:
			calls = append(calls, goal)
		}
		return false
	}
	body.walk(gather)
	var elsewhere, once rule.VarSet // the variables that occur in two of the calls, and in one
	inputs := map[*outline]rule.VarSet{}
	for _, call := range calls {
		inputs[call] = once.Intersect(call.vars)
		elsewhere = elsewhere.Union(inputs[call])
		once = once.Union(call.vars)
	}
	// A few rounds follow the chains of keys that people write, and keep the work linear.
	const rounds = 4
	for range rounds {
		calls = slices.DeleteFunc(calls, func(call *outline) bool {
			isSingle := x.hasOneSolution(call, inputs[call], known, guessKeys && x.mayHaveKey(call, known.Union(elsewhere)))
			if isSingle {
				known = known.Union(call.vars)
			}
			return isSingle
		})
	}
	for _, call := range calls {
		if call.readsFacts() || generators[call.builtin] {
			return call
		}
	}
	return nil
}

// mayHaveKey reports whether the first column of the relation that a call reads may be a key. A
// relation of two columns whose second is not used, as in parent(P, _), is more likely a set of links.
func (x *outliner) mayHaveKey(call *outline, used rule.VarSet) bool {
	isLink := len(call.args) == 2 && !call.args[1].vars.Within(used)
	return len(call.args) > 0 && !isLink && !slices.Contains(x.grouped, call.predicate)
}

// hasOneSolution reports whether the known variables seem to decide the other variables of a call.
// inputs has those that earlier calls bind.
func (x *outliner) hasOneSolution(call *outline, inputs, known rule.VarSet, firstIsKey bool) bool {
	var given rows.Columns
	for i, arg := range call.args {
		if arg.vars.Within(known) {
			given = given.With(i)
		}
	}
	p := call.predicate
	switch {
	case call.vars.Within(known):
		return true
	case call.builtin == "=/2":
		return given != 0
	case call.builtin == "is/2":
		// A counter such as N is M + 1 can be run backwards.
		return given.Has(1) || given.Has(0) && len(slices.Collect(call.args[1].vars.Without(known).All())) == 1
	case call.builtin == "between/3":
		return given.Has(2)
	case generators[call.builtin]:
		return given.Has(0)
	case !call.readsFacts():
		return inputs.Within(known)
	case p.Modes != nil:
		for i, mode := range p.Modes {
			if mode.Kind == rule.Indexed && !given.Has(i) {
				return false
			}
		}
		return true
	case p.Members != nil && (!p.Tabled || p.Component == x.component):
		return inputs.Within(known)
	}
	if lookup := soleLookup(p); lookup != nil && lookup.Facts != nil {
		return isKey(p, lookup.Facts, given)
	}
	return firstIsKey && given.Has(0)
}

// keyColumns is the rule.Memo key under which a predicate caches a result of isKey.
type keyColumns rows.Columns

// isKey reports whether no two of the first facts of a program's predicate agree in some columns.
func isKey(p *rule.Predicate, facts *rule.Facts, columns rows.Columns) bool {
	const maxSampledWords = 1 << 12
	return rule.Memo(p, keyColumns(columns), func() bool {
		seen := rows.NewSet(facts.Arity)
		key := make([]value.Word, facts.Arity)
		for row := range slices.Chunk(facts.Rows[:min(len(facts.Rows), maxSampledWords)], facts.Arity) {
			for i, word := range row {
				if columns.Has(i) {
					key[i] = word
				}
			}
			if _, isNew := seen.Add(key); !isNew && len(row) == facts.Arity {
				return false
			}
		}
		return true
	})
}

// excludeEachOther reports whether two clauses plainly never apply to the same call, because of
// the constants in their heads or of their comparisons.
func excludeEachOther(a, b sourceClause) bool {
	for i := range a.head {
		_, firstIsVar := a.head[i].(*term.Var)
		_, secondIsVar := b.head[i].(*term.Var)
		if !firstIsVar && !secondIsVar && syntax.Brief(a.head[i]) != syntax.Brief(b.head[i]) {
			return true
		}
	}
	others := guardsOf(b)
	return slices.ContainsFunc(guardsOf(a), func(g guard) bool { return slices.ContainsFunc(others, g.excludes) })
}

// guard is a comparison. Its sides are text, since people use the same names in each clause.
type guard struct {
	left, right string
	// outcomes has those of <, = and > for which the comparison holds.
	outcomes string
	// isConstant says that the right side is a number or an atom.
	isConstant bool
}

var guardOutcomes = map[term.Atom]string{
	"<": "<", "=<": "<=", ">": ">", ">=": ">=", "=:=": "=", `=\=`: "<>", "is": "=",
	"@<": "<", "@=<": "<=", "@>": ">", "@>=": ">=", "==": "=", `\==`: "<>", "=": "=", `\=`: "<>",
}

// guardsOf returns the first comparisons of a clause, each also with its sides exchanged.
func guardsOf(clause sourceClause) (guards []guard) {
	const maxGuards = 16
	mirror := strings.NewReplacer("<", ">", ">", "<")
	term.Walk(clause.body, func(goal term.Term) bool {
		name, args, _ := term.Callable(goal)
		if outcomes := guardOutcomes[name]; outcomes != "" && len(args) == 2 && len(guards) < maxGuards {
			left, right := syntax.Brief(args[0]), syntax.Brief(args[1])
			guards = append(guards, guard{left, right, outcomes, term.Ground(args[1])}, guard{right, left, mirror.Replace(outcomes), term.Ground(args[0])})
		}
		return name == ","
	})
	return guards
}

func (g guard) excludes(other guard) bool {
	if g.left != other.left {
		return false
	}
	if g.right == other.right {
		return !strings.ContainsAny(g.outcomes, other.outcomes)
	}
	return g.isConstant && other.isConstant && g.outcomes == "=" && other.outcomes == "="
}
