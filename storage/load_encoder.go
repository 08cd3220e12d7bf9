package storage

import (
	"context"
	"iter"
	"strings"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/storage/internal/rowsort"
)

const (
	// termOverheadBytes estimates the memory that a term takes apart from its text.
	termOverheadBytes = 64
	// termBytesPerBatchWord, times tuning.encodeBatchWords, is the memory allowed for
	// terms.
	termBytesPerBatchWord = 128
	// rowsPerContextCheck is how many rows a load reads between checks for cancellation.
	rowsPerContextCheck = 256
)

// loadEncoder turns the terms of a load into words, and passes the resulting rows of
// the relation's primary tree to a sorter. It runs in the caller's goroutine, so the
// writer never waits for the source of the rows.
//
// It works in batches. A term that needs a dictionary id leaves a hole in the batch,
// and one job of the writer then finds the ids for all the holes.
type loadEncoder struct {
	store    *Store
	relation term.Indicator
	layout   relationLayout
	sorter   *rowsort.Sorter
	// spill is nil until the load has many distinct atoms. From then on, batches go to
	// spill's temporary file instead of the sorter, and new atoms get placeholders
	// instead of ids.
	spill *atomSpill
	// oldestPlaceholder is a lower bound on the numbers of the placeholders in known.
	oldestPlaceholder int

	// The current batch.
	words       []value.Word // its facts, end to end
	rowCount    int
	holes       []hole
	primaryRows []value.Word // scratch space for addToSorter

	// Each term that needs the dictionary gets a number, which is its index in known
	// followed by pending.
	known       []value.Word        // the words of terms from earlier batches
	pending     []term.Term         // the terms that are new in this batch
	atomNumbers map[term.Atom]int32 // lets a repeated atom reuse its number
	termMemory  int                 // estimated bytes in known, pending and atomNumbers

	// immediates encodes the terms that need no dictionary, and gives value.None for
	// others.
	immediates value.Encoder
}

// hole says that loadEncoder.words[position] must be set to the word of a pending term.
type hole struct{ position, termNumber int32 }

func newLoadEncoder(store *Store, relation term.Indicator, sorter *rowsort.Sorter) *loadEncoder {
	encoder := &loadEncoder{
		store: store, relation: relation, layout: relationLayout{arity: relation.Arity},
		sorter: sorter, atomNumbers: map[term.Atom]int32{},
	}
	encoder.immediates.Resolve = func([]byte) (uint64, bool, error) { return 0, false, nil }
	sorter.Reset(encoder.layout.width())
	return encoder
}

// read validates and encodes all the rows, and returns how many there were. It does not
// flush the last batch: the caller either calls finish or applies that batch itself.
func (e *loadEncoder) read(ctx context.Context, rows iter.Seq2[[]term.Term, error]) (rowCount int, err error) {
	if rows == nil {
		return 0, nil
	}
	width := e.layout.width()
	for row, err := range rows {
		if err != nil {
			return 0, err
		}
		rowCount++
		if rowCount%rowsPerContextCheck == 0 && ctx.Err() != nil {
			return 0, fault.From(ctx.Err())
		}
		if err := validateRow(e.relation, row, rowCount); err != nil {
			return 0, err
		}
		for _, arg := range row {
			e.words = append(e.words, e.encodeTerm(arg))
		}
		e.rowCount++
		if e.rowCount*width >= e.store.tuning.encodeBatchWords || e.termMemoryIsFull() {
			if err := e.flush(ctx); err != nil {
				return 0, err
			}
		}
	}
	return rowCount, nil
}

func (e *loadEncoder) termMemoryIsFull() bool {
	return e.termMemory > termBytesPerBatchWord*e.store.tuning.encodeBatchWords
}

// encodeTerm returns the word for a term, which the caller must append to the batch. If
// the word is not known yet, it records a hole and returns value.None.
func (e *loadEncoder) encodeTerm(arg term.Term) value.Word {
	number := int32(len(e.known) + len(e.pending))
	switch arg := arg.(type) {
	case term.Int:
		if value.FitsInt(int64(arg)) {
			return value.Int(int64(arg))
		}
	case term.Float:
		if word, _ := e.immediates.Encode(arg); word != value.None {
			return word
		}
	case term.Atom:
		if arg == term.Nil || arg == term.Cons {
			word, _ := e.immediates.Encode(arg)
			return word
		}
		if earlier, ok := e.atomNumbers[arg]; ok {
			return e.wordOrHole(earlier)
		}
		// The text is copied because it may be a slice of a much longer string, which it
		// would keep alive.
		arg = term.Atom(strings.Clone(string(arg)))
		e.atomNumbers[arg] = number
		return e.addPending(arg, number)
	}
	return e.addPending(arg, number)
}

// addPending adds a term to pending under the given number, and records a hole for it.
func (e *loadEncoder) addPending(arg term.Term, number int32) value.Word {
	e.pending = append(e.pending, arg)
	term.Walk(arg, func(part term.Term) bool {
		e.termMemory += termOverheadBytes
		switch part := part.(type) {
		case term.Atom:
			e.termMemory += len(part)
		case term.Big:
			e.termMemory += part.BitLen() / 8
		}
		return true
	})
	return e.wordOrHole(number)
}

// wordOrHole returns the word of the term with the given number if it is known.
// Otherwise it records a hole at the end of the batch and returns value.None.
func (e *loadEncoder) wordOrHole(number int32) value.Word {
	if int(number) < len(e.known) {
		return e.known[number]
	}
	e.holes = append(e.holes, hole{int32(len(e.words)), number})
	return value.None
}

// fillHoles completes the batch, given the words of the pending terms.
func (e *loadEncoder) fillHoles(words []value.Word) {
	for _, h := range e.holes {
		e.words[h.position] = words[int(h.termNumber)-len(e.known)]
	}
}

// flush fills the holes of the current batch, passes the batch to the sorter or the
// spill, and starts a new batch. If the terms take too much memory, it forgets them
// all.
func (e *loadEncoder) flush(ctx context.Context) (err error) {
	if e.spill == nil && e.shouldSpill() {
		e.spill, err = newAtomSpill(e.store)
		if err != nil {
			return err
		}
	}
	words, spilled, err := e.resolvePending(ctx)
	if err != nil {
		return err
	}
	e.fillHoles(words)
	e.known = append(e.known, words...)
	if e.spill == nil {
		err = e.addToSorter(e.words, e.rowCount)
	} else {
		err = e.spill.add(spilled, e.words, e.rowCount, e.oldestPlaceholder)
	}
	clear(e.pending)
	e.pending = e.pending[:0]
	e.words = e.words[:0]
	e.rowCount = 0
	e.holes = e.holes[:0]
	if e.termMemoryIsFull() {
		clear(e.atomNumbers)
		e.known = e.known[:0]
		e.termMemory = 0
		if e.spill != nil {
			e.oldestPlaceholder = e.spill.placeholderCount
		}
	}
	return err
}

// shouldSpill reports whether the load has too many atoms to add them to the dictionary
// as they come. Adding them directly is preferred, because their ids then follow the
// order of the rows. The limit is lower for a large dictionary, where nearly every new
// atom rewrites a different block of the tree of fingerprints.
func (e *loadEncoder) shouldSpill() bool {
	const factor = 8
	limit := e.store.tuning.maxDirectAtoms
	if len(e.atomNumbers) > limit {
		return true
	}
	dictionaryIsLarge := e.store.committed.Load().nextID > factor*uint64(limit)
	return dictionaryIsLarge && len(e.pending) > limit/factor
}

// resolvePending returns a word for each pending term. If there is a spill, the atoms
// get placeholders and are also returned in spilled. All other terms are added to the
// dictionary.
func (e *loadEncoder) resolvePending(ctx context.Context) (words []value.Word, spilled []term.Atom, err error) {
	words = make([]value.Word, len(e.pending))
	var others []term.Term
	for i, arg := range e.pending {
		if atom, ok := arg.(term.Atom); ok && e.spill != nil {
			words[i] = placeholder(e.spill.placeholderCount + len(spilled))
			spilled = append(spilled, atom)
		} else {
			others = append(others, arg)
		}
	}
	interned, err := e.store.intern(ctx, others)
	for i := 0; len(interned) > 0; i++ {
		if words[i] == value.None {
			words[i] = interned[0]
			interned = interned[1:]
		}
	}
	return words, spilled, err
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
	e.atomNumbers = nil
	e.known = nil
	if e.spill == nil {
		return nil
	}
	defer e.close()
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
