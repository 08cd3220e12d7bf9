package compile

import (
	"cmp"
	"slices"

	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/term"
)

// ruleSummary is what the warnings about a clause need to know of a predicate that it calls.
type ruleSummary struct {
	// helper has the clauses of a predicate that can be unfolded, and terms is their size.
	helper []sourceClause
	terms  int
	// declared says that a directive has chosen whether the predicate is tabled.
	declared bool
	// prints and adds say that a call can lead to output, and to a sum, difference or product.
	prints, adds bool
	readsFacts   bool // see Unit.readsFacts
	// takesApart says that a call can lead to a compound term in a head or beside =, as in a grammar.
	takesApart bool
	// suspicion is above 0 if unfolding the predicate leads to an aggregate or to a test of terms.
	// It is one less for each helper on the way.
	suspicion int
	// merging is set if the predicate is tabled unasked, and may derive an answer twice.
	merging *merging
}

// noSummary is for the predicates without Prolog rules. It must not be changed.
var noSummary = &ruleSummary{}

func (u *Unit) summaryOf(predicate *rule.Predicate) *ruleSummary {
	for at := u; at != nil; at = at.outer {
		if summary := at.summaries[predicate]; summary != nil {
			return summary
		}
	}
	return noSummary
}

var printers = indicators(`write/1 writeln/1 writeq/1 print/1 write_canonical/1 write_term/2 put_char/1 format/1 format/2 tab/1 nl/0`)

// findSurprises records the warnings about a component's rules that may give surprising answers.
// It must have been called for the components that this one calls, and the clauses of this one
// must not be finished yet.
func (l *linker) findSurprises(component []*definition) {
	if l.unit.level != programLevel {
		return
	}
	l.summarise(component)
	l.checkRecursion(component)
	for _, def := range component {
		def.checkDates()
		for _, clause := range def.clauses {
			for _, found := range clause.surprises(def.String(), 0) {
				def.warnIn(clause.source.program, found.line, "%s", found.text)
			}
		}
	}
}

// summarise gives each predicate of a component that has Prolog rules its ruleSummary.
func (l *linker) summarise(component []*definition) {
	var prints, adds, readsFacts bool
	for _, def := range component {
		def.eachGoal(func(goal *rule.Goal) {
			if p := goal.Predicate; p != nil {
				callee := l.unit.summaryOf(p)
				readsFacts = readsFacts || p.Component != def.Component && l.unit.readsFacts(p)
				prints = prints || callee.prints || p.Origin != rule.User && printers[p.Indicator]
				adds = adds || callee.adds || p.Origin != rule.User && isAddition(goal.Source)
			}
		})
	}
	for _, def := range component {
		if len(def.clauses) == 0 || def.Datalog {
			continue
		}
		summary := &ruleSummary{declared: def.table != nil || def.untabled, prints: prints, adds: adds, readsFacts: readsFacts}
		for _, clause := range def.written[:min(len(def.written), maxOutlinedTerms)] {
			summary.terms += termCount(clause)
			summary.takesApart = summary.takesApart || hasCompound(clause.head)
		}
		def.eachGoal(func(goal *rule.Goal) {
			_, sides, _ := term.Callable(goal.Source)
			summary.takesApart = summary.takesApart || goal.Kind == rule.Unify && hasCompound(sides) || l.unit.summaryOf(goal.Predicate).takesApart
		})
		if def.Members == nil && def.Modes == nil && summary.terms < maxOutlinedTerms {
			summary.helper = def.written
			for _, clause := range def.clauses {
				summary.suspicion = max(summary.suspicion, clause.suspicion()-1)
			}
		}
		if l.unit.summaries == nil {
			l.unit.summaries = map[*rule.Predicate]*ruleSummary{}
		}
		l.unit.summaries[def.Predicate] = summary
	}
}

// isAddition reports whether a goal calculates a sum, a difference or a product.
func isAddition(goal term.Term) (found bool) {
	name, args, _ := term.Callable(goal)
	if name != "is" && name != "#=" {
		return name == "succ" || name == "plus" || name == "sum_list" || name == "sumlist"
	}
	for _, side := range args {
		term.Walk(side, func(t term.Term) bool {
			operator, operands, _ := term.Callable(t)
			found = found || len(operands) == 2 && (operator == "+" || operator == "-" || operator == "*")
			return !found
		})
	}
	return found
}

// suspicion is above 0 if the clause is worth an outline; see ruleSummary.suspicion.
func (c *clauseCompiler) suspicion() (level int) {
	const direct = 5
	c.clause.Body.Walk(func(goal *rule.Goal) {
		switch p := goal.Predicate; {
		case p == nil:
		case p.Origin == rule.User:
			level = max(level, c.unit.summaryOf(p).suspicion)
		case termTests[p.Indicator] || p.Meta != nil && collectors[p.String()] != collector{}:
			level = direct
		}
	})
	return level
}

// study is the search for surprises in one clause or query.
type study struct {
	outliner
	compiler *clauseCompiler
	subject  string // names the clause in a warning
	body     *outline
	// given has the variables whose values come with a query, and parameters those of a rule's head.
	given, parameters rule.VarSet
	// arguments has the parameters that are whole arguments, which a caller may leave unbound.
	arguments rule.VarSet
	found     []warning
}

// surprises returns the warnings about the totals and the order of goals of a clause that is not
// finished yet. For a query, given counts the arguments whose values come with the request.
func (c *clauseCompiler) surprises(subject string, given int) []warning {
	if c.source.datalog || c.suspicion() == 0 || termCount(c.source) > maxOutlinedTerms {
		return nil
	}
	s := &study{outliner: outliner{unit: c.unit}, compiler: c, subject: subject}
	var head []operand
	head, s.body = s.clause(c.source)
	s.given = varsOf(head[:given])
	if c.unit.level == programLevel {
		s.parameters = varsOf(head)
		s.arguments = s.parameters.Without(varsOf(slices.DeleteFunc(head, operand.isVar)))
	}
	s.follow(s.body, &orderPath{bound: s.given.Union(s.parameters.Without(s.arguments))}, false)
	c.unit.budget.spend(s.terms / 8)
	return s.found
}

// warn records a warning about a call. The subject is the first argument of the format.
func (s *study) warn(at *outline, format string, args ...any) {
	found := newWarning(int(cmp.Or(posOf(at.written()).Line, s.compiler.source.pos.Line)), format, append([]any{s.subject}, args...)...)
	if !slices.Contains(s.found, found) {
		s.found = append(s.found, found)
	}
}

// querySurprises returns the warnings about a query that is not finished yet.
func (c *clauseCompiler) querySurprises(given int) (texts []string) {
	for _, found := range c.surprises("the query", given) {
		texts = addWarnings(texts, found.text)
	}
	if date := findDate(c.source.body); date != nil {
		texts = append(texts, describeDate("the query", date))
	}
	return texts
}
