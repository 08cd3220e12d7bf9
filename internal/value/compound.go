package value

import (
	"slices"

	"github.com/ddbd/ddbd/internal/grow"
	"github.com/ddbd/ddbd/internal/term"
)

// Compound returns the word of f(args...). Each distinct compound is kept once
// (hash-consing), so equal compounds get the same word. The arguments must be words of this
// Pool or numbered variables. Compound does not retain args.
func (p *Pool) Compound(f Functor, args []Word) Word {
	if 2*p.used >= len(p.slots) {
		p.grow()
	}
	hash := uint32(Mix(HashRow(args)^uint64(f)) >> 32)
	mask := uint32(len(p.slots) - 1)
	i := hash & mask
	for ; p.slots[i].word != None; i = (i + 1) & mask {
		if s := p.slots[i]; s.hash == hash && p.cells[s.offset] == Word(f) &&
			slices.Equal(p.cells[s.offset+1:][:len(args)], args) {
			return s.word
		}
	}
	p.cells = grow.Room(p.meter, p.cells, 1+len(args))
	w := p.newCompoundWord(f, args)
	p.slots[i] = slot{w, hash, uint32(len(p.cells))}
	p.cells = append(append(p.cells, Word(f)), args...)
	p.used++
	p.hasLocals = p.hasLocals || w.Local()
	return w
}

// newCompoundWord returns the word for a compound that is about to be appended to
// p.cells: the dictionary's word if it has the compound, and otherwise a local word, which
// is valid only with this Pool.
func (p *Pool) newCompoundWord(f Functor, args []Word) Word {
	local := Make(TagCompound, len(p.cells)) | localBit
	if slices.ContainsFunc(args, Word.Open) {
		return local | openBit
	}
	// The dictionary holds every part of each of its compounds, so a compound with a local
	// part cannot be in it and needs no lookup.
	if f.Name().Local() || slices.ContainsFunc(args, Word.Local) || !p.isStored(f) {
		return local
	}
	p.entry = appendCompound(p.entry[:0], f.Name(), args)
	if w := p.find(TagCompound); w != None {
		return w
	}
	return local
}

// isStored reports whether the dictionary has any compound with the functor f.
func (p *Pool) isStored(f Functor) bool {
	stored, known := p.stored[f]
	if !known {
		p.entry = appendFunctor(p.entry[:0], f.Name(), f.Arity())
		stored = p.find(TagCompound) != None
		if p.stored == nil {
			p.stored = map[Functor]bool{}
		}
		p.stored[f] = stored
	}
	return stored
}

// grow doubles the hash table of compounds.
func (p *Pool) grow() {
	const minCheckedSlots = 1 << 12
	old := p.slots
	if p.meter != nil && len(old) >= minCheckedSlots {
		p.meter.Reserve(int64(16 * len(old)))
	}
	p.slots = make([]slot, max(16, 2*len(old)))
	mask := uint32(len(p.slots) - 1)
	for _, s := range old {
		if s.word == None {
			continue
		}
		i := s.hash & mask
		for p.slots[i].word != None {
			i = (i + 1) & mask
		}
		p.slots[i] = s
	}
}

// Parts returns the functor and arguments of a TagCompound. The slice stays
// valid and must not be changed.
func (p *Pool) Parts(w Word) (Functor, []Word) {
	offset := int(w.ID())
	if w&localBit == 0 {
		offset = p.load(w)
	}
	f := Functor(p.cells[offset])
	return f, p.cells[offset+1:][:f.Arity():f.Arity()]
}

// load returns the offset in p.cells of a dictionary compound, reading it from the
// dictionary on first use.
func (p *Pool) load(w Word) int {
	offset, ok := p.offsets[w]
	if ok {
		return offset
	}
	offset = len(p.cells)
	p.cells, ok = parseCompound(p.cells, p.read(w))
	if !ok {
		abortMalformed(w)
	}
	if p.offsets == nil {
		p.offsets = map[Word]int{}
	}
	p.offsets[w] = offset
	return offset
}

// Intern returns the word of a ground term.
func (p *Pool) Intern(t term.Term) Word {
	return term.Fold(t, p.Atomic, func(c *term.Compound, args []Word) Word {
		p.spend(len(args))
		return p.Compound(NewFunctor(p.Atomic(c.Name), len(args)), args)
	})
}
