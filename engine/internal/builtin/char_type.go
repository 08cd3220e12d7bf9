package builtin

import (
	"maps"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/ddbd/ddbd/engine/internal/machine"
	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
)

var characterTypes = machine.Builtins{
	name("char_type", 2): chars.classify,
	name("code_type", 2): codes.classify,
}

// charType is a type of char_type/2.
type charType struct {
	has func(rune) bool
	// A type with an argument has one of these: the argument is a number, or another character.
	weight  func(rune) int
	partner func(rune) rune
}

var charTypes = map[term.Indicator]charType{
	name("alpha", 0):       {has: isAlpha},
	name("alnum", 0):       {has: isAlnum},
	name("csym", 0):        {has: func(r rune) bool { return r == '_' || isAlnum(r) }},
	name("csymf", 0):       {has: func(r rune) bool { return r == '_' || isAlpha(r) }},
	name("ascii", 0):       {has: func(r rune) bool { return r <= unicode.MaxASCII }},
	name("digit", 0):       {has: isDigit},
	name("space", 0):       {has: isSpace},
	name("white", 0):       {has: oneOf(" \t")},
	name("cntrl", 0):       {has: func(r rune) bool { return unicode.In(r, unicode.Cc, unicode.Zl, unicode.Zp) }},
	name("graph", 0):       {has: isGraph},
	name("print", 0):       {has: unicode.IsGraphic},
	name("punct", 0):       {has: func(r rune) bool { return isGraph(r) && !isAlnum(r) }},
	name("upper", 0):       {has: unicode.IsUpper},
	name("lower", 0):       {has: isLower},
	name("end_of_line", 0): {has: oneOf("\n\v\f\r")},
	name("newline", 0):     {has: oneOf("\n")},
	name("period", 0):      {has: oneOf(".?!")},
	name("quote", 0):       {has: oneOf("'\"`")},
	name("paren", 0):       {has: oneOf("()[]{}")},
	name("digit", 1):       {has: isDigit, weight: digitWeight},
	name("xdigit", 1):      {has: oneOf("0123456789abcdefABCDEF"), weight: digitWeight},
	name("upper", 1):       {has: func(r rune) bool { return unicode.ToLower(r) != r }, partner: unicode.ToLower},
	name("lower", 1):       {has: func(r rune) bool { return unicode.ToUpper(r) != r }, partner: unicode.ToUpper},
	name("to_lower", 1):    {has: utf8.ValidRune, partner: unicode.ToLower},
	name("to_upper", 1):    {has: utf8.ValidRune, partner: unicode.ToUpper},
}

var charTypeNames = slices.SortedFunc(maps.Keys(charTypes), term.Indicator.Compare)

func oneOf(set string) func(rune) bool {
	return func(r rune) bool { return strings.ContainsRune(set, r) }
}

func isDigit(r rune) bool { return '0' <= r && r <= '9' }
func isAlpha(r rune) bool { return isAlnum(r) && !isDigit(r) }
func isLower(r rune) bool { return unicode.In(r, unicode.Ll, unicode.Other_Lowercase) }
func isGraph(r rune) bool { return unicode.IsGraphic(r) && !isSpace(r) }

func isAlnum(r rune) bool {
	return unicode.In(r, unicode.L, unicode.Nd, unicode.Nl, unicode.Other_Alphabetic)
}

// isSpace leaves out the spaces that do not break a line, as C's iswspace does.
func isSpace(r rune) bool {
	return unicode.IsSpace(r) && !strings.ContainsRune("\u0085\u00a0\u2007\u202f", r)
}

func digitWeight(r rune) int {
	weight, _ := strconv.ParseInt(string(r), 16, 0)
	return int(weight)
}

// classify is char_type(?Char, ?Type) or code_type(?Code, ?Type). Either accepts a character in both forms.
func (s charEncoding) classify(m *machine.Machine, args []value.Word) (bool, error) {
	char, given := args[0], args[1]
	names := charTypeNames
	if !heap.IsVar(given) || heap.IsVar(char) {
		var indicator term.Indicator
		if heap.IsCompound(given) {
			indicator = m.Pool.Indicator(m.Functor(given))
		} else if isAtom(given) {
			indicator = m.Pool.Indicator(value.Functor(given))
		}
		if charTypes[indicator].has == nil {
			return false, typeError(m, "char_type", given)
		}
		names = []term.Indicator{indicator}
	}
	if heap.IsVar(char) {
		return enumerate(m, 0, unicode.MaxRune, func(code int) (bool, error) {
			m.Meter.Tick()
			return utf8.ValidRune(rune(code)) && s.unifyType(m, rune(code), names[0], given) && m.Unify(char, s.word(m, rune(code))), nil
		})
	}
	read := readChar
	if m.Context.IsInteger(char) {
		read = readCode
	}
	r, err := read(m, char)
	if err != nil {
		return false, err
	}
	return enumerate(m, 0, len(names)-1, func(i int) (bool, error) { return s.unifyType(m, r, names[i], given), nil })
}

// unifyType reports whether a character has the named type, and unifies that type with given.
func (s charEncoding) unifyType(m *machine.Machine, r rune, typeName term.Indicator, given value.Word) bool {
	switch t := charTypes[typeName]; {
	case !t.has(r):
		return false
	case t.weight != nil:
		return m.Unify(given, m.Make(string(typeName.Name), integer(t.weight(r))))
	case t.partner != nil:
		return m.Unify(given, m.Make(string(typeName.Name), s.word(m, t.partner(r))))
	}
	return m.Unify(given, m.Pool.Atom(string(typeName.Name)))
}
