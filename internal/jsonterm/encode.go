// Package jsonterm reads and writes the JSON form of terms. It does not use
// encoding/json, which recurses, writes 2.0 as 2 and silently replaces invalid UTF-8.
//
// Decoder is the JSON scanner for requests, loaded files and the replies that a client reads.
package jsonterm

import (
	"bufio"
	"bytes"
	"fmt"
	"math"
	"math/big"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/ddbd/ddbd/internal/apitypes"
)

// Write writes a value of an answer, however deep it is. It stops early when w fails.
func Write(w *bufio.Writer, value any) error {
	// A frame is an open list or compound: the items still to write, and the text that closes it.
	type frame struct {
		rest []any
		end  string
	}
	stack := make([]frame, 0, 8)
	for {
		depth := len(stack)
		switch v := value.(type) {
		case string:
			WriteString(w, v)
		case int64:
			w.Write(strconv.AppendInt(w.AvailableBuffer(), v, 10))
		case *big.Int:
			w.Write(v.Append(w.AvailableBuffer(), 10))
		case float64:
			w.Write(appendFloat(w.AvailableBuffer(), v))
		case apitypes.Var:
			w.WriteString(`{"var":`)
			WriteString(w, v.Name)
			w.WriteByte('}')
		case []any:
			w.WriteByte('[')
			stack = append(stack, frame{v, "]"})
		case apitypes.Compound:
			w.WriteString(`{"functor":`)
			WriteString(w, v.Functor)
			w.WriteString(`,"args":[`)
			stack = append(stack, frame{v.Args, "]}"})
		default:
			return fmt.Errorf("a value of type %T is not a term", value)
		}

		// No comma is needed before the first item of a frame that was just opened.
		first := len(stack) > depth
		for len(stack) > 0 && len(stack[len(stack)-1].rest) == 0 {
			w.WriteString(stack[len(stack)-1].end)
			stack = stack[:len(stack)-1]
			first = false
		}
		if len(stack) == 0 {
			return nil
		}
		if !first {
			if err := w.WriteByte(','); err != nil {
				return err
			}
		}
		top := &stack[len(stack)-1]
		value = top.rest[0]
		top.rest = top.rest[1:]
	}
}

// appendFloat always writes a point or an exponent, so that f is read back as a float.
func appendFloat(b []byte, f float64) []byte {
	if size := math.Abs(f); size != 0 && (size < 1e-6 || size >= 1e21) {
		return strconv.AppendFloat(b, f, 'e', -1, 64)
	}
	start := len(b)
	b = strconv.AppendFloat(b, f, 'f', -1, 64)
	if bytes.IndexByte(b[start:], '.') < 0 {
		b = append(b, ".0"...)
	}
	return b
}

// WriteString writes s as a JSON string, with U+FFFD in place of invalid UTF-8. A write error
// is kept in w, and Flush returns it.
func WriteString(w *bufio.Writer, s string) {
	if !utf8.ValidString(s) {
		s = strings.ToValidUTF8(s, string(utf8.RuneError))
	}
	w.WriteByte('"')
	written := 0
	for i := range len(s) {
		c := s[i]
		if c >= ' ' && c != '"' && c != '\\' {
			continue
		}
		w.WriteString(s[written:i])
		written = i + 1
		if at := strings.IndexByte(escaped, c); at >= 0 {
			w.WriteByte('\\')
			w.WriteByte(escapeLetters[at])
		} else {
			const hex = "0123456789abcdef"
			w.WriteString(`\u00`)
			w.WriteByte(hex[c>>4])
			w.WriteByte(hex[c&0xf])
		}
	}
	w.WriteString(s[written:])
	w.WriteByte('"')
}
