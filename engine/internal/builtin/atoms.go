package builtin

import (
	"strings"
	"unicode"

	"github.com/ddbd/ddbd/engine/internal/machine"
	"github.com/ddbd/ddbd/internal/exception"
	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/value"
)

var atoms = machine.Builtins{
	name("atom_length", 2):        atomLength,
	name("atom_chars", 2):         chars.ofAtom,
	name("atom_codes", 2):         codes.ofAtom,
	name("number_chars", 2):       chars.ofNumber,
	name("number_codes", 2):       codes.ofNumber,
	name("char_code", 2):          charCode,
	name("atom_number", 2):        atomNumber,
	name("upcase_atom", 2):        changingCase(strings.ToUpper),
	name("downcase_atom", 2):      changingCase(strings.ToLower),
	name("atomic_list_concat", 2): concatenate,
	name("atomic_list_concat", 3): joinOrSplit,
}

func atomLength(m *machine.Machine, args []value.Word) (bool, error) {
	text, err := charactersOf(m, args[0])
	if err == nil && !heap.IsVar(args[1]) {
		_, err = natural(m, args[1])
	}
	return err == nil && m.Unify(args[1], integer(text.length())), err
}

// ofAtom is atom_chars/2 or atom_codes/2.
func (s charEncoding) ofAtom(m *machine.Machine, args []value.Word) (bool, error) {
	if heap.IsVar(args[0]) || isAtomic(args[0]) && isQuotedText(args[1]) {
		text, err := listText(m, args[1])
		return err == nil && unifyText(m, args[0], text), err
	}
	text, err := atomicText(m, args[0])
	return err == nil && m.Unify(args[1], s.list(m, text)), err
}

// ofNumber is number_chars/2 or number_codes/2.
func (s charEncoding) ofNumber(m *machine.Machine, args []value.Word) (bool, error) {
	number, list := args[0], args[1]
	if !heap.IsVar(number) && !heap.IsNumber(number) {
		return false, typeError(m, "number", number)
	}
	if !heap.IsVar(number) && !m.Ground(list) {
		text, _ := atomicText(m, number)
		return m.Unify(list, s.list(m, text)), nil
	}
	text, err := listText(m, list)
	if err != nil {
		return false, err
	}
	read, err := readNumber(m, strings.TrimLeftFunc(text, unicode.IsSpace))
	if err == nil && read == value.None {
		err = exception.Syntax("illegal_number")
	}
	return err == nil && m.Unify(number, read), err
}

func charCode(m *machine.Machine, args []value.Word) (bool, error) {
	if heap.IsVar(args[0]) {
		r, err := readCode(m, args[1])
		return err == nil && m.Unify(args[0], chars.word(m, r)), err
	}
	r, err := readChar(m, args[0])
	if err == nil && !heap.IsVar(args[1]) {
		_, err = readCode(m, args[1])
	}
	return err == nil && m.Unify(args[1], codes.word(m, r)), err
}

func atomNumber(m *machine.Machine, args []value.Word) (bool, error) {
	atom, number := args[0], args[1]
	switch {
	case isAtom(atom):
		read, err := readNumber(m, m.Pool.Text(atom))
		return read != value.None && m.Unify(number, read), err
	case !heap.IsVar(atom):
		return false, typeError(m, "atom", atom)
	case !heap.IsNumber(number):
		return false, typeError(m, "number", number)
	}
	text, _ := atomicText(m, args[1])
	return unifyText(m, args[0], text), nil
}

// changingCase returns the built-in that applies change to the text of its first argument.
func changingCase(change func(string) string) machine.Builtin {
	return func(m *machine.Machine, args []value.Word) (bool, error) {
		text, err := atomicText(m, args[0])
		reserve(m, len(text), 2)
		return err == nil && unifyText(m, args[1], change(text)), err
	}
}

// concatenate is atomic_list_concat(+List, ?Atom).
func concatenate(m *machine.Machine, args []value.Word) (bool, error) {
	return join(m, args[0], "", args[1])
}

// joinOrSplit is atomic_list_concat(?List, +Separator, ?Atom). It splits Atom if Atom is bound and
// List is not ground, and otherwise joins List.
func joinOrSplit(m *machine.Machine, args []value.Word) (bool, error) {
	separator, err := atomicText(m, args[1])
	switch {
	case err != nil:
		return false, err
	case m.Ground(args[0]) || heap.IsVar(args[2]):
		return join(m, args[0], separator, args[2])
	case separator == "":
		return false, exception.Domain("non_empty_atom", m.Term(args[1]))
	}
	text, err := atomicText(m, args[2])
	if err != nil {
		return false, err
	}
	m.Meter.Spend(len(text))
	reserve(m, strings.Count(text, separator)+1, wordBytes+cellBytes)
	var parts []value.Word
	for part := range strings.SplitSeq(text, separator) {
		m.Meter.Tick()
		parts = append(parts, newAtom(m, part))
	}
	return m.Unify(args[0], m.List(parts, value.Nil)), nil
}

// join unifies result with the texts of a list's elements, joined by separator.
func join(m *machine.Machine, list value.Word, separator string, result value.Word) (bool, error) {
	items, err := properList(m, list)
	if err != nil {
		return false, err
	}
	texts := make([]string, len(items))
	size := 0
	for i, item := range items {
		if !isAtomic(item) {
			return false, typeError(m, "atomic", item)
		}
		texts[i], _ = atomicText(m, item)
		size += len(texts[i]) + len(separator)
		m.Meter.SpendHolding(1+len(texts[i])+len(separator), int64(size))
	}
	return unifyText(m, result, strings.Join(texts, separator)), nil
}
