package loader

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/ddbd/ddbd/engine/internal/facts"
	"github.com/ddbd/ddbd/internal/apitypes"
	"github.com/ddbd/ddbd/internal/column"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/storage"
)

// loadPlan fits a file's columns to what is stored under the relation's name.
type loadPlan struct {
	name     term.Atom
	mode     storage.Mode
	stored   map[int][]apitypes.Column
	declared map[int]*column.Relation // nil unless stored comes from declarations
	columns  []apitypes.Column
	warnings []string
}

func (p *loadPlan) relation() term.Indicator {
	return term.Indicator{Name: p.name, Arity: len(p.columns)}
}

// assumeColumns finds the columns of a file that has no rows. given are those that the options describe.
func (p *loadPlan) assumeColumns(given []apitypes.Column) error {
	p.columns = given
	for arity, columns := range p.stored {
		if arity == len(given) || len(given) == 0 && len(p.stored) == 1 {
			p.columns = columns
		}
	}
	switch {
	case p.mode == storage.Replace && len(p.stored) > 0: // an empty file is what a failed export leaves
		return fault.New(fault.BadData, "the data is empty; to empty %s, send a header alone or drop it", syntax.Brief(p.name))
	case len(p.columns) == 0:
		return fault.New(fault.BadData, "the data is empty, so the arity of %s is unknown; send a header or set types", syntax.Brief(p.name))
	}
	p.warnings = append(p.warnings, "the data is empty")
	return nil
}

func (p *loadPlan) check() error {
	if p.declared != nil && p.declared[len(p.columns)] == nil {
		return fault.New(fault.BadData, "the data has %d column(s), but the relation is declared as %s; "+
			"set format or delimiter if it was misread, or columns to choose some", len(p.columns), p.declared[slices.Min(slices.Collect(maps.Keys(p.declared)))])
	}
	if _, exists := p.stored[len(p.columns)]; !exists && len(p.stored) > 0 {
		var others []string
		for _, arity := range slices.Sorted(maps.Keys(p.stored)) {
			others = append(others, term.Indicator{Name: p.name, Arity: arity}.String())
		}
		return fault.New(fault.BadData, "the data has %d column(s), but the stored relation is %s; "+
			"set format or delimiter if it was misread, or drop the relation to change its arity", len(p.columns), strings.Join(others, " or "))
	}
	if len(p.stored) == 0 && p.mode == storage.Delete {
		p.warnings = append(p.warnings, fmt.Sprintf("there is no relation %s to delete from", p.relation()))
	}
	return facts.CheckRelation(p.relation())
}

// columnsToStore returns the columns to record for the relation. An append keeps the
// stored types, because the facts that were read with those types stay.
func (p *loadPlan) columnsToStore() []apitypes.Column {
	columns := slices.Clone(p.columns)
	if p.mode != storage.Append {
		return columns
	}
	for i, old := range p.stored[len(columns)] {
		oldKind, _, _ := strings.Cut(old.Type, ":")
		newKind, _, _ := strings.Cut(columns[i].Type, ":")
		switch {
		case old.Type == "" || oldKind == newKind:
		case newKind == "":
			columns[i].Type = old.Type
		default:
			p.warnings = append(p.warnings, fmt.Sprintf(
				"argument %d was read as %s, but the facts already there as %s; mode=replace changes the type", i+1, newKind, oldKind))
			columns[i].Type = old.Type
		}
	}
	return columns
}
