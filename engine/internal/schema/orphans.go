package schema

import (
	"fmt"
	"maps"
	"slices"

	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/storage"
)

// Orphans returns a warning for each predicate that a write removes although a program that it
// leaves alone calls it.
func (r *Registry) Orphans(snapshot *storage.Snapshot, write storage.Write) (warnings []Warning) {
	after, err := contentsOf(snapshot)
	if err != nil || len(after.programs) == 0 {
		return nil
	}
	changes := func(program string) bool {
		return slices.ContainsFunc(write.Programs, func(p storage.ProgramChange) bool { return p.Name == program })
	}
	if len(write.Drop) == 0 && !slices.ContainsFunc(after.programs, func(p storage.Program) bool { return changes(p.Name) }) {
		return nil
	}
	before, err := r.At(snapshot)
	if err != nil {
		return nil // rules that do not link call nothing
	}
	callers := map[term.Indicator]string{}
	for _, caller := range slices.Backward(before.Unit.Predicates()) {
		for _, callee := range caller.Basis.Callees {
			mayGo := callee.Origin == rule.User && (callee.Program == "" || changes(callee.Program))
			if mayGo && !changes(caller.Program) && r.library.Find(callee.Indicator) == nil {
				callers[callee.Indicator] = fmt.Sprintf("%s in program %s", caller.Indicator, caller.Program)
			}
		}
	}
	after.apply(write, nil)
	for _, relation := range after.relations {
		delete(callers, relation.Indicator)
	}
	if len(callers) == 0 {
		return nil
	}
	sources, err := after.parse()
	if err != nil {
		return nil
	}
	for _, source := range sources {
		for name := range source.Defines() {
			delete(callers, name)
		}
	}
	for _, name := range slices.SortedFunc(maps.Keys(callers), term.Indicator.Compare) {
		warnings = append(warnings, Warning{Text: fmt.Sprintf(
			"%s no longer exists, but %s calls it, and so will fail with existence_error; change that rule, or declare :- dynamic %[1]s.", name, callers[name])})
	}
	return warnings
}
