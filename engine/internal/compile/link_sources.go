package compile

import (
	"slices"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/rule"
)

// addSource adds a program's clauses and declarations to the definitions, and returns an
// error if they conflict with what is there.
func (l *linker) addSource(source *Source) error {
	l.unit.size += source.size
	for _, clause := range source.clauses {
		l.unit.budget.spend(1)
		def := l.define(clause.name)
		if err := def.addProgram(clause); err != nil {
			return err
		}
		def.written = append(def.written, clause)
		def.SourceClauseCount++
	}
	for _, declared := range source.declarations {
		def := l.define(declared.name)
		switch declared.directive {
		case "meta_predicate":
			def.Meta = declared.meta
		case "untabled":
			def.untabled = true
		case "table":
			if def.table != nil && !slices.Equal(def.table.modes, declared.modes) {
				return errorAt(declared.pos, fault.Permission, "%s is already tabled with other modes", def.Indicator)
			}
			def.table = &declared
			def.Modes = nil
			for _, mode := range declared.modes {
				def.Modes = append(def.Modes, rule.Mode{Kind: mode.kind})
			}
		}
		if def.untabled && def.table != nil {
			return errorAt(declared.pos, fault.Permission, "%s is declared both table and untabled", def.Indicator)
		}
	}
	return nil
}

// addProgram notes that the program of a clause has clauses for the predicate. It returns an error if
// another program has some too, unless both allow that. Since each must, deleting a program never
// leaves the others in conflict.
func (d *definition) addProgram(clause sourceClause) error {
	source := clause.program
	switch {
	case d.source == nil:
		d.source = source
		d.Program = source.Name
	case d.written[len(d.written)-1].program == source:
		return nil
	case !source.multifile[clause.name] || !d.source.multifile[clause.name]:
		return errorAt(clause.pos, fault.Permission, "%s already has clauses in program %s, and a predicate belongs to one program, "+
			"unless each of them declares :- multifile %s", clause.name, d.source.Name, quotedIndicator(clause.name))
	case source.datalog != d.source.datalog:
		return errorAt(clause.pos, fault.Permission, "%s already has clauses in program %s, and cannot be part Datalog and part Prolog; "+
			"put :- datalog in both programs or in neither", clause.name, d.source.Name)
	}
	d.Programs = append(d.Programs, source.Name)
	d.revisions = append(d.revisions, source.Revision)
	return nil
}
