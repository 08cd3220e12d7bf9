package tabular

import (
	"math/big"
	"net/netip"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// maxDigits bounds the time that one cell can take: reading a big integer is quadratic.
const maxDigits = 100_000

// numberStyle is the mark before a fraction. The other mark may group thousands.
type numberStyle int

const (
	decimalPoint numberStyle = iota
	decimalComma
	unknownStyle
)

var (
	decimalMarks = [2]string{decimalPoint: ".", decimalComma: ","}
	groupMarks   = [2]string{decimalPoint: ", '’\u00A0\u202F\u2009", decimalComma: ". '’\u00A0\u202F\u2009"}
)

// number is a cell that reads as one.
type number struct {
	text      string // as strconv reads it
	isFloat   bool
	isGrouped bool
	isCode    bool // it has a leading zero, or is an integer with a plus sign
}

// plainInt reads the commonest kind of cell: a short integer as a program prints it.
func plainInt(cell string) (n int64, ok bool) {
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

func isNumber(cell string) bool {
	_, withPoint := readNumber(cell, decimalPoint)
	_, withComma := readNumber(cell, decimalComma)
	return withPoint || withComma
}

func readNumber(cell string, style numberStyle) (number, bool) {
	if cell == "" || len(cell) > maxDigits || !isDigit(cell[len(cell)-1]) {
		return number{}, false
	}
	sign, rest := cutSign(cell)
	if !isDigit(rest[0]) && rest[0] != decimalMarks[style][0] {
		return number{}, false
	}
	mantissa, exponent := rest, ""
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
		if whole, ok = ungroup(whole, groupMarks[style]); !ok || exponent != "" {
			return number{}, false
		}
	}
	n.isCode = len(whole) > 1 && whole[0] == '0' || sign == "+" && !n.isFloat
	if hasFraction && (n.isGrouped || style == decimalComma || cell[0] >= utf8.RuneSelf) {
		n.text = sign + whole + "." + fraction + exponent
	} else if n.isGrouped || cell[0] >= utf8.RuneSelf {
		n.text = sign + whole + exponent
	}
	if exponent != "" || n.isFloat && len(cell) > 300 {
		f, err := strconv.ParseFloat(n.text, 64)
		underflows := f == 0 && strings.ContainsAny(mantissa, "123456789")
		if err != nil || underflows || strings.Contains(exponent, "_") {
			return number{}, false
		}
	}
	return n, true
}

func cutSign(cell string) (sign, rest string) {
	if rest, ok := strings.CutPrefix(cell, "\u2212"); ok {
		return "-", rest
	}
	if cell[0] == '-' || cell[0] == '+' {
		return cell[:1], cell[1:]
	}
	return "", cell
}

// ungroup removes the marks from digits grouped in threes by one of them.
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
	if _, err := netip.ParseAddr(whole); err == nil { // 192.168.100.200
		return "", false
	}
	return strings.ReplaceAll(whole, string(mark), ""), true
}

// fitsFloat reports whether a float holds an integer exactly.
func (n number) fitsFloat() bool {
	const safeDigits, mostDigits = 15, 310
	if len(n.text) <= safeDigits || len(n.text) > mostDigits {
		return len(n.text) <= safeDigits
	}
	exact, _ := new(big.Int).SetString(n.text, 10)
	_, accuracy := exact.Float64()
	return accuracy == big.Exact
}

// isAmount recognises a number with a currency or percent sign, or negated as accountants do.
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

// styleShownBy returns the style that the columns' numbers need, if they agree on one.
func styleShownBy(profiles ...profile) numberStyle {
	var points, commas bool
	for i := range profiles {
		points = points || profiles[i].only[decimalPoint].count > 0
		commas = commas || profiles[i].only[decimalComma].count > 0
	}
	switch {
	case points == commas:
		return unknownStyle
	case commas:
		return decimalComma
	}
	return decimalPoint
}
