package tabular

import (
	"iter"
	"strconv"

	"github.com/ddbd/ddbd/internal/term"
)

// record is a row of JSON or Prolog. Its values are already terms, and are stored without
// conversion. A reader reuses the record and its slices for the next row.
type record struct {
	at      position
	shape   rowShape
	keys    []string // for a JSON object, the key of each value
	values  []term.Term
	parents []string // the keys whose values were objects, and became several keys
	skipped []string // the keys that the option columns leaves out
	rounded []roundedNumber
	// err says why this row cannot be read. Later rows may still be readable.
	err error
}

// roundedNumber is a number in JSON that loses digits as a float.
type roundedNumber struct {
	index int // in the record's values
	text  string
}

// rowShape is the kind of a record: a JSON object, an array of some length, or a fact of some
// relation. All rows that are loaded from one file must have the same shape.
type rowShape struct {
	isObject bool
	width    int       // the number of values in an array or a fact
	name     term.Atom // the name of a fact
}

func (s rowShape) String() string {
	switch {
	case s.isObject:
		return "an object"
	case s.name != "":
		return "a fact of " + term.Indicator{Name: s.name, Arity: s.width}.String()
	}
	return "an array of " + strconv.Itoa(s.width) + " value(s)"
}

// records yields a file's rows from its start each time that it is ranged over. A non-nil
// error ends the file; an error in a single row is in the record instead.
type records = iter.Seq2[*record, error]
