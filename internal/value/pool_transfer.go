package value

// This file carries terms from the Pool of one query to the Pool of another, as the table
// cache requires. Only local words need this. They stand for terms that are not in the
// database's dictionary, and mean nothing outside the Pool that made them.

import (
	"encoding/binary"

	"github.com/ddbd/ddbd/internal/term"
)

// Parcel describes local words so that another Pool, over the same or a later
// state of the dictionary, can make its own words for the same terms. It is
// immutable.
type Parcel struct {
	// parts lists each local word after the local words inside it.
	parts []part
	bytes int64
}

// part describes the term behind one local word.
type part struct {
	word   Word
	atomic term.Term // nil for a compound
	name   Word      // of a compound
	args   []Word    // of a compound
}

// Packer gathers the local words of a Pool into a Parcel.
type Packer struct {
	pool   *Pool
	packed map[Word]bool
	parcel Parcel
}

// NewPacker returns a Packer with an empty Parcel.
func (p *Pool) NewPacker() *Packer { return &Packer{pool: p, packed: map[Word]bool{}} }

// Add puts w, and the local words inside it, into the Parcel. It ignores a word that is
// not local.
func (k *Packer) Add(w Word) {
	const partBytes = 64
	if !w.Local() {
		return
	}
	for todo := []Word{w}; len(todo) > 0; {
		height := len(todo)
		w := todo[height-1]
		next := part{word: w}
		switch {
		case k.packed[w]:
			todo = todo[:height-1]
			continue
		case w.Tag() == TagCompound:
			f, args := k.pool.Parts(w)
			todo = k.appendUnpacked(todo, f.Name())
			todo = k.appendUnpacked(todo, args...)
			if len(todo) > height {
				continue // pack the subterms first, and then come back to w
			}
			next.name = f.Name()
			next.args = append([]Word(nil), args...)
			k.parcel.bytes += int64(partBytes + 8*len(args))
		default:
			next.atomic = k.pool.AtomicTerm(w)
			k.pool.entry, _ = appendAtomic(k.pool.entry[:0], next.atomic)
			k.parcel.bytes += int64(partBytes + len(k.pool.entry))
		}
		k.packed[w] = true
		k.parcel.parts = append(k.parcel.parts, next)
	}
}

func (k *Packer) appendUnpacked(todo []Word, words ...Word) []Word {
	for _, w := range words {
		if w.Local() && !k.packed[w] {
			todo = append(todo, w)
		}
	}
	return todo
}

// Parcel returns a Parcel of the words added so far.
func (k *Packer) Parcel() *Parcel { return &Parcel{k.parcel.parts, k.parcel.bytes} }

// Bytes estimates the memory that the Parcel holds.
func (c *Parcel) Bytes() int64 { return c.bytes }

// Unpack adds the Parcel's terms to p. It returns a function that translates a word of
// the Pool that packed the Parcel into the word of p for the same term.
func (p *Pool) Unpack(c *Parcel) func(Word) Word {
	own := make(map[Word]Word, len(c.parts))
	translate := func(w Word) Word {
		if w.Local() {
			return own[w]
		}
		return w
	}
	var args []Word
	for _, part := range c.parts {
		if part.atomic != nil {
			own[part.word] = p.Atomic(part.atomic)
			continue
		}
		args = args[:0]
		for _, arg := range part.args {
			args = append(args, translate(arg))
		}
		own[part.word] = p.Compound(NewFunctor(translate(part.name), len(args)), args)
	}
	return translate
}

// AppendKey appends an encoding of a row that identifies its terms in every Pool. It
// stops and reports false once key is longer than limit.
func (p *Pool) AppendKey(key []byte, row []Word, limit int) (_ []byte, ok bool) {
	for _, w := range row {
		switch {
		case len(key) > limit: // this also bounds the depth of the recursion
			return key, false
		case !w.Local():
			key = binary.AppendUvarint(append(key, 'w'), uint64(w))
		case w.Tag() == TagCompound:
			f, args := p.Parts(w)
			key = binary.AppendUvarint(append(key, kindCompound), uint64(len(args)))
			key, _ = p.AppendKey(key, []Word{f.Name()}, limit)
			key, _ = p.AppendKey(key, args, limit)
		default:
			p.entry, _ = appendAtomic(p.entry[:0], p.AtomicTerm(w))
			key = binary.AppendUvarint(append(key, 'e'), uint64(len(p.entry)))
			key = append(key, p.entry...)
		}
	}
	return key, len(key) <= limit
}
