package value

import (
	"encoding/binary"

	"github.com/ddbd/ddbd/internal/term"
)

// EntryTag returns the tag of the words that may refer to an entry. That of a
// functor, to which none does, is TagRef. ok is false for a malformed entry.
func EntryTag(entry []byte) (tag Tag, ok bool) {
	if len(entry) == 0 {
		return TagRef, false
	}
	switch entry[0] {
	case kindAtom:
		return TagAtom, true
	case kindFunctor, kindCompound:
		cells, ok := parseCompound(nil, append([]byte{kindCompound}, entry[1:]...))
		if entry[0] == kindFunctor {
			return TagRef, ok && len(cells) == 2
		}
		return TagCompound, ok
	}
	return TagBoxed, parseAtomic(entry, TagBoxed) != nil
}

// RewriteEntry appends a well-formed entry with each word inside it replaced.
func RewriteEntry(dst, entry []byte, replace func(Word) Word) []byte {
	switch entry[0] {
	case kindFunctor:
		name, size := binary.Uvarint(entry[1:])
		dst = binary.AppendUvarint(append(dst, kindFunctor), uint64(replace(Word(name))))
		return append(dst, entry[1+size:]...)
	case kindCompound:
		cells, _ := parseCompound(nil, entry)
		cells[0] = Functor(cells[0]).Name()
		for i, w := range cells {
			cells[i] = replace(w)
		}
		return appendCompound(dst, cells[0], cells[1:])
	}
	return append(dst, entry...)
}

// FunctorEntry returns the entry that must precede that of a compound, and nil for any other.
func FunctorEntry(entry []byte) []byte {
	cells, ok := parseCompound(nil, entry)
	if !ok {
		return nil
	}
	return appendFunctor(nil, Functor(cells[0]).Name(), len(cells)-1)
}

// AppendAtomEntry appends the entry of an atom.
func AppendAtomEntry(dst []byte, atom term.Atom) []byte { return appendAtom(dst, string(atom)) }
