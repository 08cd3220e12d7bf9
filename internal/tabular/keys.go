package tabular

import (
	"slices"
	"strings"

	"github.com/ddbd/ddbd/internal/apitypes"
	"github.com/ddbd/ddbd/internal/term"
)

// planKeys matches the keys of objects to the stored columns by name. Keys that
// are left take the columns that have no name, in order of first appearance.
func (t *Table) planKeys(found *family) (rowMaker, error) {
	if len(found.fields) == 0 {
		return nil, found.first.errorf("the objects have no keys, so there are no columns")
	}
	stored := t.storedLike(len(found.fields))
	if !slices.ContainsFunc(stored, func(c apitypes.Column) bool { return c.Name != "" }) && len(stored) != len(found.fields) {
		stored = make([]apitypes.Column, len(found.fields))
	}
	names := make([]string, len(stored))
	for i, column := range stored {
		names[i] = column.Name
	}
	places, fields := map[string]int{}, make([]field, len(stored))
	var byOrder []string
	for _, f := range found.fields {
		place := -1
		if len(t.options.Stored) > 0 {
			place = placeOfName(names, f.key)
		}
		for i := 0; place < 0 && i < len(names); i++ {
			if names[i] == "" && fields[i].values == 0 {
				place, byOrder = i, append(byOrder, f.key)
			}
		}
		if place >= 0 {
			places[f.key] = place
			fields[place].add(f)
		}
	}
	if len(t.options.Stored) > 0 && len(byOrder) > 1 {
		t.warn("the stored columns have no names, so the keys were matched in the order %s", quote(strings.Join(byOrder, ", ")))
	}
	for i, f := range fields {
		t.Columns = append(t.Columns, f.column(stored[i]))
		if names[i] = t.Columns[i].Name; f.values < found.rows {
			t.warn("%d of %d row(s) lack the key %s, and have null there", found.rows-f.values, found.rows, quote(names[i]))
		}
	}
	return keyedRows(places, names), nil
}

// add joins the values of another spelling of the key.
func (f *field) add(other field) {
	if f.values == 0 {
		f.key = other.key
	}
	f.values += other.values
	for kind, count := range other.kinds {
		f.kinds[kind] += count
	}
}

func keyedRows(places map[string]int, names []string) rowMaker {
	row := make([]term.Term, len(names))
	return func(r *record) ([]term.Term, error) {
		clear(row)
		for i, key := range r.keys {
			switch place, known := places[key]; {
			case !known:
				return nil, r.at.errorf("the key %s is none of the stored columns %s; rename it, or drop the relation to change them",
					quote(key), quote(strings.Join(names, ", ")))
			case row[place] != nil:
				return nil, r.at.errorf("the row has two keys for the column %s", quote(names[place]))
			default:
				row[place] = r.values[i]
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
