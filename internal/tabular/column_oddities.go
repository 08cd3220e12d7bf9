package tabular

import (
	"slices"
	"strconv"
	"strings"
)

// maxStrayWords is the largest number of different words that a warning offers to read as null.
const maxStrayWords = 6

// oddities holds the part of a column's statistics that does not decide its inferred type, but
// serves warnings and the types that only the user can choose.
type oddities struct {
	money moneyStats
	times timeStats

	// stray counts the cells that are no kind of number or date, and strayWords has the different
	// ones. They stop growing once hasProse shows that these are ordinary text, which then costs nothing.
	stray      occurrences
	strayWords []string
	hasProse   bool

	hasFractionalCode bool // a number with a leading zero has a fraction, as 07.50 has

	rounded occurrences // the first number that loses digits as a float

	// padded is the number with the most decimals that ends in a zero, and shortest is the one with
	// the fewest decimals.
	padded, shortest               occurrences
	paddedDecimals, fewestDecimals int
}

// observeWord adds a cell that is not a plain number or date.
func (s *oddities) observeWord(cell string, line int) {
	if s.hasProse {
		return
	}
	const maxLength, manyCells = 100, 1000
	if len(cell) <= maxLength && !slices.Contains(s.strayWords, cell) {
		if s.money.observe(cell, line) || strings.Contains(cell, ":") && s.times.observe(cell, line) {
			return
		}
		s.strayWords = append(s.strayWords, strings.Clone(cell))
	}
	s.stray.add(line, cell)
	s.hasProse = len(s.strayWords) > maxStrayWords || len(cell) > maxLength || s.stray.count == manyCells && s.missingWords() == nil
}

// missingWords returns the stray words if they all may mean "no value", and otherwise nil.
func (s *oddities) missingWords() []string {
	if s.hasProse || slices.ContainsFunc(s.strayWords, func(word string) bool { return !mayMeanMissing(word) }) {
		return nil
	}
	return s.strayWords
}

// mayMeanMissing is a wider test than meansMissing. It only leads to advice, whereas
// meansMissing helps to decide which row is the header.
func mayMeanMissing(cell string) bool {
	switch strings.ToLower(strings.Trim(cell, "<>()[]")) {
	case "", "null", "na", "n/a", "n.a.", "none", "nil", "nan", "nat", "missing", "unknown", "undefined", "blank",
		"#null!", "#num!", "#name?", ".", "..", "...", "\u2013", "\u2014", "0000-00-00", "0000-00-00 00:00:00":
		return true
	}
	return meansMissing(cell)
}

// observeFraction adds a cell that has been read as n, a number with decimals.
func (s *oddities) observeFraction(n number, cell string, line int) {
	if s.shortest.count == 0 || n.decimals < s.fewestDecimals {
		s.shortest = occurrences{1, line, strings.Clone(cell)}
		s.fewestDecimals = n.decimals
	}
	if n.decimals > s.paddedDecimals && cell[len(cell)-1] == '0' {
		s.padded = occurrences{1, line, strings.Clone(cell)}
		s.paddedDecimals = n.decimals
	}
	if s.rounded.count == 0 && losesDigits(n.text) {
		s.rounded.add(line, cell)
	}
}

// losesDigits reports whether the float nearest to a number, written with a decimal point and no
// exponent, differs from it in one of its digits.
func losesDigits(text string) bool {
	const safeDigits, printedDigits, moneyDecimals = 15, 17, 8
	if len(text) <= safeDigits+len(".") {
		return false
	}
	text = strings.TrimLeft(text, "+-0")
	decimals := len(text) - strings.IndexByte(text, '.') - 1
	// This is how programs print a float in full, and checking each would slow such files down.
	if decimals > moneyDecimals && len(strings.TrimLeft(text, ".0")) <= printedDigits+len(".") {
		return false
	}
	value, _ := strconv.ParseFloat(text, 64)
	isSame := func(precision int) bool {
		return strings.Trim(strconv.FormatFloat(value, 'f', precision, 64), "0.") == strings.Trim(text, "0.")
	}
	return !isSame(-1) && !isSame(decimals)
}
