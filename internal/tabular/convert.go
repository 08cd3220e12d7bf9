package tabular

import (
	"errors"
	"fmt"
	"math/big"
	"strconv"
	"strings"

	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/term"
)

var null term.Term = term.Atom("null")

// converter reads a cell that is not null. Its error reads on from the quoted cell.
type converter func(cell string) (term.Term, error)

func withAdvice(convert converter, advice string) converter {
	return func(cell string) (term.Term, error) {
		t, err := convert(cell)
		if err != nil {
			return nil, fmt.Errorf("%w; %s", err, advice)
		}
		return t, nil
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

type numberFormat struct {
	style         numberStyle
	takesCodes    bool // 007 is 7 only when the user asks for a number
	refusesCommas bool // nothing shows what they mean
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
	case n.isCode && !f.takesCodes:
		return n, errors.New("would lose its leading zero or plus sign as a number")
	case f.refusesCommas && strings.Contains(cell, ","):
		return n, errors.New("is ambiguous: " + ambiguousCommaMend)
	}
	return n, nil
}

func (f numberFormat) convertInt(cell string) (term.Term, error) {
	if n, ok := plainInt(cell); ok {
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

type dateFormat struct {
	dayFirst       bool
	keepsAmbiguous bool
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
