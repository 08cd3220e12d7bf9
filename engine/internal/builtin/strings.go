package builtin

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/ddbd/ddbd/engine/internal/machine"
	"github.com/ddbd/ddbd/internal/exception"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/value"
)

// stringPredicates holds SWI-Prolog's predicates on strings. A string is an atom here, so several are
// other names for a predicate on atoms.
var stringPredicates = machine.Builtins{
	name("string_concat", 3):   atomConcat,
	name("sub_string", 5):      subAtom,
	name("string_length", 2):   acceptingList(atomLength),
	name("string_chars", 2):    acceptingList(chars.ofAtom),
	name("string_codes", 2):    acceptingList(codes.ofAtom),
	name("string_upper", 2):    acceptingList(changingCase(strings.ToUpper)),
	name("string_lower", 2):    acceptingList(changingCase(strings.ToLower)),
	name("string_code", 3):     stringCode,
	name("atom_string", 2):     sameText,
	name("string_to_atom", 2):  sameText,
	name("text_to_string", 2):  sameText,
	name("number_string", 2):   numberString,
	name("term_to_atom", 2):    termToAtom,
	name("term_string", 2):     termToAtom,
	name("split_string", 4):    splitString,
	name("normalize_space", 2): writingTo(normalizeSpace),
	name("unicode_nfc", 2):     unicodeNFC,
}

// anyText returns the text of an atom, a number, or a list of characters or codes.
func anyText(m *machine.Machine, w value.Word) (string, error) {
	switch {
	case isAtomic(w):
		return atomicText(m, w)
	case isCons(m, w):
		return listText(m, w)
	}
	return "", typeError(m, "text", w)
}

// anyTexts is anyText for each of some arguments.
func anyTexts(m *machine.Machine, args []value.Word) (texts []string, err error) {
	texts = make([]string, len(args))
	for i, w := range args {
		texts[i], err = anyText(m, w)
		if err != nil {
			return nil, err
		}
	}
	return texts, nil
}

func isCons(m *machine.Machine, w value.Word) bool {
	return heap.IsCompound(w) && m.Functor(w) == value.ConsFunctor
}

// acceptingList returns a predicate of two arguments whose first may also be a list of characters or codes.
func acceptingList(onAtom machine.Builtin) machine.Builtin {
	return func(m *machine.Machine, args []value.Word) (bool, error) {
		if !heap.IsCompound(args[0]) {
			return onAtom(m, args)
		}
		text, err := anyText(m, args[0])
		if err != nil {
			return false, err
		}
		return onAtom(m, []value.Word{newAtom(m, text), args[1]})
	}
}

// stringCode is string_code(+Index, +Text, -Code). Index counts from 1.
func stringCode(m *machine.Machine, args []value.Word) (bool, error) {
	index, err := natural(m, args[0])
	if err != nil {
		return false, err
	}
	c, err := charactersOf(m, args[1])
	if err != nil || index < 1 || index > c.length() {
		return false, err
	}
	r, _ := utf8.DecodeRuneInString(c.text[c.offset(index-1):])
	return m.Unify(args[2], codes.word(m, r)), nil
}

// sameText holds if its two arguments have the same text. It makes an unbound one an atom.
func sameText(m *machine.Machine, args []value.Word) (bool, error) {
	given, other := args[0], args[1]
	if heap.IsVar(given) {
		given, other = other, given
	}
	text, err := anyText(m, given)
	return err == nil && unifyText(m, other, text), err
}

// numberString is number_string(?Number, ?Text). It fails if Text is not a number.
func numberString(m *machine.Machine, args []value.Word) (bool, error) {
	if heap.IsVar(args[1]) {
		if !heap.IsNumber(args[0]) {
			return false, typeError(m, "number", args[0])
		}
		return sameText(m, args)
	}
	text, err := anyText(m, args[1])
	if err != nil {
		return false, err
	}
	number, err := readNumber(m, strings.TrimSpace(text))
	return number != value.None && m.Unify(args[0], number), err
}

// termToAtom is term_to_atom(?Term, ?Text). It reads Text if that is bound, and otherwise writes Term.
func termToAtom(m *machine.Machine, args []value.Word) (bool, error) {
	if heap.IsVar(args[1]) {
		return unifyText(m, args[1], string(appendTerm(m, nil, syntax.Style{Quoted: true}, args[0]))), nil
	}
	text, err := anyText(m, args[1])
	if err != nil {
		return false, err
	}
	const bytesPerUnitOfSize = 64
	var held int64
	reserve(m, len(text), 2)
	read, err := syntax.Spender(func(size int) {
		held += int64(size) * bytesPerUnitOfSize
		m.Meter.SpendHolding(size, held)
	}).ReadTerm(text)
	if err == nil {
		return m.Unify(args[0], m.Import(read.Term)), nil
	}
	if fault.From(err).Code != fault.Syntax {
		fault.Abort(err) // a limit
	}
	return false, exception.Syntax("illegal_term").Explained(syntax.Brief(m.Term(args[1])) + " is not a term: " + err.Error())
}

// splitString is split_string(+Text, +Separators, +Padding, -Parts). Padding is skipped before the end
// of a part is sought, so a run of separators that are also padding counts as one.
func splitString(m *machine.Machine, args []value.Word) (bool, error) {
	texts, err := anyTexts(m, args[:3])
	if err != nil {
		return false, err
	}
	isIn := func(set string) func(rune) bool {
		return func(r rune) bool {
			m.Meter.Spend(1 + len(set)/16)
			return strings.ContainsRune(set, r)
		}
	}
	isSeparator, isPadding := isIn(texts[1]), isIn(texts[2])
	var parts textList
	rest := strings.TrimRightFunc(texts[0], isPadding)
	for {
		rest = strings.TrimLeftFunc(rest, isPadding)
		end := strings.IndexFunc(rest, isSeparator)
		if end < 0 {
			parts.add(m, rest)
			return m.Unify(args[3], m.List(parts, value.Nil)), nil
		}
		parts.add(m, strings.TrimRightFunc(rest[:end], isPadding))
		_, size := utf8.DecodeRuneInString(rest[end:])
		rest = rest[end+size:]
	}
}

// textList collects the elements of a list of atoms.
type textList []value.Word

func (l *textList) add(m *machine.Machine, text string) {
	m.Meter.SpendHolding(1, int64(cap(*l))*(wordBytes+cellBytes))
	*l = append(*l, newAtom(m, text))
}

// normalizeSpace gives the text of normalize_space(+Output, +Text).
func normalizeSpace(m *machine.Machine, args []value.Word) (string, error) {
	text, err := anyText(m, args[0])
	reserve(m, len(text), 2)
	var out strings.Builder
	for word := range strings.FieldsFuncSeq(text, unicode.IsSpace) {
		m.Meter.Tick()
		if out.Len() > 0 {
			out.WriteByte(' ')
		}
		out.WriteString(word)
	}
	return out.String(), err
}

func unicodeNFC(m *machine.Machine, args []value.Word) (bool, error) {
	const maxExpansion = 3 // by the Unicode standard
	text, err := anyText(m, args[0])
	reserve(m, len(text), maxExpansion)
	return err == nil && unifyText(m, args[1], norm.NFC.String(text)), err
}
