package syntax

import (
	"math/big"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/term"
)

const maxRadix = 36

// MaxDigits limits the length of an integer in source text, because parsing one takes more
// than linear time and cannot be interrupted.
const MaxDigits = 1 << 20

// number reads an unsigned number. The caller has checked that the next byte is a digit.
func (l *lexer) number() term.Term {
	if strings.HasPrefix(l.rest(), "0'") {
		return l.characterCode()
	}
	start := l.offset
	radix, length := radixPrefix(l.rest())
	if digitValue(l.byteAt(l.offset+length)) < radix {
		l.offset += length
		return l.integer(start, l.digitGroups(radix), radix)
	}
	digits := l.digitGroups(10)
	suffix := l.take(floatSuffixLength(l.rest()))
	if suffix == "" {
		return l.integer(start, digits, 10)
	}
	f, err := strconv.ParseFloat(digits+suffix, 64)
	if err != nil {
		fail(l.position(start), "the number %s is too large for a float, which ends near 1.8e308", shorten(l.text[start:l.offset]))
	}
	return term.Float(f)
}

// radixPrefix returns the radix and the length of a prefix such as 0x, 0o, 0b or 16' at the
// start of s. Both are 0 if there is no such prefix.
func radixPrefix(s string) (radix, length int) {
	switch s[:min(2, len(s))] {
	case "0x":
		return 16, 2
	case "0o":
		return 8, 2
	case "0b":
		return 2, 2
	}
	length = countDigits(s[:min(2, len(s))], 10)
	if !strings.HasPrefix(s[length:], "'") {
		return 0, 0
	}
	radix, err := strconv.Atoi(s[:length])
	if err != nil || radix < 2 || radix > maxRadix {
		return 0, 0
	}
	return radix, length + 1
}

// floatSuffixLength measures the fraction and the exponent that s starts with.
func floatSuffixLength(s string) int {
	length := 0
	if len(s) > 1 && s[0] == '.' && isDigit(s[1]) {
		length = 1 + countDigits(s[1:], 10)
	}
	if len(s) < length+2 || s[length] != 'e' && s[length] != 'E' {
		return length
	}
	exponent := length + 1
	if s[exponent] == '+' || s[exponent] == '-' {
		exponent++
	}
	if digits := countDigits(s[exponent:], 10); digits > 0 {
		return exponent + digits
	}
	return length
}

// characterCode reads a number such as 0'a, which is the code of the character after the
// quote.
func (l *lexer) characterCode() term.Term {
	start := l.offset
	l.offset += len("0'")
	code := noCharacter
	switch rest := l.rest(); {
	case rest == "" || rest == `\` || isLineEnd(rest[0]):
	case rest[0] == '\\':
		code = l.escape()
	case strings.HasPrefix(rest, "''"):
		code = rune(l.take(2)[0])
	default:
		code = firstRune(rest)
		l.offset += utf8.RuneLen(code)
	}
	if code == noCharacter {
		fail(l.position(start), `0' needs a character after it, as in 0'a or 0'\n`)
	}
	return term.Int(code)
}

// digitGroups reads digits that may be separated by single underscores, as in 1_000, and
// returns them without the underscores.
func (l *lexer) digitGroups(radix int) string {
	start := l.offset
	l.offset += countDigits(l.rest(), radix)
	for l.byteAt(l.offset) == '_' && digitValue(l.byteAt(l.offset+1)) < radix {
		l.offset++
		l.offset += countDigits(l.rest(), radix)
	}
	return strings.ReplaceAll(l.text[start:l.offset], "_", "")
}

// digitValue returns the value of c as a digit, or maxRadix if c is not a digit in any radix.
func digitValue(c byte) int {
	switch {
	case isDigit(c):
		return int(c - '0')
	case 'a' <= c && c <= 'z':
		return int(c-'a') + 10
	case 'A' <= c && c <= 'Z':
		return int(c-'A') + 10
	}
	return maxRadix
}

func countDigits(s string, radix int) int {
	n := 0
	for n < len(s) && digitValue(s[n]) < radix {
		n++
	}
	return n
}

// integer converts digits to an Int or a Big. start is the offset of the number, for an error.
func (l *lexer) integer(start int, digits string, radix int) term.Term {
	if n, err := strconv.ParseInt(digits, radix, 64); err == nil {
		return term.Int(n)
	}
	if len(digits) > MaxDigits {
		failWith(fault.TooLarge, l.position(start), "the integer %s has more than %d digits", shorten(digits), MaxDigits)
	}
	return term.Integer(parseBig(digits, radix))
}

// parseBig parses a long integer by splitting it in halves recursively, because
// big.Int.SetString takes quadratic time.
func parseBig(digits string, radix int) *big.Int {
	const fastDigits = 2000
	if len(digits) <= fastDigits {
		n, _ := new(big.Int).SetString(digits, radix)
		return n
	}
	half := len(digits) / 2
	n := new(big.Int).Exp(big.NewInt(int64(radix)), big.NewInt(int64(len(digits)-half)), nil)
	n.Mul(n, parseBig(digits[:half], radix))
	return n.Add(n, parseBig(digits[half:], radix))
}

// negate negates a number from the lexer. Such a number is never negative, so an Int cannot
// overflow.
func negate(unsigned term.Term) term.Term {
	switch n := unsigned.(type) {
	case term.Int:
		return -n
	case term.Float:
		return -n
	}
	return term.Integer(new(big.Int).Neg(unsigned.(term.Big).Int))
}
