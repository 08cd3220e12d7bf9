package facts

import (
	"maps"
	"slices"

	"github.com/ddbd/ddbd/internal/apitypes"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/storage"
)

// maxRelations bounds the relations in one request, because every other write waits
// while they are created.
const maxRelations = 10_000

func tooManyRelations() error {
	return fault.New(fault.TooLarge, "the request names more than %d relations; send fewer at a time, or make the name an argument", maxRelations)
}

// Converter turns the rows of Go values in one request into facts. The first row
// that it sees for a name fixes the arity of that name for the whole request.
// The zero value is ready to use.
type Converter struct {
	arities map[string]int
}

// Convert returns the facts of some relations, in order of name. action, such as
// "insert into", starts the message of an error in a row.
func (c *Converter) Convert(action string, relations map[string][][]any) ([]storage.Facts, error) {
	if len(relations) == 0 {
		return nil, nil
	}
	if len(relations) > maxRelations {
		return nil, tooManyRelations()
	}
	var all []storage.Facts
	for _, name := range slices.Sorted(maps.Keys(relations)) {
		rows := relations[name]
		if err := CheckName(name); err != nil {
			return nil, err
		}
		if len(rows) == 0 {
			continue
		}
		relation := term.Indicator{Name: term.Atom(name), Arity: c.arity(name, rows[0])}
		if err := CheckRelation(relation); err != nil {
			return nil, err
		}
		facts := storage.Facts{Relation: relation, Rows: make([][]term.Term, len(rows))}
		for i, row := range rows {
			terms, err := convertRow(row, relation.Arity)
			if err != nil {
				return nil, fault.New(fault.BadData, "%s %s, row %d: %w", action, syntax.Brief(relation.Name), i+1, err)
			}
			facts.Rows[i] = terms
		}
		all = append(all, facts)
	}
	return all, nil
}

func (c *Converter) arity(name string, firstRow []any) int {
	if c.arities == nil {
		c.arities = map[string]int{}
	}
	if _, known := c.arities[name]; !known {
		c.arities[name] = len(firstRow)
	}
	return c.arities[name]
}

func convertRow(row []any, arity int) ([]term.Term, error) {
	if len(row) != arity {
		return nil, fault.New(fault.BadData,
			"it has %d value(s), but the first row of that relation in this request has %d", len(row), arity)
	}
	terms := make([]term.Term, arity)
	for i, v := range row {
		t, err := apitypes.Check(v)
		if err != nil {
			return nil, fault.New(fault.BadData, "in column %d, %w", i+1, err)
		}
		terms[i] = t
	}
	return terms, nil
}
