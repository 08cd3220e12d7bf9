package reply

import (
	"bytes"
	"encoding/json"
	"fmt"
	"iter"
	"math/big"
	"strconv"

	"github.com/ddbd/ddbd/internal/apitypes"
)

// scanner reads JSON without recursion, and without the bounds that input to the server has.
// After its first error it reads nothing more.
type scanner struct {
	rest []byte
	err  error
}

func (s *scanner) fail(wanted string) {
	if s.err == nil {
		s.err, s.rest = fmt.Errorf("expected %s before %.20q", wanted, s.rest), nil
	}
}

// peek skips white space and returns the next byte, or 0 at the end.
func (s *scanner) peek() byte {
	for ; len(s.rest) > 0; s.rest = s.rest[1:] {
		if c := s.rest[0]; c > ' ' {
			return c
		}
	}
	return 0
}

func (s *scanner) take(c byte) bool {
	if s.peek() != c {
		return false
	}
	s.rest = s.rest[1:]
	return true
}

func (s *scanner) need(c byte) {
	if !s.take(c) {
		s.fail(strconv.QuoteRune(rune(c)))
	}
}

// more reports whether an open array or object has another element, and otherwise closes it.
func (s *scanner) more(closer byte, first bool) bool {
	if s.take(closer) {
		return false
	}
	if !first {
		s.need(',')
	}
	return s.err == nil
}

// items yields once for each element of an array, which the caller must read.
func (s *scanner) items() func(func() bool) {
	return func(yield func() bool) {
		s.need('[')
		for first := true; s.more(']', first) && yield(); {
			first = false
		}
	}
}

// members yields the keys of an object. The caller must read each value.
func (s *scanner) members() iter.Seq[string] {
	return func(yield func(string) bool) {
		s.need('{')
		for first := true; s.more('}', first) && yield(s.key()); {
			first = false
		}
	}
}

func (s *scanner) key() string {
	key := s.text()
	s.need(':')
	return key
}

// scalar returns a string with its quotes, a number or a word.
func (s *scanner) scalar() (token []byte) {
	end := 1
	if s.peek() == '"' {
		for ; end < len(s.rest) && s.rest[end] != '"'; end++ {
			if s.rest[end] == '\\' {
				end++
			}
		}
		end++
	} else {
		end = bytes.IndexAny(s.rest, ",:]} \t\r\n")
	}
	if end <= 0 || end > len(s.rest) {
		s.fail("a whole value")
		return nil
	}
	token, s.rest = s.rest[:end], s.rest[end:]
	return token
}

// skip returns the next value, unread.
func (s *scanner) skip() []byte {
	s.peek()
	start := s.rest
	for depth := 0; s.err == nil; {
		switch {
		case s.take('[') || s.take('{'):
			depth++
		case depth > 0 && (s.take(']') || s.take('}')):
			depth--
		case depth > 0 && (s.take(',') || s.take(':')):
		default:
			s.scalar()
		}
		if depth == 0 {
			break
		}
	}
	return start[:len(start)-len(s.rest)]
}

func (s *scanner) text() string {
	if s.peek() != '"' {
		s.fail("a string")
	}
	token := s.scalar()
	if token != nil && bytes.IndexByte(token, '\\') < 0 {
		return string(token[1 : len(token)-1])
	}
	var text string
	if json.Unmarshal(token, &text) != nil {
		s.fail("a valid string")
	}
	return text
}

func (s *scanner) texts() (texts []string) {
	for range s.items() {
		texts = append(texts, s.text())
	}
	return texts
}

func (s *scanner) number() any {
	text := s.scalar()
	if bytes.ContainsAny(text, ".eE") {
		if f, err := strconv.ParseFloat(string(text), 64); err == nil {
			return f
		}
	} else if n, err := strconv.ParseInt(string(text), 10, 64); err == nil {
		return n
	} else if n, ok := new(big.Int).SetString(string(text), 10); ok {
		return n
	}
	s.fail("a term")
	return nil
}

// openTerm is a list, or an object, whose end has not come yet.
type openTerm struct {
	isObject, begun bool
	key             string // of the member that is being read
	name            string // of the functor or the variable
	items           []any
}

func (t *openTerm) closer() byte {
	if t.isObject {
		return '}'
	}
	return ']'
}

func (t *openTerm) add(value any) {
	switch {
	case !t.isObject:
		t.items = append(t.items, value)
	case t.key == "args":
		t.items, _ = value.([]any)
	case t.key == "functor" || t.key == "var":
		t.name, _ = value.(string)
	}
}

func (t *openTerm) value() any {
	switch {
	case !t.isObject:
		return t.items
	case len(t.items) == 0:
		return apitypes.Var{Name: t.name}
	}
	return apitypes.Compound{Functor: t.name, Args: t.items}
}

// term reads what jsonterm.Write wrote.
func (s *scanner) term() any {
	var open []openTerm
	for s.err == nil {
		var value any // nil while it is open
		switch {
		case s.take('['):
			open = append(open, openTerm{items: []any{}})
		case s.take('{'):
			open = append(open, openTerm{isObject: true})
		case s.peek() == '"':
			value = s.text()
		default:
			value = s.number()
		}
		for ; len(open) > 0; open = open[:len(open)-1] {
			top := &open[len(open)-1]
			if top.begun {
				top.add(value)
			}
			if s.more(top.closer(), !top.begun) {
				if top.begun = true; top.isObject {
					top.key = s.key()
				}
				break
			}
			value = top.value()
		}
		if len(open) == 0 {
			return value
		}
	}
	return nil
}
