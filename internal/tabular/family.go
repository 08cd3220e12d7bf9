package tabular

import (
	"cmp"
	"slices"
	"strings"

	"github.com/ddbd/ddbd/internal/apitypes"
	"github.com/ddbd/ddbd/internal/term"
)

// family sums up the rows of one shape.
type family struct {
	shape   shape
	rows    int
	first   place
	opening []term.Term // the values of the first row
	fields  []field     // by position, or by key in order of first appearance
	byKey   map[string]int
}

// field sums up the values at one position or key.
type field struct {
	key    string
	values int
	kinds  [len(kindNames)]int
	text   sighting
}

func (f *family) observe(r *record) error {
	f.rows++
	if len(r.values) > maxCells {
		return r.at.errorf("the row has more than %d values", maxCells)
	}
	for i, value := range r.values {
		key := ""
		if f.shape.isObject {
			key = r.keys[i]
			known := false
			if i, known = f.byKey[key]; !known {
				if i, f.byKey[key] = len(f.fields), len(f.fields); i == maxCells {
					return r.at.errorf("the rows have more than %d different keys, and each key would be a column", maxCells)
				}
			}
		}
		if i == len(f.fields) {
			f.fields = append(f.fields, field{key: key})
		}
		column, kind := &f.fields[i], kindOf(value)
		column.values++
		if column.kinds[kind]++; kind == kindText {
			column.text.see(r.at.line, string(value.(term.Atom)))
		}
	}
	return nil
}

// opensWithNames reports whether the first row is all text, above a column of numbers.
func (f *family) opensWithNames() bool {
	return f.shape.width > 1 && !slices.ContainsFunc(f.opening, func(value term.Term) bool { return kindOf(value) != kindText }) &&
		slices.ContainsFunc(f.fields, func(c field) bool { return c.kinds[kindText] == 1 && c.kinds[kindInt]+c.kinds[kindFloat] > 0 })
}

// The kinds of value, as indexes into kindNames.
const (
	kindNull = iota
	kindInt
	kindFloat
	kindText
	kindCompound
)

var kindNames = [...]string{kindInt: typeInt, kindFloat: typeFloat, kindText: typeText, kindCompound: typeTerm}

func kindOf(value term.Term) int {
	switch value := value.(type) {
	case term.Int, term.Big:
		return kindInt
	case term.Float:
		return kindFloat
	case term.Atom:
		if value == null {
			return kindNull
		} else if value != term.Nil {
			return kindText
		}
	}
	return kindCompound
}

// column gives mixed values no type, since none would read a later CSV file as the same values.
func (f field) column(stored apitypes.Column) apitypes.Column {
	column := apitypes.Column{Name: cmp.Or(stored.Name, f.key)}
	for kind, count := range f.kinds {
		if kind != kindNull && count > 0 && count+f.kinds[kindNull] == f.values {
			column.Type = kindNames[kind]
		}
	}
	if stored.Type == typeTerm || column.Type == typeText && strings.HasPrefix(stored.Type, typeDate) {
		column.Type = stored.Type
	}
	return column
}
