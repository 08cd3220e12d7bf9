package explain

import (
	"cmp"
	"slices"
	"strings"

	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
)

// maxTextBytes bounds the text that is shown of one term. "..." stands for the rest.
const maxTextBytes = 4000

// These are the highest operator priorities that need no parentheses in each context.
const (
	clausePriority   = 1200
	bodyPriority     = 1199
	argumentPriority = 999 // an argument, or one goal of a conjunction
	negatedPriority  = 900 // the operand of \+
	bindingPriority  = 699 // the right side of =
)

// connectives has the operators that formatGoal writes with spaces.
var connectives = map[term.Atom]struct {
	text     string
	priority int
}{
	":-":  {" :- ", 1200},
	";":   {" ; ", 1100},
	"->":  {" -> ", 1050},
	"*->": {" *-> ", 1050},
	",":   {", ", 1000},
}

// formatTerm returns the source text of a term, in parentheses if its operator has a priority above maxPriority.
func (e *Explainer) formatTerm(shown term.Term, maxPriority int) string {
	style := syntax.Style{Quoted: true, Priority: maxPriority, MaxBytes: maxTextBytes}
	text, complete := style.Append(nil, shown)
	e.meter.Spend(len(text) / 8)
	if !complete {
		text = append(text, "..."...)
	}
	return string(text)
}

// formatGoal is formatTerm for a clause or a goal. It puts spaces around the connectives, as people do.
func (e *Explainer) formatGoal(goal term.Term, maxPriority int) string {
	var text strings.Builder
	e.writeGoal(&text, goal, maxPriority)
	return text.String()
}

func (e *Explainer) writeGoal(text *strings.Builder, goal term.Term, maxPriority int) {
	compound, _ := goal.(*term.Compound)
	switch {
	case text.Len() > maxTextBytes:
		text.WriteString("...")
	case compound != nil && len(compound.Args) == 2 && connectives[compound.Name].priority > 0:
		connective := connectives[compound.Name]
		if connective.priority > maxPriority {
			text.WriteByte('(')
			defer text.WriteByte(')')
		}
		e.writeGoal(text, compound.Args[0], connective.priority-1)
		text.WriteString(connective.text)
		e.writeGoal(text, compound.Args[1], min(connective.priority, bodyPriority))
	case compound != nil && len(compound.Args) == 1 && compound.Name == `\+`:
		text.WriteString(`\+ `)
		e.writeGoal(text, compound.Args[0], negatedPriority)
	case compound != nil && len(compound.Args) == 1 && compound.Name == "tnot":
		text.WriteString("tnot(")
		e.writeGoal(text, compound.Args[0], argumentPriority)
		text.WriteByte(')')
	default:
		text.WriteString(e.formatTerm(goal, maxPriority))
	}
}

// goalText returns the text of a frozen goal, with the variable names of its source, which may be nil.
func (e *Explainer) goalText(goal value.Word, source term.Term) string {
	return e.formatGoal(e.withSourceNames(goal, source), bodyPriority)
}

// conjunctText is goalText with the parentheses that the goal needs inside a conjunction.
func (e *Explainer) conjunctText(goal value.Word, source term.Term) string {
	return e.formatGoal(e.withSourceNames(goal, source), argumentPriority)
}

func (e *Explainer) clauseText(shown *clause) string {
	if shown.text == "" {
		shown.text = e.formatGoal(cmp.Or(shown.source.WithNames, shown.asTerm()), clausePriority)
	}
	return shown.text
}

// variableValues returns the value of each variable of a clause at the end of an attempt, which is
// one path through the clause's body.
func (e *Explainer) variableValues(shown *attempt) []term.Term {
	frozenValues, _ := e.heap.Items(nil, shown.instance)
	namer := e.newVariableNamer()
	for i, frozen := range frozenValues {
		namer.learnNames(frozen, shown.clause.vars[i])
	}
	values := make([]term.Term, len(frozenValues))
	for i, frozen := range frozenValues {
		values[i] = namer.convert(frozen)
	}
	return values
}

// bindingTexts returns the text of the value of each named variable that an attempt bound, by name.
func (e *Explainer) bindingTexts(shown *attempt) map[string]string {
	bindings := map[string]string{}
	for i, bound := range e.variableValues(shown) {
		variable := shown.clause.vars[i]
		if variable.Name != "_" && bound != term.Term(variable) {
			bindings[variable.Name] = e.formatTerm(bound, bindingPriority)
		}
	}
	return bindings
}

// instanceText returns the text of the clause or the compound goal of an attempt, with the
// attempt's bindings applied. source is the compound goal as it was written, or nil.
func (e *Explainer) instanceText(shown *attempt, source term.Term) string {
	if shown.clause == nil {
		return e.goalText(shown.instance, source)
	}
	values := map[term.Term]term.Term{}
	for i, bound := range e.variableValues(shown) {
		values[shown.clause.vars[i]] = bound
	}
	substitute := func(leaf term.Term) term.Term {
		if _, isVar := leaf.(*term.Var); isVar {
			return values[leaf]
		}
		return leaf
	}
	rebuild := func(compound *term.Compound, args []term.Term) term.Term {
		return term.New(compound.Name, slices.Clone(args)...)
	}
	return e.formatGoal(term.Fold(shown.clause.asTerm(), substitute, rebuild), clausePriority)
}
