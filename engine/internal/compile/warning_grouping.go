package compile

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/term"
)

// checkGroupingKeys warns if aggregate/3, bagof/3 or setof/3 groups by a variable whose value
// is plainly not wanted.
func (s *study) checkGroupingKeys(call *outline, bound rule.VarSet) {
	goal := call.args[collectors[call.builtin].goal]
	if goal.scope.origin != nil {
		return // The helper has its own warning.
	}
	quantified, _ := stripQuantifiers(goal.term)
	var free rule.VarSet
	call.parts[0].eachCall(func(part *outline) {
		if part.parts == nil {
			free = free.Union(part.vars)
		}
	})
	var keys []term.Term
	named := map[term.Term]term.Term{}
	for number := range free.Without(bound).Without(varsOf(s.operands(quantified, goal.scope))).All() {
		switch variable := s.variables[number]; {
		case variable.Name == "_":
			named[variable] = &term.Var{Name: fmt.Sprintf("_V%d", len(keys)+1)}
			keys = append(keys, named[variable])
		// Someone who uses ^ has left a variable with a name out of it on purpose.
		case quantified == nil && strings.HasPrefix(variable.Name, "_") && s.compiler.occurrences[variable] == 1:
			keys = append(keys, variable)
		}
	}
	if keys == nil {
		return
	}
	fixed := substitute(goal.term, named)
	for _, key := range slices.Backward(keys) {
		fixed = term.New("^", key, fixed)
	}
	s.warn(call, "in %s, %s groups by each _ of its goal, so a group may have only one solution; to group without them, write the goal as %s",
		call.builtin, syntax.Brief(fixed))
}
