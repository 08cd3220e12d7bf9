package value

import (
	"encoding/binary"

	"github.com/ddbd/ddbd/internal/term"
)

// EntryTag returns the tag of the words that may refer to a dictionary entry. No word
// refers to a functor's entry, for which it returns TagRef. ok is false if the entry is
// malformed.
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

// RewriteEntry appends to dst a copy of entry in which each word w is replaced by
// replace(w). The entry must be well formed.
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

// FunctorEntry returns the functor entry that the dictionary must hold before the given
// entry of a compound. It returns nil for any other kind of entry.
func FunctorEntry(entry []byte) []byte {
	cells, ok := parseCompound(nil, entry)
	if !ok {
		return nil
	}
	return appendFunctor(nil, Functor(cells[0]).Name(), len(cells)-1)
}

// AtomOfEntry returns the atom of an entry that AppendAtomEntry made.
func AtomOfEntry(entry []byte) term.Atom { return term.Atom(entry[1:]) }

// AppendAtomEntry appends the entry of an atom.
func AppendAtomEntry(dst []byte, atom term.Atom) []byte { return appendAtom(dst, string(atom)) }
