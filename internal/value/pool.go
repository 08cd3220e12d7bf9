package value

import (
	"math/big"
	"slices"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/term"
)

// Pool gives one query a word for every term. A term in the dictionary has the
// dictionary's word. Any other gets a local word, which dies with the Pool, so
// what only a query mentions is stored nowhere.
//
// A Pool is for one goroutine. It reports a dictionary's errors by fault.Abort.
type Pool struct {
	dictionary Dictionary

	words   map[string]Word    // entry of an atomic term to its word
	atomics map[Word]term.Term // the reverse
	// cells holds each compound as its functor followed by its arguments. The id
	// of a local compound is its offset.
	cells   []Word
	offsets map[Word]int // of the dictionary's compounds in cells
	slots   []slot       // hash set over the compounds that Compound has returned
	used    int
	stored  map[Functor]bool // whether the dictionary has compounds of a functor

	entry       []byte
	atomicBytes int64
	hasLocals   bool
}

type slot struct {
	word   Word
	hash   uint32
	offset uint32
}

// NewPool returns an empty Pool over a dictionary.
func NewPool(dictionary Dictionary) *Pool { return &Pool{dictionary: dictionary} }

// Bytes estimates the memory that the Pool holds.
func (p *Pool) Bytes() int64 {
	return p.atomicBytes + int64(8*cap(p.cells)+16*len(p.slots)+32*len(p.offsets))
}

// HasLocals reports whether the Pool has made a local word.
func (p *Pool) HasLocals() bool { return p.hasLocals }

// Atom returns the word of an atom.
func (p *Pool) Atom(text string) Word { return p.Atomic(term.Atom(text)) }

// Int returns the word of an integer.
func (p *Pool) Int(n int64) Word {
	if FitsInt(n) {
		return Int(n)
	}
	return p.Atomic(term.Int(n))
}

// Big returns the word of an integer of any size. It may keep n.
func (p *Pool) Big(n *big.Int) Word { return p.Atomic(term.Integer(n)) }

// Float returns the word of a finite float.
func (p *Pool) Float(f float64) Word {
	if w, ok := inlineFloat(f); ok {
		return w
	}
	return p.Atomic(term.Float(f))
}

// Atomic returns the word of an atom or a number.
func (p *Pool) Atomic(t term.Term) Word {
	if w, ok := immediate(t); ok {
		return w
	}
	var tag Tag
	p.entry, tag = appendAtomic(p.entry[:0], t)
	if w, ok := p.words[string(p.entry)]; ok {
		return w
	}
	w := p.find(tag)
	if w == None {
		w, p.hasLocals = Make(tag, len(p.words))|localBit, true
	}
	if p.words == nil {
		p.words = map[string]Word{}
	}
	p.words[string(p.entry)] = w
	p.remember(w, t, 2*len(p.entry))
	return w
}

// find looks p.entry up in the dictionary.
func (p *Pool) find(tag Tag) Word {
	id, found, err := p.dictionary.Find(p.entry)
	if err != nil {
		fault.Abort(err)
	}
	if !found {
		return None
	}
	return Make(tag, int(id))
}

func (p *Pool) remember(w Word, t term.Term, size int) {
	const mapOverhead = 96
	if p.atomics == nil {
		p.atomics = map[Word]term.Term{}
	}
	p.atomics[w] = t
	p.atomicBytes += int64(size + mapOverhead)
}

// AtomicTerm returns the atom or number that w stands for.
func (p *Pool) AtomicTerm(w Word) term.Term {
	switch {
	case w.Tag() == TagInt:
		return term.Int(w.Int())
	case w.Tag() == TagFloat:
		return term.Float(w.Float())
	case w == Nil:
		return term.Nil
	case w == Cons:
		return term.Cons
	}
	t, ok := p.atomics[w]
	if !ok {
		entry := p.read(w)
		if t = parseAtomic(entry, w.Tag()); t == nil {
			malformed(w)
		}
		p.remember(w, t, len(entry))
	}
	return t
}

// Text returns the text of a TagAtom.
func (p *Pool) Text(atom Word) string { return string(p.AtomicTerm(atom).(term.Atom)) }

// Indicator returns a functor as a name and an arity.
func (p *Pool) Indicator(f Functor) term.Indicator {
	return term.Indicator{Name: term.Atom(p.Text(f.Name())), Arity: f.Arity()}
}

func (p *Pool) read(w Word) []byte {
	entry, err := p.dictionary.Entry(w.ID())
	if err != nil {
		fault.Abort(err)
	}
	return entry
}

func malformed(w Word) {
	fault.Abort(fault.New(fault.Corrupt, "entry %d of the dictionary is damaged", w.ID()))
}

// Compound returns the one word of f(args...). The arguments are words of this
// Pool or numbered variables. It does not keep the slice.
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
	w := p.nameCompound(f, args)
	p.slots[i] = slot{w, hash, uint32(len(p.cells))}
	p.cells = append(append(p.cells, Word(f)), args...)
	p.used++
	p.hasLocals = p.hasLocals || w.Local()
	return w
}

// nameCompound picks the word of a compound that is about to be added to cells.
func (p *Pool) nameCompound(f Functor, args []Word) Word {
	local := Make(TagCompound, len(p.cells)) | localBit
	if slices.ContainsFunc(args, Word.Open) {
		return local | openBit
	}
	// The dictionary holds every part of its compounds, so a local part saves the lookup.
	if f.Name().Local() || slices.ContainsFunc(args, Word.Local) || !p.isStored(f) {
		return local
	}
	p.entry = appendCompound(p.entry[:0], f.Name(), args)
	if w := p.find(TagCompound); w != None {
		return w
	}
	return local
}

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

func (p *Pool) grow() {
	old := p.slots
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

func (p *Pool) load(w Word) int {
	offset, ok := p.offsets[w]
	if ok {
		return offset
	}
	offset = len(p.cells)
	if p.cells, ok = parseCompound(p.cells, p.read(w)); !ok {
		malformed(w)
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
		return p.Compound(NewFunctor(p.Atomic(c.Name), len(args)), args)
	})
}
