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
	layout   layout
	sorter   *rowsort.Sorter
	// backlog is nil until the load has shown many atoms. From then on known holds
	// its tickets too, none of them before oldest.
	backlog *backlog
	oldest  int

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
	in := &intake{store: s, relation: relation, layout: layout{arity: relation.Arity}, sorter: sorter, atoms: map[term.Atom]int32{}}
	in.immediates.Resolve = func([]byte) (uint64, bool, error) { return 0, false, nil }
	sorter.Reset(in.layout.width())
	return in
}

// read takes in all the rows and returns their number. The last batch is left to finish.
func (in *intake) read(ctx context.Context, rows iter.Seq2[[]term.Term, error]) (given int, err error) {
	if rows == nil {
		return 0, nil
	}
	width := in.layout.width()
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
			if err := in.flush(ctx); err != nil {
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
		if t == term.Nil || t == term.Cons {
			w, _ := in.immediates.Encode(t)
			return w
		}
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

// fillHoles completes the batch, given the words of the pending terms.
func (in *intake) fillHoles(words []value.Word) {
	for _, h := range in.holes {
		in.words[h.at] = words[int(h.number)-len(in.known)]
	}
}

// flush passes the batch on to the sorter, or to the backlog.
func (in *intake) flush(ctx context.Context) (err error) {
	if in.backlog == nil && in.needsBacklog() {
		if in.backlog, err = newBacklog(in.store); err != nil {
			return err
		}
	}
	words, ticketed, err := in.resolvePending(ctx)
	if err != nil {
		return err
	}
	in.fillHoles(words)
	in.known = append(in.known, words...)
	if in.backlog == nil {
		err = in.sort(in.words, in.rows)
	} else {
		err = in.backlog.add(ticketed, in.words, in.rows, in.oldest)
	}
	clear(in.pending)
	in.words, in.rows, in.holes, in.pending = in.words[:0], 0, in.holes[:0], in.pending[:0]
	if in.crowded() {
		clear(in.atoms)
		in.known, in.bytes = in.known[:0], 0
		if in.backlog != nil {
			in.oldest = in.backlog.tickets
		}
	}
	return err
}

// needsBacklog lets a load with few atoms give them ids in the order of its rows,
// unless the dictionary is so large that each would rewrite a block of its own.
func (in *intake) needsBacklog() bool {
	const large = 8
	few, entries := in.store.tuning.directTerms, in.store.committed.Load().nextID
	return len(in.atoms) > few || entries > large*uint64(few) && len(in.pending) > few/large
}

// resolvePending returns a word, or a ticket of the backlog, for each pending term.
func (in *intake) resolvePending(ctx context.Context) (words []value.Word, ticketed []term.Atom, err error) {
	words = make([]value.Word, len(in.pending))
	var others []term.Term
	for i, t := range in.pending {
		if atom, ok := t.(term.Atom); ok && in.backlog != nil {
			words[i], ticketed = ticket(in.backlog.tickets+len(ticketed)), append(ticketed, atom)
		} else {
			others = append(others, t)
		}
	}
	rest, err := in.store.intern(ctx, others)
	for i := 0; len(rest) > 0; i++ {
		if words[i] == value.None {
			words[i], rest = rest[0], rest[1:]
		}
	}
	return words, ticketed, err
}

func (in *intake) sort(facts []value.Word, count int) error {
	in.primary = in.layout.appendKnown(in.primary[:0], facts, count)
	return in.sorter.Add(in.primary)
}

// finish leaves every row in the sorter.
func (in *intake) finish(ctx context.Context) error {
	if err := in.flush(ctx); err != nil {
		return err
	}
	in.atoms, in.known = nil, nil
	if in.backlog == nil {
		return nil
	}
	defer in.close()
	return in.backlog.settle(ctx, in.sort)
}

func (in *intake) close() {
	if in.backlog != nil {
		in.backlog.close()
		in.backlog = nil
	}
}

// intern adds ground terms to the dictionary, and returns their words.
func (s *Store) intern(ctx context.Context, terms []term.Term) (words []value.Word, err error) {
	if len(terms) == 0 {
		return nil, nil
	}
	err = s.submit(ctx, func(t *txn) (err error) {
		words, err = t.encode(terms, true)
		return err
	})
	if err != nil {
		return nil, err
	}
	return words, nil
}
