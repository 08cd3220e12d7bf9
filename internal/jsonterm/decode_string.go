package jsonterm

import (
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"
)

// Text reads a string. It refuses invalid UTF-8 and unpaired surrogates.
func (d *Decoder) Text() (string, error) {
	if !d.accept('"') {
		return "", d.expected("a string in double quotes")
	}
	var text []byte // stays nil until the first escape
	for start := d.pos; d.pos < len(d.data); {
		switch c := d.data[d.pos]; {
		case c == '"':
			rest := d.data[start:d.pos]
			d.pos++
			if text == nil {
				return string(rest), nil
			}
			return string(append(text, rest...)), nil
		case c == '\\':
			text = append(text, d.data[start:d.pos]...)
			r, err := d.escape()
			if err != nil {
				return "", err
			}
			text = utf8.AppendRune(text, r)
			start = d.pos
		case c < ' ':
			return "", d.Errorf(`a string holds the control character %q; write it as \u%04x`, c, c)
		case c < utf8.RuneSelf:
			d.pos++
		default:
			_, size := utf8.DecodeRune(d.data[d.pos:])
			if size == 1 {
				return "", d.Errorf("the text is not valid UTF-8")
			}
			d.pos += size
		}
	}
	return "", d.expected(`the closing '"'`)
}

// escape reads the escape at the current backslash. A surrogate pair counts as one escape.
func (d *Decoder) escape() (rune, error) {
	rest := d.data[d.pos:]
	if len(rest) > 1 {
		if at := strings.IndexByte(escapeLetters, rest[1]); at >= 0 {
			d.pos += 2
			return rune(escaped[at]), nil
		}
	}
	r, ok := codeUnit(rest)
	if !ok {
		return 0, d.Errorf(`unknown escape in a string; a backslash is written \\`)
	}
	if utf16.IsSurrogate(r) {
		low, _ := codeUnit(rest[codeUnitLength:])
		r = utf16.DecodeRune(r, low)
		if r == utf8.RuneError {
			return 0, d.Errorf("%s is half of a surrogate pair, which UTF-8 cannot hold", rest[:codeUnitLength])
		}
		d.pos += codeUnitLength
	}
	d.pos += codeUnitLength
	return r, nil
}

const codeUnitLength = len(`\u0000`)

// codeUnit decodes the \uXXXX escape that b starts with.
func codeUnit(b []byte) (rune, bool) {
	if len(b) < codeUnitLength || b[0] != '\\' || b[1] != 'u' {
		return 0, false
	}
	n, err := strconv.ParseUint(string(b[2:codeUnitLength]), 16, 16)
	return rune(n), err == nil
}
