package builtin

import (
	"slices"

	"github.com/ddbd/ddbd/engine/internal/analysis"
	"github.com/ddbd/ddbd/engine/internal/eval"
	"github.com/ddbd/ddbd/engine/internal/machine"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/value"
)

// noDuplicates is '$no_duplicates'(+Goal). It succeeds if Goal cannot repeat a solution: it is one
// call to a purely stored relation or to a tabled predicate with ground answers, and no constraints
// are active.
func noDuplicates(m *machine.Machine, args []value.Word) (bool, error) {
	p := predicateOf(m, args[0])
	if p == nil || m.Context.Store.Active(0) {
		return false, nil
	}
	return p.Tabled && hasGroundAnswers(m, p, args[0]) || p.Stored && p.SourceClauseCount == 0, nil
}

// hasGroundAnswers reports whether every answer of a call to p is sure to be ground.
func hasGroundAnswers(m *machine.Machine, p *rule.Predicate, call value.Word) bool {
	_, args := m.Parts(call)
	given := eval.GroundArguments(m.Heap, args)
	ground := given | analysis.GroundAfter(p, given)
	for i := range args {
		if !ground.Has(i) {
			return false
		}
	}
	return true
}

// distinct is the set of the solutions seen so far, each given by the values of vars.
type distinct struct {
	*machine.Solutions
	vars []value.Word
}

// newDistinct is '$distinct'(+Witness, -Set). It creates an empty set that identifies a solution by
// the values of the variables in Witness.
func newDistinct(m *machine.Machine, args []value.Word) (bool, error) {
	vars := m.Vars(nil, args[0])
	return m.Unify(args[1], m.NewObject(&distinct{m.NewSolutions(len(vars)), vars})), nil
}

// firstTrue is '$first_true'(+Set). It adds the current solution to Set, and succeeds if the
// solution is true and was not true before.
func firstTrue(m *machine.Machine, args []value.Word) (bool, error) {
	d := m.Object(args[0]).(*distinct)
	fresh, err := d.Add(d.vars)
	m.SetObjectSize(args[0], d.Bytes())
	return fresh != nil, err
}

// eachUndefined is '$undefined'(+Set, -Literals). It enumerates the solutions in Set that stayed
// undefined, binding the witness's variables to each. Literals is the list of the literals that the
// solution depends on; they are not added to the delay list.
func eachUndefined(m *machine.Machine, args []value.Word) (bool, error) {
	d := m.Object(args[0]).(*distinct)
	d.End()
	if !d.HasUndefined() {
		return false, nil
	}
	width := len(d.vars)
	terms := append(slices.Clip(d.vars), args[1])
	var next func() (bool, error)
	next = func() (bool, error) {
		row, literals := d.NextUndefined()
		if d.HasUndefined() {
			m.Retry(next)
		}
		// BindFrozen expects the constraints last, so the literals go in before them.
		return m.Context.BindFrozen(terms, append(row[:width:width], literals, row[width]))
	}
	return next()
}

// excludeTrue is '$exclude_true'(+Set). It constrains the undefined solution that '$undefined' has
// just given, so that none of its instances is a true solution of Set.
func excludeTrue(m *machine.Machine, args []value.Word) (bool, error) {
	d := m.Object(args[0]).(*distinct)
	return d.ExcludeTrue(d.vars)
}
