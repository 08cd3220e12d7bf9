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
	// termBytes is about what it costs to hold a term, apart from its text.
	termBytes = 64
	// bytesPerWord scales tuning.intakeWords to the memory allowed for terms.
	bytesPerWord = 128
	// rowsPerCheck is how often a load looks at its context.
	rowsPerCheck = 256
)

// intake turns the rows of a load into words. Terms that need the dictionary
// leave holes, which the writer fills a batch at a time, so that it never waits
// for the source of the rows.
type intake struct {
	store    *Store
	relation term.Indicator
	sorter   *rowsort.Sorter

	words   []value.Word
	rows    int
	holes   []hole
	primary []value.Word

	// The terms that need the dictionary are numbered: first those with known
	// words, then the pending ones. An atom keeps its number while it is in atoms.
	known   []value.Word
	pending []term.Term
	atoms   map[term.Atom]int32
	bytes   int // held by known, pending and atoms

	immediates value.Encoder
}

// hole says that a word of the batch is that of a numbered term.
type hole struct{ at, number int32 }

func newIntake(s *Store, relation term.Indicator, sorter *rowsort.Sorter) *intake {
	in := &intake{store: s, relation: relation, sorter: sorter, atoms: map[term.Atom]int32{}}
	in.immediates.Resolve = func([]byte) (uint64, bool, error) { return 0, false, nil }
	sorter.Reset(layout{arity: relation.Arity}.width())
	return in
}

// read takes in all the rows and returns their number. The last batch is left to flush.
func (in *intake) read(ctx context.Context, rows iter.Seq2[[]term.Term, error]) (given int, err error) {
	if rows == nil {
		return 0, nil
	}
	width := layout{arity: in.relation.Arity}.width()
	for row, err := range rows {
		if err != nil {
			return 0, err
		}
		if given++; given%rowsPerCheck == 0 && ctx.Err() != nil {
			return 0, fault.From(ctx.Err())
		}
		if err := validateRow(in.relation, row, given); err != nil {
			return 0, err
		}
		for _, t := range row {
			in.words = append(in.words, in.word(t))
		}
		if in.rows++; in.rows*width >= in.store.tuning.intakeWords || in.crowded() {
			if err := in.flush(ctx, true); err != nil {
				return 0, err
			}
		}
	}
	return given, nil
}

func (in *intake) crowded() bool { return in.bytes > bytesPerWord*in.store.tuning.intakeWords }

// word returns the next word of the batch, or notes it as a hole.
func (in *intake) word(t term.Term) value.Word {
	number := int32(len(in.known) + len(in.pending))
	switch t := t.(type) {
	case term.Int:
		if value.FitsInt(int64(t)) {
			return value.Int(int64(t))
		}
	case term.Float:
		if w, _ := in.immediates.Encode(t); w != value.None {
			return w
		}
	case term.Atom:
		if earlier, ok := in.atoms[t]; ok {
			return in.numbered(earlier)
		}
		// The text is copied because it may be part of a much longer string.
		t = term.Atom(strings.Clone(string(t)))
		in.atoms[t] = number
		return in.postpone(t, number)
	}
	return in.postpone(t, number)
}

func (in *intake) postpone(t term.Term, number int32) value.Word {
	in.pending = append(in.pending, t)
	term.Walk(t, func(part term.Term) bool {
		in.bytes += termBytes
		switch part := part.(type) {
		case term.Atom:
			in.bytes += len(part)
		case term.Big:
			in.bytes += part.BitLen() / 8
		}
		return true
	})
	return in.numbered(number)
}

func (in *intake) numbered(number int32) value.Word {
	if int(number) < len(in.known) {
		return in.known[number]
	}
	in.holes = append(in.holes, hole{int32(len(in.words)), number})
	return value.None
}

// flush fills the holes and gives the sorter the batch as primary rows. Without
// add, it leaves out the rows with a value that the dictionary lacks.
func (in *intake) flush(ctx context.Context, add bool) error {
	if len(in.pending) > 0 {
		var words []value.Word
		err := in.store.submit(ctx, func(t *txn) (err error) {
			words, err = t.encode(in.pending, add)
			return err
		})
		if err != nil {
			return err
		}
		in.known = append(in.known, words...)
	}
	for _, h := range in.holes {
		in.words[h.at] = in.known[h.number]
	}
	in.primary = layout{arity: in.relation.Arity}.appendKnown(in.primary[:0], in.words, in.rows)
	clear(in.pending)
	in.words, in.rows, in.holes, in.pending = in.words[:0], 0, in.holes[:0], in.pending[:0]
	if in.crowded() {
		clear(in.atoms)
		in.known, in.bytes = in.known[:0], 0
	}
	return in.sorter.Add(in.primary)
}
