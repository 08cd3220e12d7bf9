package compile

import (
	"slices"
	"strings"

	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/term"
)

// total is a use of a goal's solutions whose result changes if a solution comes twice.
type total struct {
	call *outline // collects the solutions
	// summed has the variables whose values are added up. It is empty for a count.
	summed rule.VarSet
	// given has the variables that are bound before the total.
	given rule.VarSet
	// scopes says where its parts are written.
	scopes []*scope
}

// checkTotal warns if a call that collects solutions makes a total that may be surprising.
func (s *study) checkTotal(call *outline, given rule.VarSet) {
	t := &total{call: call, given: given, scopes: []*scope{call.scope, call.args[1].scope}}
	template := call.args[0]
	var counts, lists bool
	switch call.builtin {
	case "findall/3", "findall/4", "bagof/3":
		lists = true
	case "aggregate_all/3", "aggregate/3":
		term.Walk(template.term, func(part term.Term) bool {
			name, args, _ := term.Callable(part)
			kind, isOperation := operationKinds[term.Indicator{Name: name, Arity: len(args)}]
			lists = lists || isOperation && kind == rule.BagOf
			counts = counts || isOperation && kind <= rule.Average
			if kind == rule.Sum || kind == rule.Average {
				t.summed = t.summed.Union(s.operand(args[0], template.scope).vars)
			}
			return !isOperation
		})
	}
	counts = lists && s.followList(t) || counts
	origin := call.scope.origin
	inOneHelper := origin != nil && !slices.ContainsFunc(t.scopes, func(in *scope) bool { return in.origin != origin })
	if !counts || inOneHelper { // That helper has its own warning.
		return
	}
	// What a summed value is calculated from is summed too.
	for _, leaf := range slices.Backward(s.leaves(call.parts[0])) {
		if (leaf.builtin == "=/2" || leaf.builtin == "is/2") && leaf.vars.Intersects(t.summed) {
			t.summed = t.summed.Union(leaf.vars)
		}
	}
	t.summed = t.summed.Without(given)
	s.checkSolutions(t, call.parts[0])
}

// listKeepers make lists that have an element for each element, or each chosen one, of another.
var listKeepers = names(`=/2 msort/2 keysort/2 reverse/2 append/2 append/3 flatten/2 pairs_keys/2 pairs_values/2 pairs_keys_values/3
	maplist/3 maplist/4 maplist/5 convlist/3 include/3 exclude/3 partition/4 delete/3 subtract/3 group_pairs_by_key/2`)

// names parses a list of name/arity, separated by white space, into a set.
func names(list string) map[string]bool {
	set := map[string]bool{}
	for _, name := range strings.Fields(list) {
		set[name] = true
	}
	return set
}

// followList reports whether the list that a total collects is counted or added up, with its
// repeats still in it.
func (s *study) followList(t *total) (counts bool) {
	lists := t.call.args[2].vars
	s.walkUnfolded(s.body, func(call *outline) {
		if call.kind != outlineCall || call == t.call || !call.vars.Intersects(lists) || s.unfold(call) != nil {
			return
		}
		adds := false
		switch call.builtin {
		case "length/2", "clumped/2":
			counts = true
			t.scopes = append(t.scopes, call.scope)
		case "sum_list/2", "sumlist/2":
			adds = true
		case "foldl/4", "foldl/5":
			adds = s.closureAdds(call.args[0], len(call.args)-1)
		case "member/2":
			adds = s.isSummedAgain(call)
		case "sort/4":
			if order := call.args[1].term; order == term.Atom("@=<") || order == term.Atom("@>=") {
				lists = lists.Union(call.vars)
			}
		case "":
			adds = s.unit.summaryOf(call.predicate).adds
		}
		if listKeepers[call.builtin] {
			lists = lists.Union(call.vars)
		}
		if adds {
			counts = true
			t.scopes = append(t.scopes, call.scope)
			t.summed = t.summed.Union(t.call.args[0].vars)
		}
	})
	return counts
}

// walkUnfolded visits every part of a goal, and of the helpers that it or visit has unfolded.
func (s *study) walkUnfolded(goal *outline, visit func(*outline)) {
	goal.walk(func(part *outline) bool {
		visit(part)
		if part.unfolded != nil {
			s.walkUnfolded(part.unfolded, visit)
		}
		return true
	})
}

// isSummedAgain reports whether a call is the goal of aggregate_all(sum(X), member(X, List), Sum).
func (s *study) isSummedAgain(member *outline) (found bool) {
	s.walkUnfolded(s.body, func(call *outline) {
		if call.builtin == "aggregate_all/3" && call.parts[0] == member {
			name, _, _ := term.Callable(call.args[0].term)
			found = name == "sum" || name == "avg" || name == "count"
		}
	})
	return found
}

// closureAdds reports whether a closure that is called with extra arguments does arithmetic on them.
func (s *study) closureAdds(closure operand, extra int) (adds bool) {
	name, args, _ := term.Callable(closure.term)
	term.Walk(closure.term, func(part term.Term) bool {
		adds = adds || isAddition(part)
		return !adds
	})
	return adds || s.unit.summaryOf(s.unit.Find(term.Indicator{Name: name, Arity: len(args) + extra})).adds
}

// checkSolutions warns of the first call in a goal that gives a total fewer or more solutions
// than it seems to, and reports whether there is one.
func (s *study) checkSolutions(t *total, goal *outline) (warned bool) {
	goal.walk(func(call *outline) bool {
		if !warned && call.kind == outlineCall {
			warned = s.checkMerging(t, call) || s.checkRepeating(t, call)
		}
		return call.kind == outlineAnd || call.kind == outlineOr || call.kind == outlineIf
	})
	return warned
}

// checkMerging leaves out a plain closure whose answers are counted, or joined with the values
// that are summed, since a set is what its user wants.
func (s *study) checkMerging(t *total, call *outline) bool {
	summary := s.unit.summaryOf(call.predicate)
	if summary.merging == nil {
		return false
	}
	countsDerivations := call.predicate.Automatic && (summary.adds || t.call.parts[0].vars.Within(t.given))
	if !countsDerivations && !call.vars.Intersects(t.summed) {
		return false
	}
	s.warn(t.call, "%s takes a total over %s, which is tabled %s, so equal answers count only once; "+
		"to count every derivation, %s; if once is right, declare :- table %[2]s",
		call.predicate.Indicator, summary.merging.reason, summary.merging.fix)
	return true
}

func (s *study) checkRepeating(t *total, call *outline) bool {
	if s.unit.summaryOf(call.predicate).declared || s.unfold(call) == nil || call.predicate.Tabled {
		return false
	}
	if s.checkSolutions(t, call.unfolded) {
		return true
	}
	for _, clause := range call.unfolded.parts {
		cause := s.findHiddenChoice(clause, call.vars, true)
		if cause != nil && !s.sumsRows(t, clause, cause) {
			s.warn(t.call, "%s takes a total over %s, which repeats an answer for each solution of %s, so the total may be too large; "+
				"to count each answer once, declare :- table %[2]s; if the repeats are right, declare :- untabled %[2]s",
				call.predicate.Indicator, syntax.Brief(cause.source))
			return true
		}
	}
	return false
}

// sumsRows reports whether each repeat that cause makes in a clause has a summed value of its
// own, as in amount(A) :- order(_, A). Such a sum is the one that SQL gives.
func (s *study) sumsRows(t *total, clause, cause *outline) bool {
	leaves := s.leaves(clause)
	var earlier rule.VarSet
	for _, leaf := range leaves[:max(slices.Index(leaves, cause), 0)] {
		earlier = earlier.Union(leaf.vars)
	}
	return slices.ContainsFunc(leaves, func(leaf *outline) bool {
		return (leaf.readsFacts() || generators[leaf.builtin]) && leaf.vars.Without(earlier).Intersects(t.summed)
	})
}
