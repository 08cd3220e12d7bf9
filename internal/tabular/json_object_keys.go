package tabular

import (
	"slices"
	"strings"

	"github.com/ddbd/ddbd/internal/apitypes"
	"github.com/ddbd/ddbd/internal/term"
)

// planKeys sets the table's columns for rows that are JSON objects. It matches keys by name
// to the stored columns, those of the existing relation. The remaining keys take the
// columns that have no name, in order of first appearance. It returns the field of each column.
func (t *Table) planKeys(shape *shapeStats) ([]recordField, rowMaker, error) {
	keys, err := t.selectKeys(shape)
	if err != nil {
		return nil, nil, err
	}
	stored := t.storedColumns(len(keys))
	hasNames := slices.ContainsFunc(stored, func(c apitypes.Column) bool { return c.Name != "" })
	if !hasNames && len(stored) != len(keys) {
		stored = make([]apitypes.Column, len(keys))
	}
	names := make([]string, len(stored))
	for i, column := range stored {
		names[i] = column.Name
	}
	columnOfKey := map[string]int{}
	fields := make([]recordField, len(stored))
	var byOrder []string
	for position, stats := range keys {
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
			fields[index].index = position
		}
	}
	if len(t.options.Stored) > 0 && len(byOrder) > 1 {
		t.warn("the stored columns have no names, so the keys were matched in the order %s", quote(strings.Join(byOrder, ", ")))
	}
	numberAbsentFields(fields, len(keys))
	for i, stats := range fields {
		fields[i].stored = stored[i].Type
		t.Columns = append(t.Columns, stats.column(stored[i]))
		names[i] = t.Columns[i].Name
		if stats.values < shape.rows {
			t.warn("%d of %d row(s) lack the key %s, and have null there", shape.rows-stats.values, shape.rows, quote(names[i]))
		}
	}
	return fields, keyedRows(columnOfKey, names), nil
}

// selectKeys returns the keys that become columns: those that the option columns lists, or else
// all. A key that holds an object in some rows and null in the others is no column itself.
func (t *Table) selectKeys(shape *shapeStats) ([]fieldStats, error) {
	keys := slices.DeleteFunc(slices.Clone(shape.fields), func(f fieldStats) bool {
		return shape.parents[f.key] && f.kinds[kindNull] == f.values
	})
	if len(t.options.Columns) == 0 {
		if len(keys) == 0 {
			return nil, shape.first.errorf("the objects have no keys, so there are no columns")
		}
		return keys, nil
	}
	names := make([]string, len(keys))
	for i, f := range keys {
		names[i] = f.key
	}
	var selected []fieldStats
	for _, name := range t.options.Columns {
		index := indexOfName(names, name)
		if index < 0 {
			return nil, shape.first.errorf("the option columns lists %s, but no row has that key; the first has %.400q",
				quote(name), strings.Join(shape.firstKeys, ","))
		}
		selected = append(selected, keys[index])
	}
	return selected, nil
}

// numberAbsentFields gives the stored columns that no key fills their places in the option types, which
// are after those of the keys.
func numberAbsentFields(fields []recordField, keys int) {
	for i := range fields {
		if fields[i].values == 0 {
			fields[i].index = keys
			fields[i].cells = new(columnStats)
			keys++
		}
	}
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
			case !known && r.values[i] == null && isParentOfAny(key, names):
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

// isParentOfAny reports whether one of names could come from an object under key.
func isParentOfAny(key string, names []string) bool {
	return slices.ContainsFunc(names, func(name string) bool {
		return len(name) > len(key) && name[len(key)] == '_' && sameName(name[:len(key)], key)
	})
}
