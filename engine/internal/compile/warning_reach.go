package compile

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/ddbd/ddbd/internal/rule"
)

// maxReachedWarnings bounds the warnings that a predicate passes on to its callers, and so
// keeps the work of passing them on linear in the size of the programs.
const maxReachedWarnings = 10

// ruleWarning is a warning together with the program that has its line.
type ruleWarning struct {
	warning
	program *Source
}

// warn records a warning that a line of the predicate's program may give surprising answers.
// It is reported when that program is loaded, and in the reply to each query that can reach
// the predicate. It must be called before passOnWarnings.
func (d *definition) warn(line int, format string, args ...any) {
	d.warnIn(d.source, line, format, args...)
}

// warnIn is warn for one of the programs of a predicate that may be multifile.
func (d *definition) warnIn(program *Source, line int, format string, args ...any) {
	found := ruleWarning{newWarning(line, format, args...), cmp.Or(program, d.source)}
	if len(d.warnings) <= maxWarnings && !slices.Contains(d.warnings, found) {
		d.warnings = append(d.warnings, found)
	}
}

// passOnWarnings sets the Warnings of a component's predicates. The components that it calls
// must have theirs already.
func passOnWarnings(component []*definition) {
	var reached []string
	for _, def := range component {
		for _, found := range def.warnings {
			program := def.Program
			if found.program != nil {
				program = found.program.Name
			}
			reached = addWarnings(reached, fmt.Sprintf("line %d of program %s: %s", found.line, program, found.text))
		}
		for _, clause := range def.clauses {
			reached = clause.addReachedWarnings(reached)
		}
	}
	for _, def := range component {
		def.Warnings = reached
	}
}

// addReachedWarnings adds the Warnings of the predicates that the clause calls.
func (c *clauseCompiler) addReachedWarnings(reached []string) []string {
	c.eachGoal(func(goal *rule.Goal) {
		if goal.Predicate != nil {
			reached = addWarnings(reached, goal.Predicate.Warnings...)
		}
	})
	return reached
}

// addWarnings appends the texts that are new, up to maxReachedWarnings in all.
func addWarnings(reached []string, texts ...string) []string {
	for _, text := range texts {
		if len(reached) < maxReachedWarnings && !slices.Contains(reached, text) {
			reached = append(reached, text)
		}
	}
	return reached
}

// ruleWarnings returns what definition.warn has recorded for the predicates of a program.
func (l *linker) ruleWarnings(source *Source) (found []warning) {
	for _, def := range l.defined {
		for _, recorded := range def.warnings {
			if recorded.program == source {
				found = append(found, recorded.warning)
			}
		}
	}
	return found
}
