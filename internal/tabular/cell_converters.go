package tabular

import (
	"errors"
	"fmt"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/term"
)

// null is the value of an empty cell or a missing key.
var null term.Term = term.Atom("null")

// converter converts a cell that is not null. Its error is the rest of a sentence that starts
// with the quoted cell, such as "is not a number".
type converter func(cell string) (term.Term, error)

// withAdvice returns a converter that appends advice to the errors of convert.
func withAdvice(convert converter, advice string) converter {
	return func(cell string) (term.Term, error) {
		t, err := convert(cell)
		if err != nil {
			return nil, fmt.Errorf("%w; %s", err, advice)
		}
		return t, nil
	}
}

// withNulls returns a converter that reads the cells in nulls as missing values.
func withNulls(convert converter, nulls []string) converter {
	return func(cell string) (term.Term, error) {
		if slices.Contains(nulls, cell) {
			return null, nil
		}
		return convert(cell)
	}
}

func convertText(cell string) (term.Term, error) { return term.Atom(cell), nil }

func convertTerm(cell string) (term.Term, error) {
	read, err := syntax.ReadTerm(cell)
	if err != nil {
		return nil, fmt.Errorf("is not a term (within the cell, %w)", err)
	}
	if vars := term.Vars(read.Term); len(vars) > 0 {
		return nil, fmt.Errorf("has the variable %.40s, and facts are ground; put text in single quotes", vars[0].Name)
	}
	return read.Term, nil
}

// numberFormat says how the numbers of one column are read.
type numberFormat struct {
	style numberStyle
	// acceptsCodes allows a leading zero or plus sign to be dropped, so that 007 is 7. It is
	// set only when the user has asked for a numeric type.
	acceptsCodes bool
	// refusesCommas is set when nothing shows whether a comma groups thousands or starts a fraction.
	refusesCommas bool
}

func (f numberFormat) read(cell string) (number, error) {
	n, ok := readNumber(cell, f.style)
	switch {
	case !ok && isNumber(cell):
		return n, fmt.Errorf("is not a number with the decimal mark %q, which the column has", decimalMarks[f.style])
	case !ok && len(cell) > maxDigits:
		return n, fmt.Errorf("is not a number of at most %d digits", maxDigits)
	case !ok:
		return n, errors.New("is not a number")
	case n.isCode && !f.acceptsCodes:
		return n, errors.New("would lose its leading zero or plus sign as a number")
	case f.refusesCommas && strings.Contains(cell, ","):
		return n, errors.New("is ambiguous: " + ambiguousCommaHint)
	}
	return n, nil
}

func (f numberFormat) convertInt(cell string) (term.Term, error) {
	if n, ok := parseSimpleInt(cell); ok {
		return term.Int(n), nil
	}
	n, err := f.read(cell)
	if err != nil {
		return nil, err
	}
	if n.isFloat {
		return nil, errors.New("is not an integer")
	}
	exact, _ := new(big.Int).SetString(n.text, 10)
	return term.Integer(exact), nil
}

func (f numberFormat) convertFloat(cell string) (term.Term, error) {
	n, err := f.read(cell)
	if err != nil {
		return nil, err
	}
	value, err := strconv.ParseFloat(n.text, 64)
	if err != nil || !n.isFloat && !n.fitsFloat() {
		return nil, errors.New("is an integer that a float would round")
	}
	return term.Float(value), nil
}

// dateFormat says how the dates of one column are read. Dates are stored as ISO 8601 text.
type dateFormat struct {
	dayFirst       bool
	keepsAmbiguous bool // a date that depends on the order of day and month is stored as typed
}

func (f dateFormat) convert(cell string) (term.Term, error) {
	d, ok := readDate(cell, f.dayFirst)
	switch {
	case !ok && f.dayFirst:
		return nil, errors.New("is not a date such as 2024-12-31 or 31/12/2024")
	case !ok:
		return nil, errors.New("is not a date such as 2024-12-31 or 12/31/2024")
	case f.keepsAmbiguous:
		if swapped, _ := readDate(cell, !f.dayFirst); swapped != d {
			return term.Atom(cell), nil
		}
	}
	return term.Atom(d.iso()), nil
}
