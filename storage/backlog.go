package storage

import (
	"bufio"
	"context"
	"encoding/binary"
	"io"
	"os"
	"slices"
	"sort"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/storage/internal/record"
	"github.com/ddbd/ddbd/storage/internal/rowsort"
)

// backlog sets aside the atoms of a load that has many, with the facts that wait
// for them. Added as they come, each batch of atoms would rewrite most of the
// dictionary's index; added in the order of that index, they rewrite it once.
//
// Meanwhile an atom has a ticket, which is a word with a tag that no stored word has.
type backlog struct {
	store   *Store
	file    *os.File
	size    int64
	batches []*heldBatch
	tickets int
	filed   *rowsort.Sorter // of the fingerprint and the ticket number of each atom
	scratch []byte
}

// heldBatch is a stretch of the file: the batch's new atoms in the order of filed, then its facts.
type heldBatch struct {
	atoms *bufio.Reader
	facts *io.SectionReader
	rows  int
	// The facts have tickets from oldest up to but not including end.
	oldest, end int
}

func ticket(number int) value.Word { return value.Make(value.TagVar, number) }

func newBacklog(s *Store) (*backlog, error) {
	file, err := s.createTemporary()
	if err != nil {
		return nil, record.WriteFailed(err)
	}
	b := &backlog{store: s, file: file, filed: rowsort.NewSorter(s.tuning.runWords, s.createTemporary)}
	b.filed.Reset(2)
	return b, nil
}

func (b *backlog) close() {
	b.filed.Close()
	discard(b.file)
}

// add takes the atoms that get the next tickets, and flat facts with no ticket before the oldest.
func (b *backlog) add(atoms []term.Atom, facts []value.Word, rows, oldest int) error {
	var item []byte
	filed := make([]value.Word, 0, 2*len(atoms))
	for i, atom := range atoms {
		item = value.AppendAtomEntry(item[:0], atom)
		filed = append(filed, record.Fingerprint(item), value.Word(b.tickets+i))
	}
	filed = rowsort.Distinct(filed, 2)
	data := b.scratch[:0]
	for pair := range slices.Chunk(filed, 2) {
		item = record.Seal(0, nil, append(item[:0], atoms[int(pair[1])-b.tickets]...))
		data = record.AppendField(data, item)
	}
	atomBytes := int64(len(data))
	item = item[:0]
	for _, w := range facts {
		item = binary.AppendUvarint(item, uint64(w))
	}
	b.scratch = record.AppendField(data, record.Seal(0, nil, item))
	if _, err := b.file.Write(b.scratch); err != nil {
		return record.WriteFailed(err)
	}
	b.tickets += len(atoms)
	b.batches = append(b.batches, &heldBatch{
		atoms: bufio.NewReader(io.NewSectionReader(b.file, b.size, atomBytes)),
		facts: io.NewSectionReader(b.file, b.size+atomBytes, int64(len(b.scratch))-atomBytes),
		rows:  rows, oldest: oldest, end: b.tickets,
	})
	b.size += int64(len(b.scratch))
	return b.filed.Add(filed)
}

// read returns the body of the next sealed field, valid until the next call.
func (b *backlog) read(in *bufio.Reader) ([]byte, error) {
	size, err := binary.ReadUvarint(in)
	// The scratch has held every field, so a longer one is damage.
	if err != nil || size > uint64(cap(b.scratch)) {
		return nil, rowsort.DamagedTemporary(err)
	}
	_, err = io.ReadFull(in, b.scratch[:size])
	if body, ok := record.Unseal(0, nil, b.scratch[:size]); ok && err == nil {
		return body, nil
	}
	return nil, rowsort.DamagedTemporary(err)
}

// settle puts the atoms into the dictionary, and passes the facts to take, complete.
func (b *backlog) settle(ctx context.Context, take func(facts []value.Word, rows int) error) error {
	redeemed := rowsort.NewSorter(b.store.tuning.runWords, b.store.createTemporary)
	defer redeemed.Close()
	redeemed.Reset(2)
	if err := b.intern(ctx, redeemed); err != nil {
		return err
	}
	byTicket, err := redeemed.Sorted()
	if err != nil {
		return err
	}
	var facts, window []value.Word // the window has the words of the tickets from first on
	first := 0
	for _, batch := range b.batches {
		for ; first+len(window) < batch.end; byTicket.Skip(2) {
			pair := byTicket.Peek()
			if len(pair) == 0 {
				return rowsort.DamagedTemporary(byTicket.Err())
			}
			window = append(window, pair[1])
		}
		window, first = slices.Delete(window, 0, batch.oldest-first), batch.oldest
		body, err := b.read(bufio.NewReader(batch.facts))
		if err != nil {
			return err
		}
		facts = facts[:0]
		for fields := (record.Reader{Rest: body}); len(fields.Rest) > 0; {
			w := value.Word(fields.Number())
			if w.Tag() == value.TagVar {
				w = window[w.Payload()-first]
			}
			facts = append(facts, w)
		}
		if ctx.Err() != nil {
			return fault.From(ctx.Err())
		}
		if err := take(facts, batch.rows); err != nil {
			return err
		}
	}
	return nil
}

// intern adds the ticket number and the word of each atom to redeemed.
func (b *backlog) intern(ctx context.Context, redeemed *rowsort.Sorter) error {
	filed, err := b.filed.Sorted()
	if err != nil {
		return err
	}
	var atoms []term.Term
	var pairs []value.Word
	held := 0
	flush := func() error {
		words, err := b.store.intern(ctx, atoms)
		if err != nil {
			return err
		}
		for i, w := range words {
			pairs[2*i+1] = w
		}
		err = redeemed.Add(pairs)
		atoms, pairs, held = atoms[:0], pairs[:0], 0
		return err
	}
	err = filed.Drain(2, func(rows []value.Word) error {
		for row := range slices.Chunk(rows, 2) {
			batch := sort.Search(len(b.batches), func(i int) bool { return b.batches[i].end > int(row[1]) })
			text, err := b.read(b.batches[batch].atoms)
			if err != nil {
				return err
			}
			atoms, pairs = append(atoms, term.Atom(text)), append(pairs, row[1], value.None)
			if held += len(text); len(atoms) >= b.store.tuning.editRows || held >= b.store.tuning.stageBytes {
				if err := flush(); err != nil {
					return err
				}
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	return flush()
}
