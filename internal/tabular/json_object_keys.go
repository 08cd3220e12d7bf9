package tabular

import (
	"slices"
	"strings"

	"github.com/ddbd/ddbd/internal/apitypes"
	"github.com/ddbd/ddbd/internal/term"
)

// planKeys sets the table's columns for rows that are JSON objects. It matches keys by name
// to the stored columns, those of the existing relation. The remaining keys take the
// columns that have no name, in order of first appearance.
func (t *Table) planKeys(shape *shapeStats) (rowMaker, error) {
	if len(shape.fields) == 0 {
		return nil, shape.first.errorf("the objects have no keys, so there are no columns")
	}
	stored := t.storedColumns(len(shape.fields))
	hasNames := slices.ContainsFunc(stored, func(c apitypes.Column) bool { return c.Name != "" })
	if !hasNames && len(stored) != len(shape.fields) {
		stored = make([]apitypes.Column, len(shape.fields))
	}
	names := make([]string, len(stored))
	for i, column := range stored {
		names[i] = column.Name
	}
	columnOfKey := map[string]int{}
	fields := make([]fieldStats, len(stored))
	var byOrder []string
	for _, stats := range shape.fields {
		index := -1
		if len(t.options.Stored) > 0 {
			index = indexOfName(names, stats.key)
		}
		for i := 0; index < 0 && i < len(names); i++ {
			if names[i] == "" && fields[i].values == 0 {
				index = i
				byOrder = append(byOrder, stats.key)
			}
		}
		if index >= 0 {
			columnOfKey[stats.key] = index
			fields[index].merge(stats)
		}
	}
	if len(t.options.Stored) > 0 && len(byOrder) > 1 {
		t.warn("the stored columns have no names, so the keys were matched in the order %s", quote(strings.Join(byOrder, ", ")))
	}
	for i, stats := range fields {
		t.Columns = append(t.Columns, stats.column(stored[i]))
		names[i] = t.Columns[i].Name
		if stats.values < shape.rows {
			t.warn("%d of %d row(s) lack the key %s, and have null there", shape.rows-stats.values, shape.rows, quote(names[i]))
		}
	}
	return keyedRows(columnOfKey, names), nil
}

// keyedRows returns a function that puts each value of an object in the column of its key,
// and null in the columns whose keys are missing.
func keyedRows(columnOfKey map[string]int, names []string) rowMaker {
	row := make([]term.Term, len(names))
	return func(r *record) ([]term.Term, error) {
		clear(row)
		for i, key := range r.keys {
			index, known := columnOfKey[key]
			switch {
			case !known:
				return nil, r.at.errorf("the key %s is none of the stored columns %s; rename it, or drop the relation to change them",
					quote(key), quote(strings.Join(names, ", ")))
			case row[index] != nil:
				return nil, r.at.errorf("the row has two keys for the column %s", quote(names[index]))
			default:
				row[index] = r.values[i]
			}
		}
		for i, value := range row {
			if value == nil {
				row[i] = null
			}
		}
		return row, nil
	}
}
