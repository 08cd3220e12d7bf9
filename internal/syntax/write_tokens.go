package syntax

import (
	"bytes"
	"math"
	"strconv"
	"unicode/utf8"

	"github.com/ddbd/ddbd/internal/grow"
	"github.com/ddbd/ddbd/internal/term"
)

// tokenWriter appends tokens to a buffer. It puts a space between two tokens that would
// otherwise read as something else.
type tokenWriter struct {
	style Style
	bytes []byte
	start int // the offset in the buffer at which the term's text starts
	// truncated is set when a token was left out because it could not fit in Style.MaxBytes.
	truncated bool
	// prefixEnd is the offset in the buffer at which the last prefix operator ends.
	prefixEnd int
	names     variableNames
}

// full reports whether the text has exceeded Style.MaxBytes, so that writing should stop.
func (w *tokenWriter) full() bool {
	return w.truncated || w.style.MaxBytes > 0 && len(w.bytes)-w.start > w.style.MaxBytes
}

// spend charges steps of work and the buffer's memory to the meter, if there is one.
func (w *tokenWriter) spend(steps int) {
	if w.style.Meter != nil {
		w.style.Meter.SpendHolding(steps, int64(cap(w.bytes)))
	}
}

// reserve makes room for a token of up to length bytes and charges the meter for it, so that a
// long token cannot exceed the query's memory limit unnoticed.
func (w *tokenWriter) reserve(length int) {
	if w.style.Meter != nil {
		w.bytes = grow.Scratch(w.style.Meter, w.bytes, length+2)
		w.spend(length / 8)
	}
}

// finish returns the buffer, cut to Style.MaxBytes if the text is longer.
func (w *tokenWriter) finish() (out []byte, complete bool) {
	if !w.full() {
		return w.bytes, true
	}
	return w.bytes[:w.start+runeBoundary(w.bytes[w.start:], w.style.MaxBytes)], false
}

// separate writes a space if a token that starts with first would merge with the text before
// it. It must be called before each token that is not punctuation.
func (w *tokenWriter) separate(first rune) {
	last, _ := utf8.DecodeLastRune(w.bytes[w.start:])
	signsNumber := w.afterPrefix() && last == '-' && '0' <= first && first <= '9'
	if signsNumber || isSymbol(last) && isSymbol(first) {
		w.bytes = append(w.bytes, ' ')
	}
}

// afterPrefix reports whether the last token was a prefix operator.
func (w *tokenWriter) afterPrefix() bool { return w.prefixEnd > 0 && w.prefixEnd == len(w.bytes) }

func (w *tokenWriter) punctuation(c byte) {
	// Directly after a prefix operator, a parenthesis would be read as the start of its
	// arguments. A brace needs the space too, because SWI-Prolog refuses -{a}.
	if (c == '(' || c == '{') && w.afterPrefix() {
		w.bytes = append(w.bytes, ' ')
	}
	w.bytes = append(w.bytes, c)
}

// bare writes a name without quotes.
func (w *tokenWriter) bare(name string) {
	w.separate(firstRune(name))
	w.bytes = append(w.bytes, name...)
}

func (w *tokenWriter) prefixName(name string) {
	w.bare(name)
	w.prefixEnd = len(w.bytes)
}

func (w *tokenWriter) infixName(name string) {
	if isWord(name) {
		w.bytes = append(w.bytes, ' ')
		w.bytes = append(w.bytes, name...)
		w.bytes = append(w.bytes, ' ')
	} else {
		w.bare(name)
	}
}

func (w *tokenWriter) atom(name string) {
	quote := w.style.Quoted && needsQuotes(name)
	if limit := w.style.MaxBytes; limit > 0 && len(name)-utf8.UTFMax > limit {
		// The shortened name is still over the limit, so finish reports the text as incomplete.
		name = name[:runeBoundary(name, limit+utf8.UTFMax)]
	}
	if quote {
		w.quoted(name)
	} else {
		w.reserve(len(name))
		w.bare(name)
	}
}

// quoted writes a name in single quotes. Escapes can make it several times as long, so room is
// reserved for one chunk at a time and not for the worst case of the whole name.
func (w *tokenWriter) quoted(name string) {
	const chunkBytes = 4 << 10
	const maxEscapeBytes = 5 // the most that one byte of name can become
	w.bytes = append(w.bytes, '\'')
	for name != "" {
		n := len(name)
		if n > chunkBytes {
			n = max(runeBoundary(name, chunkBytes), 1)
		}
		w.reserve(maxEscapeBytes * n)
		w.bytes = appendEscaped(w.bytes, name[:n])
		name = name[n:]
	}
	w.bytes = append(w.bytes, '\'')
}

func (w *tokenWriter) variable(v *term.Var) { w.bare(w.names.of(v)) }

// numberedVariable writes the name of '$VAR'(n): A to Z, then A1 to Z1, and so on.
func (w *tokenWriter) numberedVariable(n int64) {
	const letters = 26
	w.bytes = append(w.bytes, 'A'+byte(n%letters))
	if n >= letters {
		w.bytes = strconv.AppendInt(w.bytes, n/letters, 10)
	}
}

func (w *tokenWriter) number(n term.Term) {
	if isUnsigned(n) {
		w.separate('0')
	} else {
		w.separate('-')
	}
	switch n := n.(type) {
	case term.Int:
		w.bytes = strconv.AppendInt(w.bytes, int64(n), 10)
	case term.Float:
		w.bytes = appendFloat(w.bytes, float64(n))
	case term.Big:
		// Computing the leading digits of a huge number costs nearly as much as computing all
		// of them, so a number that cannot fit is left out entirely.
		const cheapDigits = 10_000
		const maxBitsPerDigit = 4
		if limit := w.style.MaxBytes; limit > 0 && n.BitLen()/maxBitsPerDigit > max(limit, cheapDigits) {
			w.truncated = true
			return
		}
		w.reserve(n.BitLen() / 3)
		w.bytes = n.Append(w.bytes, 10)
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

// variableNames gives distinct variables distinct names. A variable keeps its own name if that
// is a valid variable name and no other variable has taken it; otherwise it gets a name such
// as _G1.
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
		n.given = map[*term.Var]string{}
		n.taken = map[string]bool{}
	}
	name := v.Name
	for n.taken[name] || !startsVariable(firstRune(name)) || span(name, continuesName) < len(name) {
		n.generated++
		name = "_G" + strconv.Itoa(n.generated)
	}
	n.given[v] = name
	n.taken[name] = true
	return name
}

// appendFloat writes the fewest digits that read back as f, with a decimal point.
func appendFloat(dst []byte, f float64) []byte {
	format := byte('f')
	if size := math.Abs(f); size != 0 && (size < 1e-4 || size >= 1e15) {
		format = 'e'
	}
	var buffer [32]byte
	text := strconv.AppendFloat(buffer[:0], f, format, -1, 64)
	mantissa, exponent, scientific := bytes.Cut(text, []byte("e"))
	dst = append(dst, mantissa...)
	if bytes.IndexByte(mantissa, '.') < 0 {
		dst = append(dst, ".0"...)
	}
	if !scientific {
		return dst
	}
	dst = append(dst, 'e')
	if exponent[0] == '-' {
		dst = append(dst, '-')
	}
	return append(dst, bytes.TrimLeft(exponent, "+-0")...)
}
