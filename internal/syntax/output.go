package syntax

import (
	"math"
	"strconv"
	"unicode/utf8"

	"github.com/ddbd/ddbd/internal/grow"
	"github.com/ddbd/ddbd/internal/term"
)

// output appends tokens, with a space between two that would read as something else.
type output struct {
	style Style
	bytes []byte
	start int // of the term's text in bytes
	// gaveUp is set by a token that was left out because it could not fit.
	gaveUp bool
	// prefixEnd is the length of bytes after the last prefix operator.
	prefixEnd int
	names     variableNames
}

func (o *output) full() bool {
	return o.gaveUp || o.style.MaxBytes > 0 && len(o.bytes)-o.start > o.style.MaxBytes
}

func (o *output) spend(steps int) {
	if o.style.Meter != nil {
		o.style.Meter.SpendHolding(steps, int64(cap(o.bytes)))
	}
}

// expect comes before a token that may be long.
func (o *output) expect(length int) {
	if o.style.Meter != nil {
		o.bytes = grow.Scratch(o.style.Meter, o.bytes, length+2)
		o.spend(length / 8)
	}
}

func (o *output) finish() (out []byte, complete bool) {
	if !o.full() {
		return o.bytes, true
	}
	return o.bytes[:o.start+wholeRunes(o.bytes[o.start:], o.style.MaxBytes)], false
}

// separate comes before each token that is not punctuation, given its first character.
func (o *output) separate(first rune) {
	last, _ := utf8.DecodeLastRune(o.bytes[o.start:])
	signsNumber := o.afterPrefix() && last == '-' && '0' <= first && first <= '9'
	if signsNumber || isSymbol(last) && isSymbol(first) {
		o.bytes = append(o.bytes, ' ')
	}
}

func (o *output) afterPrefix() bool { return o.prefixEnd > 0 && o.prefixEnd == len(o.bytes) }

func (o *output) punctuation(c byte) {
	// A parenthesis would open arguments, and SWI-Prolog refuses -{a}.
	if (c == '(' || c == '{') && o.afterPrefix() {
		o.bytes = append(o.bytes, ' ')
	}
	o.bytes = append(o.bytes, c)
}

func (o *output) bare(name string) {
	o.separate(firstRune(name))
	o.bytes = append(o.bytes, name...)
}

func (o *output) prefixName(name string) {
	o.bare(name)
	o.prefixEnd = len(o.bytes)
}

func (o *output) infixName(name string) {
	if isWord(name) {
		o.bytes = append(append(append(o.bytes, ' '), name...), ' ')
	} else {
		o.bare(name)
	}
}

func (o *output) atom(name string) {
	quote := o.style.Quoted && needsQuotes(name)
	if limit := o.style.MaxBytes; limit > 0 && len(name)-utf8.UTFMax > limit {
		// What is kept still overflows, so the cut is noticed.
		name = name[:wholeRunes(name, limit+utf8.UTFMax)]
	}
	if quote {
		o.quoted(name)
	} else {
		o.expect(len(name))
		o.bare(name)
	}
}

// quoted works in pieces, since escapes can make a text several times as long.
func (o *output) quoted(name string) {
	const piece, longestEscape = 4 << 10, 5 // for each byte
	o.bytes = append(o.bytes, '\'')
	for name != "" {
		n := len(name)
		if n > piece {
			n = max(wholeRunes(name, piece), 1)
		}
		o.expect(longestEscape * n)
		o.bytes, name = appendEscaped(o.bytes, name[:n]), name[n:]
	}
	o.bytes = append(o.bytes, '\'')
}

func (o *output) variable(v *term.Var) { o.bare(o.names.of(v)) }

func (o *output) numberedVariable(n int64) {
	const letters = 26
	o.bytes = append(o.bytes, 'A'+byte(n%letters))
	if n >= letters {
		o.bytes = strconv.AppendInt(o.bytes, n/letters, 10)
	}
}

func (o *output) number(n term.Term) {
	if isUnsigned(n) {
		o.separate('0')
	} else {
		o.separate('-')
	}
	switch n := n.(type) {
	case term.Int:
		o.bytes = strconv.AppendInt(o.bytes, int64(n), 10)
	case term.Float:
		o.bytes = appendFloat(o.bytes, float64(n))
	case term.Big:
		// The leading digits of a huge number cost nearly as much as all of them.
		const cheapDigits, bitsPerDigitAtMost = 10_000, 4
		if limit := o.style.MaxBytes; limit > 0 && n.BitLen()/bitsPerDigitAtMost > max(limit, cheapDigits) {
			o.gaveUp = true
			return
		}
		o.expect(n.BitLen() / 3)
		o.bytes = n.Append(o.bytes, 10)
	}
}

// isUnsigned reports whether t is a number that is written without a sign.
func isUnsigned(t term.Term) bool {
	switch n := t.(type) {
	case term.Int:
		return n >= 0
	case term.Big:
		return n.Sign() >= 0
	case term.Float:
		return !math.Signbit(float64(n))
	}
	return false
}

// variableNames gives each variable its own name if it can, and otherwise a new one.
type variableNames struct {
	given     map[*term.Var]string
	taken     map[string]bool
	generated int
}

func (n *variableNames) of(v *term.Var) string {
	if v.Name == "_" {
		return v.Name
	}
	if name, ok := n.given[v]; ok {
		return name
	}
	if n.given == nil {
		n.given, n.taken = map[*term.Var]string{}, map[string]bool{}
	}
	name := v.Name
	for n.taken[name] || !startsVariable(firstRune(name)) || span(name, continuesName) < len(name) {
		n.generated++
		name = "_G" + strconv.Itoa(n.generated)
	}
	n.given[v], n.taken[name] = name, true
	return name
}
