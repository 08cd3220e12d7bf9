package mismatch

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/ddbd/ddbd/internal/term"
)

// kinds is a set of the kinds of value that have lookalikes.
type kinds uint8

const (
	integer kinds = 1 << iota
	wholeFloat
	fraction
	wholeText    // text that spells a whole number, such as '10' or '10.0'
	fractionText // text that spells any other number
	composed     // text that has an accent, and is in Unicode's normal form C
	decomposed   // text that is not in that form

	numericText = wholeText | fractionText
	accented    = composed | decomposed
)

// maxTextBytes is the length of the longest text that is examined.
const maxTextBytes = 256

// kindOf returns the kind of a value, or 0 if it has no lookalikes.
func kindOf(t term.Term) kinds {
	switch t := t.(type) {
	case term.Int:
		return integer
	case term.Float:
		if _, whole := asInteger(t); whole {
			return wholeFloat
		}
		return fraction
	case term.Atom:
		return kindOfText(string(t))
	}
	return 0
}

func kindOfText(text string) kinds {
	if len(text) > maxTextBytes {
		return 0
	}
	if number := parseNumber(text); number != nil {
		if kindOf(number) == fraction {
			return fractionText
		}
		return wholeText
	}
	switch {
	case !norm.NFC.IsNormalString(text):
		return decomposed
	case !norm.NFD.IsNormalString(text):
		return composed
	}
	return 0
}

// opposites returns the other kinds that the lookalikes of values of these kinds have.
func (k kinds) opposites() (others kinds) {
	for _, group := range [...]kinds{integer | wholeFloat | wholeText, fraction | fractionText, accented} {
		switch present := k & group; {
		case present&(present-1) != 0:
			others |= group
		case present != 0:
			others |= group &^ present
		}
	}
	return others
}

// parseNumber returns the number that a text spells in plain decimal, or nil.
func parseNumber(text string) term.Term {
	isDigits := func(s string) bool { return s != "" && strings.Trim(s, "0123456789") == "" }
	whole, decimals, hasPoint := strings.Cut(strings.TrimPrefix(text, "-"), ".")
	if !isDigits(whole) || hasPoint && !isDigits(decimals) {
		return nil
	}
	if hasPoint {
		f, _ := strconv.ParseFloat(text, 64) // maxTextBytes digits cannot overflow
		return term.Float(f)
	}
	n, err := strconv.ParseInt(text, 10, 64)
	if err != nil {
		return nil
	}
	return term.Int(n)
}

func asInteger(f term.Float) (term.Int, bool) {
	return term.Int(f), float64(f) == math.Trunc(float64(f)) && math.Abs(float64(f)) < 1<<63
}

// lookalikes returns the values that a user would take for t, though they do not unify with it.
func lookalikes(t term.Term) []term.Term {
	var all []term.Term
	switch kind := kindOf(t); {
	case kind&accented != 0:
		text := string(t.(term.Atom))
		all = []term.Term{term.Atom(norm.NFC.String(text)), term.Atom(norm.NFD.String(text))}
	case kind&numericText != 0:
		all = slices.DeleteFunc(spellings(parseNumber(string(t.(term.Atom)))), func(other term.Term) bool {
			return kindOf(other)&numericText != 0 // '007' and '7' are plainly different
		})
	case kind != 0:
		all = spellings(t)
	}
	return slices.DeleteFunc(all, func(other term.Term) bool { return other == t })
}

// spellings returns a number as an integer, a float and text, as far as each is exact.
func spellings(number term.Term) []term.Term {
	n, _ := number.(term.Int)
	if f, isFloat := number.(term.Float); isFloat {
		var whole bool
		n, whole = asInteger(f)
		if !whole {
			return []term.Term{f, term.Atom(strconv.FormatFloat(float64(f), 'f', -1, 64))}
		}
	}
	digits := strconv.FormatInt(int64(n), 10)
	all := []term.Term{n, term.Atom(digits)}
	if back, ok := asInteger(term.Float(n)); ok && back == n {
		all = append(all, term.Float(n), term.Atom(digits+".0"))
	}
	return all
}

// lookAlike reports whether two different values would be taken for each other.
func lookAlike(a, b term.Term) bool {
	return slices.Contains(lookalikes(a), b) || slices.Contains(lookalikes(b), a)
}
