package jsonterm

import (
	"bytes"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/ddbd/ddbd/internal/fault"
)

// escaped lists the characters that have a short escape, and escapeLetters has the letter
// of each escape at the same index.
const (
	escaped       = "\"\\/\b\f\n\r\t"
	escapeLetters = `"\/bfnrt`
)

// maxKeys limits the memory that Object spends on detecting repeated keys.
const maxKeys = 1 << 17

// Decoder is a pull parser for one JSON text: the caller calls the method for the kind of
// value that must come next. Its errors carry the line and column. A copy of a Decoder reads
// on from the same position independently.
type Decoder struct {
	data []byte
	pos  int
	size int // the total size of the terms read so far, counted as term.SizeRule describes
}

// NewDecoder returns a Decoder at the start of data. The values that it returns are copies,
// except that the text from Skip is a slice of data.
func NewDecoder(data []byte) *Decoder {
	return &Decoder{data: bytes.TrimPrefix(data, []byte("\uFEFF"))}
}

// Object reads an object. It calls field to read the value of each key, and
// refuses a key that comes twice.
func (d *Decoder) Object(field func(key string) error) error {
	seen := map[string]bool{}
	return d.sequence('{', '}', "an object", func() error {
		key, err := d.Text()
		if err != nil {
			return err
		}
		if seen[key] {
			return d.Errorf("the key %.60q is given twice", key)
		}
		seen[key] = true
		if len(seen) > maxKeys {
			return d.errorAt(d.pos, fault.TooLarge, "the object has more than %d keys", maxKeys)
		}
		if !d.accept(':') {
			return d.expected("':'")
		}
		return field(key)
	})
}

// Members reads an object as Object does, but neither looks for repeated keys nor limits
// their number. It is for text that the server wrote.
func (d *Decoder) Members(field func(key string) error) error {
	return d.sequence('{', '}', "an object", func() error {
		key, err := d.key()
		if err != nil {
			return err
		}
		return field(key)
	})
}

// key reads the key of an object's member and the colon after it.
func (d *Decoder) key() (string, error) {
	key, err := d.Text()
	if err == nil && !d.accept(':') {
		err = d.expected("':'")
	}
	return key, err
}

// Array reads an array. It calls item to read each element.
func (d *Decoder) Array(item func() error) error {
	return d.sequence('[', ']', "an array", item)
}

// sequence reads comma-separated items between two brackets. name describes the value in an
// error.
func (d *Decoder) sequence(opener, closer byte, name string, item func() error) error {
	if !d.accept(opener) {
		return d.expected(name)
	}
	if d.accept(closer) {
		return nil
	}
	for {
		if err := item(); err != nil {
			return err
		}
		if d.accept(closer) {
			return nil
		}
		if !d.accept(',') {
			return d.expectedCommaOr(closer)
		}
	}
}

// Null reads a null if one comes next, and reports whether it did.
func (d *Decoder) Null() bool { return d.acceptLiteral("null") }

// Count reads a whole number that is not negative and fits an int64.
func (d *Decoder) Count() (uint64, error) {
	d.peek()
	start := d.pos
	text, _ := d.number()
	n, err := strconv.ParseUint(string(text), 10, 63)
	if err != nil {
		d.pos = start
		return 0, d.expected("a whole number, 0 or more")
	}
	return n, nil
}

// number reads a number and returns its text. If no valid JSON number comes next, it consumes
// nothing and returns empty text.
func (d *Decoder) number() (text []byte, isFloat bool) {
	start := d.pos
	d.skipOneOf("-")
	first := d.pos
	digits := d.skipDigits()
	valid := digits == 1 || digits > 1 && d.data[first] != '0'
	if d.skipOneOf(".") {
		isFloat = true
		valid = valid && d.skipDigits() > 0
	}
	if d.skipOneOf("eE") {
		d.skipOneOf("+-")
		isFloat = true
		valid = valid && d.skipDigits() > 0
	}
	if !valid {
		d.pos = start
	}
	return d.data[start:d.pos], isFloat
}

// End refuses anything but white space after the value that was read.
func (d *Decoder) End() error {
	d.peek()
	if d.pos < len(d.data) {
		return d.expected("nothing after the JSON value")
	}
	return nil
}

// Errorf returns a bad_request error at the Decoder's current line and column.
func (d *Decoder) Errorf(format string, args ...any) error {
	return d.errorAt(d.pos, fault.BadRequest, format, args...)
}

func (d *Decoder) errorAt(pos int, code, format string, args ...any) error {
	before := d.data[:pos]
	line := bytes.Count(before, []byte("\n")) + 1
	column := utf8.RuneCount(before[bytes.LastIndexByte(before, '\n')+1:]) + 1
	return fault.At(code, line, column, format, args...)
}

func (d *Decoder) expected(what string) error {
	if d.pos == len(d.data) {
		return d.Errorf("expected %s, but the JSON ends here", what)
	}
	return d.Errorf("expected %s, but the JSON goes on with %.16q", what, d.data[d.pos:])
}

func (d *Decoder) expectedCommaOr(closer byte) error {
	return d.expected("',' or '" + string(closer) + "'")
}

// peek skips white space and returns the next byte, or 0 at the end.
func (d *Decoder) peek() byte {
	for ; d.pos < len(d.data); d.pos++ {
		if c := d.data[d.pos]; c != ' ' && c != '\n' && c != '\t' && c != '\r' {
			return c
		}
	}
	return 0
}

// accept consumes c if it is the next byte after white space, and reports whether it did.
func (d *Decoder) accept(c byte) bool {
	if d.peek() != c {
		return false
	}
	d.pos++
	return true
}

// acceptLiteral consumes a literal such as null if it comes next, and reports whether it did.
func (d *Decoder) acceptLiteral(literal string) bool {
	if d.peek() != literal[0] || !bytes.HasPrefix(d.data[d.pos:], []byte(literal)) {
		return false
	}
	d.pos += len(literal)
	return true
}

func (d *Decoder) skipOneOf(set string) bool {
	if d.pos == len(d.data) || strings.IndexByte(set, d.data[d.pos]) < 0 {
		return false
	}
	d.pos++
	return true
}

func (d *Decoder) skipDigits() int {
	start := d.pos
	for d.pos < len(d.data) && '0' <= d.data[d.pos] && d.data[d.pos] <= '9' {
		d.pos++
	}
	return d.pos - start
}
