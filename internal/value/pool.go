package value

import (
	"math/big"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/meter"
	"github.com/ddbd/ddbd/internal/term"
)

// Pool gives one query a word for every term. A term that is in the dictionary has the
// dictionary's word. Any other term gets a local word, which is valid only with this
// Pool, so a term that only a query mentions is never stored.
//
// A Pool is not safe for concurrent use. It reports a dictionary's errors through
// fault.Abort.
type Pool struct {
	dictionary Dictionary

	words   map[string]Word    // the word of each atomic term seen so far, by its entry
	atomics map[Word]term.Term // the term of each atomic word seen so far
	// cells holds each compound as its functor followed by its arguments. The id
	// of a local compound is its offset.
	cells   []Word
	offsets map[Word]int     // the offset in cells of each dictionary compound that load has read
	slots   []slot           // a hash table of the compounds that Compound has returned
	used    int              // the number of slots in use
	stored  map[Functor]bool // caches the results of isStored

	entry       []byte // scratch for the entry being looked up
	atomicBytes int64  // the memory of words and atomics, plus what AddBytes has added
	hasLocals   bool

	meter *meter.Meter // nil outside a query
	// maxEntryBytes is the largest size of an atomic term that remember has recorded.
	maxEntryBytes int
}

// A caller that asks for a long atom or number goes on to compare, hash or copy it. So
// a request for one of more than longEntry bytes is charged to the meter, at one step
// for every bytesPerStep bytes.
const longEntry, bytesPerStep = 1 << 10, 64

// slot is an element of Pool.slots. It is free if word is None.
type slot struct {
	word   Word
	hash   uint32
	offset uint32 // of the compound in Pool.cells
}

// NewPool returns an empty Pool over a dictionary.
func NewPool(dictionary Dictionary) *Pool { return &Pool{dictionary: dictionary} }

// Bytes estimates the memory that the Pool holds.
func (p *Pool) Bytes() int64 {
	return p.atomicBytes + int64(8*cap(p.cells)+16*len(p.slots)+32*len(p.offsets))
}

// SetMeter makes the Pool charge its work to m. From then on, any method of the Pool may
// abort the query when a limit is reached.
func (p *Pool) SetMeter(m *meter.Meter) { p.meter = m }

// AddBytes adds to Bytes the memory of terms that the query keeps in another form.
func (p *Pool) AddBytes(bytes int64) { p.atomicBytes += bytes }

func (p *Pool) spend(steps int) {
	if p.meter != nil {
		p.meter.Spend(steps)
	}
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
	if len(p.entry) > longEntry {
		p.spend(len(p.entry) / bytesPerStep)
	}
	if w, ok := p.words[string(p.entry)]; ok {
		return w
	}
	w := p.find(tag)
	if w == None {
		w = Make(tag, len(p.words)) | localBit
		p.hasLocals = true
	}
	if p.words == nil {
		p.words = map[string]Word{}
	}
	p.words[string(p.entry)] = w
	p.remember(w, t, 2*len(p.entry))
	return w
}

// find returns the dictionary's word for p.entry, or None.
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

// remember caches the term of an atomic word, and counts size bytes for it.
func (p *Pool) remember(w Word, t term.Term, size int) {
	const mapOverhead = 96
	if p.atomics == nil {
		p.atomics = map[Word]term.Term{}
	}
	p.atomics[w] = t
	p.atomicBytes += int64(size + mapOverhead)
	p.maxEntryBytes = max(p.maxEntryBytes, size)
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
		t = parseAtomic(entry, w.Tag())
		if t == nil {
			abortMalformed(w)
		}
		p.remember(w, t, len(entry))
	}
	if p.maxEntryBytes > longEntry {
		p.spend(term.Length(t) / bytesPerStep)
	}
	return t
}

// Text returns the text of a TagAtom.
func (p *Pool) Text(atom Word) string { return string(p.AtomicTerm(atom).(term.Atom)) }

// Indicator returns a functor as a name and an arity.
func (p *Pool) Indicator(f Functor) term.Indicator {
	return term.Indicator{Name: term.Atom(p.Text(f.Name())), Arity: f.Arity()}
}

// read returns the dictionary entry of w, which is valid until the next read.
func (p *Pool) read(w Word) []byte {
	entry, err := p.dictionary.Entry(w.ID())
	if err != nil {
		fault.Abort(err)
	}
	return entry
}

func abortMalformed(w Word) {
	fault.Abort(fault.New(fault.Corrupt, "entry %d of the dictionary is damaged", w.ID()))
}
