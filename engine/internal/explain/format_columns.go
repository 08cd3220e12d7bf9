package explain

import (
	"slices"
	"strings"

	"github.com/ddbd/ddbd/engine/internal/compile"
	"github.com/ddbd/ddbd/internal/apitypes"
	"github.com/ddbd/ddbd/internal/column"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
)

// nameColumns sets Named in each node of a finished tree whose goal calls a wide relation.
func (e *Explainer) nameColumns(root *apitypes.Node) {
	if !e.context.Unit.HasColumnNames() {
		return
	}
	for todo := []*apitypes.Node{root}; len(todo) > 0; {
		current := todo[len(todo)-1]
		todo = todo[:len(todo)-1]
		current.Named = e.withColumnNames(current.Goal)
		e.heldBytes += int64(len(current.Named))
		for i := range current.Children {
			todo = append(todo, &current.Children[i])
		}
	}
}

// withColumnNames returns the text of a goal with named columns in its calls to wide relations.
// It returns "" if there is no such call, or if the text was cut short.
func (e *Explainer) withColumnNames(goal string) string {
	if strings.Count(goal, ",") < column.Wide-1 {
		return ""
	}
	e.meter.Spend(len(goal) / 8)
	read, err := syntax.ReadTerm(goal)
	if err != nil {
		return ""
	}
	changed := false
	named := term.Fold(read.Term, func(leaf term.Term) term.Term { return leaf }, func(compound *term.Compound, args []term.Term) term.Term {
		call, ok := e.namedCall(compound.Name, args)
		if !ok {
			return term.New(compound.Name, slices.Clone(args)...)
		}
		changed = true
		return call.Term()
	})
	if !changed {
		return ""
	}
	return e.formatGoal(named, bodyPriority)
}

// namedCall returns a call with the names of its columns, less those whose value is _. ok is
// false unless the relation is wide, and has a name for each column that is shown.
func (e *Explainer) namedCall(name term.Atom, args []term.Term) (call syntax.NamedCall, ok bool) {
	relation := term.Indicator{Name: name, Arity: len(args)}
	header := e.context.Unit.ColumnNames(relation)
	if len(header) < column.Wide {
		return call, false
	}
	spellings := rule.Memo(e.context.Unit.Find(relation), spellingsKey{}, func() []string { return column.Spellings(header) })
	call.Relation = name
	for i, arg := range args {
		if v, isVar := arg.(*term.Var); isVar && v.Name == "_" {
			continue
		}
		if spellings[i] == "" {
			return call, false
		}
		call.Columns = append(call.Columns, spellings[i])
		call.Values = append(call.Values, arg)
	}
	return call, true
}

// spellingsKey is the key under which rule.Memo caches the names of a predicate's columns.
type spellingsKey struct{}

// withoutOmitted returns a frozen goal without the list of omitted columns that the compiler
// may have put before it.
func (e *Explainer) withoutOmitted(frozen value.Word) value.Word {
	if frozen.Tag() != value.TagCompound {
		return frozen
	}
	functor, args := e.pool.Parts(frozen)
	if len(args) != 2 || args[0].Tag() != value.TagCompound || e.pool.Text(functor.Name()) != "^" {
		return frozen
	}
	if list, _ := e.pool.Parts(args[0]); e.pool.Text(list.Name()) == compile.Omitted {
		return args[1]
	}
	return frozen
}
