package tabular

import (
	"math/big"
	"net/netip"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// maxDigits limits the time that one cell can take, because parsing a big integer takes
// quadratic time.
const maxDigits = 100_000

// numberStyle says whether a point or a comma comes before a fraction. The other of the two
// may group thousands.
type numberStyle int

const (
	decimalPoint numberStyle = iota
	decimalComma
	unknownStyle
)

// For each numberStyle, decimalMarks has the mark before a fraction and groupMarks has the
// characters that may group thousands.
var (
	decimalMarks = [2]string{decimalPoint: ".", decimalComma: ","}
	groupMarks   = [2]string{decimalPoint: ", '’\u00A0\u202F\u2009", decimalComma: ". '’\u00A0\u202F\u2009"}
)

// number is a cell that has been parsed as a number.
type number struct {
	text      string // the number in the syntax of strconv
	decimals  int    // the number of digits in the fraction, or 0 if there is an exponent
	isFloat   bool
	isGrouped bool // the cell has separators between thousands
	// isCode is set if the cell has a leading zero or is an integer with a plus sign. It is then
	// more likely a postcode or a telephone number than a quantity.
	isCode bool
}

// parseSimpleInt is the fast path for the commonest kind of cell: an integer of up to 18
// digits, with no grouping, leading zero or plus sign.
func parseSimpleInt(cell string) (n int64, ok bool) {
	digits, negative := strings.CutPrefix(cell, "-")
	if len(digits) == 0 || len(digits) > 18 || digits[0] == '0' && len(digits) > 1 {
		return 0, false
	}
	for i := range len(digits) {
		if !isDigit(digits[i]) {
			return 0, false
		}
		n = n*10 + int64(digits[i]-'0')
	}
	if negative {
		n = -n
	}
	return n, true
}

// isNumber reports whether cell is a number in either style.
func isNumber(cell string) bool {
	_, withPoint := readNumber(cell, decimalPoint)
	_, withComma := readNumber(cell, decimalComma)
	return withPoint || withComma
}

// readNumber parses cell as a number in the given style. It refuses a float that overflows or
// underflows.
func readNumber(cell string, style numberStyle) (number, bool) {
	if cell == "" || len(cell) > maxDigits || !isDigit(cell[len(cell)-1]) {
		return number{}, false
	}
	sign, rest := cutSign(cell)
	if !isDigit(rest[0]) && rest[0] != decimalMarks[style][0] {
		return number{}, false
	}
	mantissa := rest
	exponent := ""
	if i := strings.IndexAny(rest, "eE"); i >= 0 {
		mantissa, exponent = rest[:i], rest[i:]
	}
	whole, fraction, hasFraction := strings.Cut(mantissa, decimalMarks[style])
	if hasFraction && (fraction == "" || !allDigits(fraction)) {
		return number{}, false
	}
	n := number{text: cell, isFloat: hasFraction || exponent != "", isGrouped: !allDigits(whole)}
	if n.isGrouped {
		var ok bool
		whole, ok = ungroup(whole, groupMarks[style])
		if !ok || exponent != "" {
			return number{}, false
		}
	}
	if exponent == "" {
		n.decimals = len(fraction)
	}
	n.isCode = len(whole) > 1 && whole[0] == '0' || sign == "+" && !n.isFloat
	hasUnicodeMinus := cell[0] >= utf8.RuneSelf
	if hasFraction && (n.isGrouped || style == decimalComma || hasUnicodeMinus) {
		n.text = sign + whole + "." + fraction + exponent
	} else if n.isGrouped || hasUnicodeMinus {
		n.text = sign + whole + exponent
	}
	// Only a number with an exponent or with hundreds of digits can be out of a float's range.
	if exponent != "" || n.isFloat && len(cell) > 300 {
		f, err := strconv.ParseFloat(n.text, 64)
		underflows := f == 0 && strings.ContainsAny(mantissa, "123456789")
		if err != nil || underflows || strings.Contains(exponent, "_") {
			return number{}, false
		}
	}
	return n, true
}

// cutSign splits off a leading sign. It returns the Unicode minus sign as "-".
func cutSign(cell string) (sign, rest string) {
	if rest, ok := strings.CutPrefix(cell, "\u2212"); ok {
		return "-", rest
	}
	if cell[0] == '-' || cell[0] == '+' {
		return cell[:1], cell[1:]
	}
	return "", cell
}

// ungroup removes the thousands separators from whole. It fails unless the digits are grouped
// in threes by a single one of marks.
func ungroup(whole, marks string) (digits string, ok bool) {
	first := strings.IndexFunc(whole, func(r rune) bool { return r < '0' || r > '9' })
	mark, _ := utf8.DecodeRuneInString(whole[first:])
	if first < 1 || first > 3 || whole[0] == '0' || !strings.ContainsRune(marks, mark) {
		return "", false
	}
	for group := range strings.SplitSeq(whole[first+utf8.RuneLen(mark):], string(mark)) {
		if len(group) != 3 || !allDigits(group) {
			return "", false
		}
	}
	if _, err := netip.ParseAddr(whole); err == nil { // An IP address such as 192.168.100.200 is not a number.
		return "", false
	}
	return strings.ReplaceAll(whole, string(mark), ""), true
}

// fitsFloat reports whether a float64 can hold n, an integer, exactly.
func (n number) fitsFloat() bool {
	const safeDigits = 15      // every integer of this length fits
	const maxFloatDigits = 310 // an integer with more digits never fits
	if len(n.text) <= safeDigits || len(n.text) > maxFloatDigits {
		return len(n.text) <= safeDigits
	}
	exact, _ := new(big.Int).SetString(n.text, 10)
	_, accuracy := exact.Float64()
	return accuracy == big.Exact
}

// isAmount reports whether cell is a number with a currency or percent sign, or is negated as
// in accounting: (5) or 5-.
func isAmount(cell string) bool {
	isUnit := func(r rune) bool {
		return r == '$' || r == '%' || r == '(' || r == ')' || r >= utf8.RuneSelf && unicode.Is(unicode.Sc, r)
	}
	unsigned := strings.TrimPrefix(cell, "-")
	bare := strings.TrimSuffix(strings.TrimFunc(unsigned, isUnit), "-")
	return len(bare) < len(unsigned) && isNumber(trim(bare))
}

func isDigit(b byte) bool { return '0' <= b && b <= '9' }

func allDigits(text string) bool {
	for i := range len(text) {
		if !isDigit(text[i]) {
			return false
		}
	}
	return true
}
