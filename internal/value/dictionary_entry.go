package value

import (
	"encoding/binary"
	"math"
	"math/big"

	"github.com/ddbd/ddbd/internal/term"
)

// Dictionary gives permanent ids to the values that do not fit in a word. An entry is
// the encoding of one value, which the Dictionary treats as opaque bytes. An id always
// refers to the same entry.
type Dictionary interface {
	// Find returns the id of an entry. It does not keep the slice.
	Find(entry []byte) (id uint64, found bool, err error)
	// Entry returns the entry of an id, valid until the next call.
	Entry(id uint64) ([]byte, error)
}

// The first byte of an entry gives its kind. This is part of the file format.
const (
	kindAtom     = 'a' // then UTF-8
	kindPositive = '+' // then the big-endian magnitude
	kindNegative = '-' // then the big-endian magnitude
	kindFloat    = 'f' // then the IEEE 754 bits, big-endian
	kindCompound = 'c' // then the words of the name and of each argument, as uvarints
	// The dictionary gains an entry for a functor before the first compound with that
	// functor, so one failed lookup rules out all such compounds. No word refers to a
	// functor's entry.
	kindFunctor = '/' // then the word of the name and the arity, as uvarints
)

func appendAtom(entry []byte, text string) []byte {
	return append(append(entry, kindAtom), text...)
}

func appendBig(entry []byte, n *big.Int) []byte {
	if n.Sign() < 0 {
		return append(append(entry, kindNegative), n.Bytes()...)
	}
	return append(append(entry, kindPositive), n.Bytes()...)
}

func appendFloat(entry []byte, f float64) []byte {
	return binary.BigEndian.AppendUint64(append(entry, kindFloat), math.Float64bits(f))
}

func appendFunctor(entry []byte, name Word, arity int) []byte {
	entry = binary.AppendUvarint(append(entry, kindFunctor), uint64(name))
	return binary.AppendUvarint(entry, uint64(arity))
}

func appendCompound(entry []byte, name Word, args []Word) []byte {
	entry = binary.AppendUvarint(append(entry, kindCompound), uint64(name))
	for _, arg := range args {
		entry = binary.AppendUvarint(entry, uint64(arg))
	}
	return entry
}

// immediate returns the word of an atomic term that needs no dictionary entry. It
// reports false for any other term.
func immediate(t term.Term) (Word, bool) {
	switch t := t.(type) {
	case term.Int:
		return Int(int64(t)), FitsInt(int64(t))
	case term.Float:
		return inlineFloat(float64(t))
	case term.Atom:
		if t == term.Nil {
			return Nil, true
		}
		return Cons, t == term.Cons
	}
	return None, false
}

// appendAtomic appends the entry of an atomic term that is not immediate.
func appendAtomic(entry []byte, t term.Term) ([]byte, Tag) {
	switch t := t.(type) {
	case term.Atom:
		return appendAtom(entry, string(t)), TagAtom
	case term.Int:
		return appendBig(entry, big.NewInt(int64(t))), TagBoxed
	case term.Big:
		return appendBig(entry, t.Int), TagBoxed
	case term.Float:
		return appendFloat(entry, float64(t)), TagBoxed
	}
	panic("value: the term is not atomic")
}

// parseAtomic is the inverse of appendAtomic. It returns nil for a malformed entry.
func parseAtomic(entry []byte, tag Tag) term.Term {
	if len(entry) == 0 || (entry[0] == kindAtom) != (tag == TagAtom) {
		return nil
	}
	kind, body := entry[0], entry[1:]
	switch {
	case kind == kindAtom:
		return term.Atom(body)
	case kind == kindPositive:
		return term.Integer(new(big.Int).SetBytes(body))
	case kind == kindNegative:
		n := new(big.Int).SetBytes(body)
		return term.Integer(n.Neg(n))
	case kind == kindFloat && len(body) == 8:
		return term.Float(math.Float64frombits(binary.BigEndian.Uint64(body)))
	}
	return nil
}

// parseCompound appends the functor and the arguments of a compound's entry to cells.
// It reports false if the entry is malformed or of another kind.
func parseCompound(cells []Word, entry []byte) ([]Word, bool) {
	if len(entry) == 0 || entry[0] != kindCompound {
		return cells, false
	}
	start := len(cells)
	for entry = entry[1:]; len(entry) > 0; {
		w, size := binary.Uvarint(entry)
		if size <= 0 {
			return cells, false
		}
		cells = append(cells, Word(w))
		entry = entry[size:]
	}
	arity := len(cells) - start - 1
	if arity < 1 {
		return cells, false
	}
	cells[start] = Word(NewFunctor(cells[start], arity))
	return cells, true
}

// Encoder turns ground terms into the words of a dictionary.
type Encoder struct {
	// Resolve returns the id of an entry, and may add it. It must not keep the slice.
	Resolve func(entry []byte) (id uint64, found bool, err error)

	entry []byte // scratch
	err   error  // the first error from Resolve in the current Encode
}

// Encode returns the word of a ground term, or None if Resolve did not find a part of it.
func (e *Encoder) Encode(t term.Term) (Word, error) {
	e.err = nil
	w := term.Fold(t, e.atomic, e.compound)
	return w, e.err
}

func (e *Encoder) atomic(t term.Term) Word {
	if w, ok := immediate(t); ok {
		return w
	}
	var tag Tag
	e.entry, tag = appendAtomic(e.entry[:0], t)
	return e.resolve(tag)
}

func (e *Encoder) compound(c *term.Compound, args []Word) Word {
	name := e.atomic(c.Name)
	for _, arg := range args {
		if arg == None || name == None {
			return None
		}
	}
	e.entry = appendFunctor(e.entry[:0], name, len(args))
	if e.resolve(TagCompound) == None {
		return None
	}
	e.entry = appendCompound(e.entry[:0], name, args)
	return e.resolve(TagCompound)
}

// resolve returns the word for e.entry, or None if it was not found or Resolve has
// failed.
func (e *Encoder) resolve(tag Tag) Word {
	if e.err != nil {
		return None
	}
	id, found, err := e.Resolve(e.entry)
	e.err = err
	if err != nil || !found {
		return None
	}
	return Make(tag, int(id))
}
