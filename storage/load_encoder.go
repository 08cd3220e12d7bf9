package storage

import (
	"context"
	"iter"

	"github.com/ddbd/ddbd/internal/pipeline"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/storage/internal/dictionary"
	"github.com/ddbd/ddbd/storage/internal/rowsort"
)

// queuedChunks is how far the reading of a load may run ahead of its encoding.
const queuedChunks = 4

// loadEncoder turns the terms of a load into words, and passes the resulting rows of
// the relation's primary tree to a sorter. The caller's goroutine reads the rows and
// another encodes them, so the writer never waits for the source of the rows.
//
// It works in batches. A term that needs a dictionary id leaves a hole in the batch,
// and one job of the writer then finds the ids for all the holes.
type loadEncoder struct {
	store    *Store
	relation term.Indicator
	layout   relationLayout
	sorter   *rowsort.Sorter
	// spill is nil until the load has many distinct atoms. From then on, batches go to
	// spill's temporary file instead of the sorter, with their placeholders.
	spill *atomSpill

	// atoms numbers the distinct atoms. Without a spill, known has the words of those from
	// earlier batches, and knownEnd is the position in atoms of the others.
	atoms    *dictionary.EntrySet
	known    []value.Word
	knownEnd int

	// The current batch. In words, which has its facts end to end, an atom is a
	// placeholder for its number, and each term of others is value.None.
	words     []value.Word
	rowCount  int
	others    []term.Term
	termBytes int // the estimated memory of others and of the new atoms
	// pending has the terms whose words fillHoles needs. collectPending sets it.
	pending []term.Term

	// Scratch space.
	numbers     []int
	primaryRows []value.Word
}

func newLoadEncoder(store *Store, relation term.Indicator, sorter *rowsort.Sorter) *loadEncoder {
	encoder := &loadEncoder{
		store: store, relation: relation, layout: relationLayout{arity: relation.Arity},
		sorter: sorter, atoms: dictionary.NewEntrySet(store.tuning.atomSetBytes),
	}
	sorter.Reset(encoder.layout.width())
	return encoder
}

// read validates and encodes all the rows, and returns how many there were. It does not
// flush the last batch. The caller either calls finish or, if there is no spill, may
// apply that batch itself with collectPending and fillHoles.
func (e *loadEncoder) read(ctx context.Context, rows iter.Seq2[[]term.Term, error]) (rowCount int, err error) {
	if rows == nil {
		return 0, nil
	}
	err = pipeline.Run(queuedChunks, func(chunk *loadChunk, send func() error) (err error) {
		rowCount, err = e.readChunks(ctx, rows, chunk, send)
		return err
	}, func(chunk *loadChunk) error { return e.addChunk(ctx, chunk) })
	return rowCount, err
}

// addChunk moves the rows of a chunk to the batch, and flushes the batch if it is full.
func (e *loadEncoder) addChunk(ctx context.Context, chunk *loadChunk) error {
	sizeBefore := e.atoms.Size()
	e.numbers = e.atoms.Add(e.numbers[:0], &chunk.atoms)
	for i, word := range chunk.words {
		if word.Tag() == value.TagVar {
			chunk.words[i] = placeholder(e.numbers[word.Payload()])
		}
	}
	e.words = append(e.words, chunk.words...)
	e.rowCount += chunk.rowCount
	e.others = append(e.others, chunk.others...)
	e.termBytes += chunk.otherBytes + e.atoms.Size() - sizeBefore
	chunk.reset()
	maxWords := e.store.tuning.encodeBatchWords
	if e.rowCount*e.layout.width() >= maxWords || e.termBytes > termBytesPerWord*maxWords || e.atoms.Full() {
		return e.flush(ctx)
	}
	return nil
}

// collectPending sets e.pending to the batch's new atoms and other terms, in the order of
// the rows. There must be no spill.
func (e *loadEncoder) collectPending() {
	var atoms []term.Term
	e.knownEnd = e.atoms.Each(e.knownEnd, func(entry []byte) { atoms = append(atoms, value.AtomOfEntry(entry)) })
	others := e.others
	next := len(e.known)
	for i := 0; len(atoms)+len(others) > 0; i++ {
		switch e.words[i] {
		case value.None:
			e.pending = append(e.pending, others[0])
			others = others[1:]
		case placeholder(next):
			e.pending = append(e.pending, atoms[0])
			atoms = atoms[1:]
			next++
		}
	}
}

// fillHoles appends the completed facts of the batch to dst, given the words of the
// pending terms. It returns them, and the words of all the atoms so far. It leaves the
// batch as it is, so that a job of the writer can call it again, unless dst is e.words[:0].
func (e *loadEncoder) fillHoles(dst, pending []value.Word) (facts, known []value.Word) {
	known = e.known
	for _, word := range e.words {
		switch {
		case word == value.None:
			word, pending = pending[0], pending[1:]
		case word.Tag() != value.TagVar || e.spill != nil:
		case word.Payload() < len(known):
			word = known[word.Payload()]
		default:
			word, pending = pending[0], pending[1:]
			known = append(known, word)
		}
		dst = append(dst, word)
	}
	return dst, known
}

// flush fills the holes of the current batch, passes the batch to the sorter or the
// spill, and starts a new batch.
func (e *loadEncoder) flush(ctx context.Context) (err error) {
	if e.spill == nil && e.shouldSpill() {
		e.spill, err = newAtomSpill(e.store, e.relation.Arity)
		if err != nil {
			return err
		}
	}
	if e.spill == nil {
		e.collectPending()
	} else {
		e.pending = append(e.pending, e.others...)
	}
	words, err := e.store.intern(ctx, e.pending)
	if err != nil {
		return err
	}
	e.words, e.known = e.fillHoles(e.words[:0], words)
	if e.spill == nil {
		err = e.addToSorter(e.words, e.rowCount)
	} else {
		err = e.spill.addFacts(e.words)
	}
	if err == nil && e.atoms.Full() {
		err = e.spill.endRun(e.atoms)
	}
	clear(e.others)
	e.others = e.others[:0]
	e.pending = nil
	e.words = e.words[:0]
	e.rowCount = 0
	e.termBytes = 0
	return err
}

// shouldSpill reports whether the load has too many atoms to add them to the dictionary
// as they come. Adding them directly is preferred, because their ids then follow the
// order of the rows. The limit is lower for a large dictionary, where nearly every new
// atom rewrites a different block of the tree of fingerprints.
func (e *loadEncoder) shouldSpill() bool {
	const factor = 8
	limit := e.store.tuning.maxDirectAtoms
	if e.atoms.Len() > limit || e.atoms.Full() {
		return true
	}
	dictionaryIsLarge := e.store.committed.Load().nextID > factor*uint64(limit)
	return dictionaryIsLarge && e.atoms.Len()-len(e.known)+len(e.others) > limit/factor
}

func (e *loadEncoder) addToSorter(facts []value.Word, count int) error {
	e.primaryRows = e.layout.appendPrimaryRows(e.primaryRows[:0], facts, count)
	return e.sorter.Add(e.primaryRows)
}

// finish flushes the last batch and resolves the spill, after which the sorter has
// every row.
func (e *loadEncoder) finish(ctx context.Context) error {
	if err := e.flush(ctx); err != nil {
		return err
	}
	atoms := e.atoms
	e.atoms = dictionary.NewEntrySet(e.store.tuning.atomSetBytes)
	e.known = nil
	e.knownEnd = 0
	if e.spill == nil {
		return nil
	}
	defer e.close()
	if err := e.spill.endRun(atoms); err != nil {
		return err
	}
	return e.spill.resolve(ctx, e.addToSorter)
}

func (e *loadEncoder) close() {
	if e.spill != nil {
		e.spill.close()
		e.spill = nil
	}
}

// intern adds ground terms to the dictionary, and returns their words.
func (s *Store) intern(ctx context.Context, terms []term.Term) (words []value.Word, err error) {
	if len(terms) == 0 {
		return nil, nil
	}
	err = s.submit(ctx, func(txn *writeTxn) (err error) {
		words, err = txn.encode(terms, true)
		return err
	})
	if err != nil {
		return nil, err
	}
	return words, nil
}
