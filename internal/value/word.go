// Package value represents every term as one 64-bit word, so that rows of
// values are flat, pointer-free and compared with ==.
package value

import "math"

// Word is a tag in the low three bits and a payload above it. Within one Pool, which gives
// out the words of one query, two words are equal exactly when their terms are.
//
// Small integers, inline floats and dictionary ids are written to disk as they
// are, so their layout is part of the file format.
type Word uint64

// Tag says how to read the payload of a Word.
type Tag uint8

// The tags. TagRef and TagStruct hold addresses in one query's heap (package heap), and
// mean nothing outside it.
const (
	TagRef      Tag = iota // address of a heap cell
	TagInt                 // integer of 61 bits
	TagFloat               // float with an exponent of 8 bits
	TagAtom                // id of an atom
	TagBoxed               // id of an integer or float that does not fit a word
	TagCompound            // id of a hash-consed compound
	TagStruct              // address of a compound on the heap
	TagVar                 // number of a variable in a tabled call or answer
)

const (
	tagBits = 3
	idBits  = 35

	localBit Word = 1 << (tagBits + idBits) // the id belongs to a Pool, not to the dictionary
	openBit       = localBit << 1           // the compound contains a TagVar
)

// None is the zero Word, which represents no term.
const None Word = 0

// Nil and Cons are the atoms [] and '[|]'. They have no dictionary entry.
const (
	Nil  = 0<<tagBits | Word(TagAtom)
	Cons = 1<<tagBits | Word(TagAtom)
)

// FirstID and MaxID bound the ids that a Dictionary hands out.
const (
	FirstID = 2
	MaxID   = 1<<idBits - 1
)

// MinInt and MaxInt bound the integers that fit a word.
const (
	MinInt = -1 << 60
	MaxInt = 1<<60 - 1
)

// Make returns the word with the given tag and payload.
func Make(tag Tag, payload int) Word { return Word(payload)<<tagBits | Word(tag) }

// Int returns the word of n, which must lie between MinInt and MaxInt.
func Int(n int64) Word { return Word(n)<<tagBits | Word(TagInt) }

// FitsInt reports whether n lies between MinInt and MaxInt.
func FitsInt(n int64) bool { return n<<tagBits>>tagBits == n }

// Tag returns the tag of w.
func (w Word) Tag() Tag { return Tag(w & (1<<tagBits - 1)) }

// Payload returns the address or number in a TagRef, TagStruct or TagVar.
func (w Word) Payload() int { return int(w >> tagBits) }

// Int returns the value of a TagInt.
func (w Word) Int() int64 { return int64(w) >> tagBits }

// HasID reports whether w stands for an entry of a dictionary or Pool.
func (w Word) HasID() bool { return w.Tag()-TagAtom <= TagCompound-TagAtom }

// ID returns the id in a word that has one.
func (w Word) ID() uint64 { return uint64(w>>tagBits) & MaxID }

// Local reports whether w has a meaning only in the Pool that made it.
func (w Word) Local() bool { return w&localBit != 0 && w.HasID() }

// Open reports whether w is or contains a numbered variable.
func (w Word) Open() bool {
	return w.Tag() == TagVar || w.Tag() == TagCompound && w&openBit != 0
}

// An inline float keeps its sign and its 52 bits of mantissa, and narrows the
// exponent to 8 bits. That covers zero and about 1e-38 to 1e38.
const (
	mantissaBits = 52
	exponentBias = 896 << mantissaBits
	signBit      = 1 << 63
)

// inlineFloat returns the TagFloat word of f. It reports false if the exponent is out
// of range, and the float must be boxed.
func inlineFloat(f float64) (Word, bool) {
	bits := math.Float64bits(f)
	magnitude := bits &^ signBit
	if magnitude != 0 {
		magnitude -= exponentBias
		if exponent := magnitude >> mantissaBits; exponent == 0 || exponent > 0xff {
			return None, false
		}
	}
	return Word(bits&signBit|magnitude<<tagBits) | Word(TagFloat), true
}

// Float returns the value of a TagFloat.
func (w Word) Float() float64 {
	magnitude := uint64(w&^signBit) >> tagBits
	if magnitude != 0 {
		magnitude += exponentBias
	}
	return math.Float64frombits(uint64(w&signBit) | magnitude)
}

// Functor is the name and arity of a compound: the name's word in the low nameBits
// bits, and the arity above. Its top bit is always clear, so that package heap can use
// it as a flag.
type Functor uint64

const nameBits = 40

// ConsFunctor is the functor of a list cell.
const ConsFunctor = Functor(Cons) | 2<<nameBits

// NewFunctor returns name/arity. With arity 0 it equals the atom's word.
func NewFunctor(name Word, arity int) Functor { return Functor(name) | Functor(arity)<<nameBits }

// Name returns the functor's atom.
func (f Functor) Name() Word { return Word(f & (1<<nameBits - 1)) }

// Arity returns the functor's number of arguments.
func (f Functor) Arity() int { return int(f >> nameBits) }
