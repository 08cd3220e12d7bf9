package tabular

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/ddbd/ddbd/internal/apitypes"
	"github.com/ddbd/ddbd/internal/term"
)

// shapeStats holds statistics of the records (rows of JSON or Prolog) that have one shape.
// The shapes are a JSON object, an array of a given length, and a fact of a given relation.
type shapeStats struct {
	shape       rowShape
	rows        int
	first       position        // where the first record starts
	firstValues []term.Term     // the values of the first row
	firstKeys   []string        // the keys of the first row, with those that are not loaded
	fields      []fieldStats    // by position, or by key in order of first appearance
	byKey       map[string]int  // maps a key to its index in fields
	parents     map[string]bool // the keys that hold an object in some row
}

// fieldStats holds statistics of the values at one position or key.
type fieldStats struct {
	key    string
	values int                 // the number of records that have this field
	kinds  [len(kindNames)]int // the number of values of each kind
	text   occurrences         // the values of kindText
	cells  *columnStats        // the same values as cells of CSV, for the types that convert text

	nonISODates occurrences
}

// observe adds a record to the statistics. It fails if there would be too many columns.
func (s *shapeStats) observe(r *record) error {
	s.rows++
	if len(r.values) > maxCells {
		return r.at.errorf("the row has more than %d values", maxCells)
	}
	for i, value := range r.values {
		index := i
		key := ""
		if s.shape.isObject {
			key = r.keys[i]
			var known bool
			index, known = s.byKey[key]
			if !known {
				index = len(s.fields)
				if index == maxCells {
					return r.at.errorf("the rows have more than %d different keys, and each key would be a column", maxCells)
				}
				s.byKey[key] = index
			}
		}
		if index == len(s.fields) {
			s.fields = append(s.fields, fieldStats{key: key, cells: new(columnStats)})
		}
		column := &s.fields[index]
		kind := kindOf(value)
		column.values++
		column.kinds[kind]++
		if kind == kindText {
			column.text.add(r.at.line, string(value.(term.Atom)))
			column.observeText(string(value.(term.Atom)), r.at.line)
		}
		for _, number := range r.rounded {
			if number.index == i {
				column.cells.rounded.add(r.at.line, number.text)
			}
		}
	}
	for _, key := range r.parents {
		if len(s.parents) < maxCells {
			s.parents[key] = true
		}
	}
	return nil
}

// observeText adds a string to the statistics of cells, until the field proves to be ordinary text.
// Unlike in CSV, an empty string is not null.
func (s *fieldStats) observeText(text string, line int) {
	switch {
	case s.cells.hasProse && s.cells.words.count == s.cells.filled:
	case text == "":
		s.cells.filled++
		s.cells.words.add(line, text)
		s.cells.observeWord(text, line)
	default:
		dates := s.cells.dates.count
		s.cells.observe(text, line)
		if s.cells.dates.count > dates && (len(text) != len(time.DateOnly) || text[4] != '-' || !allDigits(text[:4])) {
			s.nonISODates.add(line, text)
		}
	}
}

// firstLooksLikeHeader reports whether the first record is all text, and holds the only text
// of some column that otherwise has numbers.
func (s *shapeStats) firstLooksLikeHeader() bool {
	isNotText := func(value term.Term) bool { return kindOf(value) != kindText }
	if s.shape.width <= 1 || slices.ContainsFunc(s.firstValues, isNotText) {
		return false
	}
	return slices.ContainsFunc(s.fields, func(column fieldStats) bool {
		return column.kinds[kindText] == 1 && column.kinds[kindInt]+column.kinds[kindFloat] > 0
	})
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

// column returns the column's name and type, given stored, the same column of the existing
// relation. Values of mixed kinds get no type, because no single type would convert the
// cells of a later CSV file to the same values.
func (s fieldStats) column(stored apitypes.Column) apitypes.Column {
	column := apitypes.Column{Name: cmp.Or(stored.Name, s.key)}
	for kind, count := range s.kinds {
		if kind != kindNull && count > 0 && count+s.kinds[kindNull] == s.values {
			column.Type = kindNames[kind]
		}
	}
	if stored.Type == typeTerm || column.Type == typeText && strings.HasPrefix(stored.Type, typeDate) {
		column.Type = stored.Type
	}
	return column
}

// merge adds the statistics of another key that matches the same column.
func (s *fieldStats) merge(other fieldStats) {
	if s.values == 0 {
		*s = other
		return
	}
	s.values += other.values
	for kind, count := range other.kinds {
		s.kinds[kind] += count
	}
}
