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

// atomSpill serves a load that has many distinct atoms. It keeps those atoms, and the
// facts that use them, in a temporary file until the load has been read. If the atoms
// were added to the dictionary as they came, each batch would rewrite most of the tree
// that finds an entry by its fingerprint (its hash). Added at the end, in order of
// fingerprint, they rewrite that tree once.
//
// Until then, each atom is represented in the facts by a numbered placeholder.
type atomSpill struct {
	store            *Store
	file             *os.File
	size             int64 // the bytes written to file
	batches          []*spilledBatch
	placeholderCount int
	byFingerprint    *rowsort.Sorter // has a (fingerprint, placeholder number) row for each atom
	scratch          []byte
}

// spilledBatch locates one batch in the file: first its new atoms, in order of
// fingerprint, and then its facts.
type spilledBatch struct {
	atoms    *bufio.Reader
	facts    *io.SectionReader
	rowCount int
	// The facts use only placeholders with numbers in [oldestPlaceholder,
	// endPlaceholder).
	oldestPlaceholder, endPlaceholder int
}

// placeholder returns the word that stands for a spilled atom. It has the tag of a
// variable, which no stored word has.
func placeholder(number int) value.Word { return value.Make(value.TagVar, number) }

func newAtomSpill(store *Store) (*atomSpill, error) {
	file, err := store.createTemporary()
	if err != nil {
		return nil, record.WriteFailed(err)
	}
	sorter := rowsort.NewSorter(store.tuning.sortRunWords, store.createTemporary)
	sorter.Reset(2)
	return &atomSpill{store: store, file: file, byFingerprint: sorter}, nil
}

func (s *atomSpill) close() {
	s.byFingerprint.Close()
	discardTemporary(s.file)
}

// add writes one batch to the file. The atoms get the next placeholder numbers, in
// order. facts holds rowCount facts end to end, and uses no placeholder numbered below
// oldestPlaceholder.
func (s *atomSpill) add(atoms []term.Atom, facts []value.Word, rowCount, oldestPlaceholder int) error {
	var item []byte
	fingerprints := make([]value.Word, 0, 2*len(atoms))
	for i, atom := range atoms {
		item = value.AppendAtomEntry(item[:0], atom)
		fingerprints = append(fingerprints, record.Fingerprint(item), value.Word(s.placeholderCount+i))
	}
	fingerprints = rowsort.Distinct(fingerprints, 2)
	data := s.scratch[:0]
	for pair := range slices.Chunk(fingerprints, 2) {
		atom := atoms[int(pair[1])-s.placeholderCount]
		item = record.Seal(0, nil, append(item[:0], atom...))
		data = record.AppendField(data, item)
	}
	atomBytes := int64(len(data))
	item = item[:0]
	for _, w := range facts {
		item = binary.AppendUvarint(item, uint64(w))
	}
	s.scratch = record.AppendField(data, record.Seal(0, nil, item))
	if _, err := s.file.Write(s.scratch); err != nil {
		return record.WriteFailed(err)
	}
	s.placeholderCount += len(atoms)
	s.batches = append(s.batches, &spilledBatch{
		atoms:    bufio.NewReader(io.NewSectionReader(s.file, s.size, atomBytes)),
		facts:    io.NewSectionReader(s.file, s.size+atomBytes, int64(len(s.scratch))-atomBytes),
		rowCount: rowCount, oldestPlaceholder: oldestPlaceholder, endPlaceholder: s.placeholderCount,
	})
	s.size += int64(len(s.scratch))
	return s.byFingerprint.Add(fingerprints)
}

// readField reads the next length-prefixed, checksummed field and returns its body,
// which is valid until the next call.
func (s *atomSpill) readField(in *bufio.Reader) ([]byte, error) {
	size, err := binary.ReadUvarint(in)
	// add built every field in scratch, so a length beyond its capacity must be damage.
	if err != nil || size > uint64(cap(s.scratch)) {
		return nil, rowsort.DamagedTemporary(err)
	}
	_, err = io.ReadFull(in, s.scratch[:size])
	body, ok := record.Unseal(0, nil, s.scratch[:size])
	if ok && err == nil {
		return body, nil
	}
	return nil, rowsort.DamagedTemporary(err)
}

// resolve adds the atoms to the dictionary, and then passes each batch of facts to
// take, with every placeholder replaced by the word of its atom.
func (s *atomSpill) resolve(ctx context.Context, take func(facts []value.Word, rows int) error) error {
	resolved := rowsort.NewSorter(s.store.tuning.sortRunWords, s.store.createTemporary)
	defer resolved.Close()
	resolved.Reset(2)
	if err := s.internAtoms(ctx, resolved); err != nil {
		return err
	}
	byPlaceholder, err := resolved.Sorted()
	if err != nil {
		return err
	}
	var facts []value.Word
	// window[i] is the word for placeholder number first+i. It covers one batch at a
	// time.
	var window []value.Word
	first := 0
	for _, batch := range s.batches {
		for first+len(window) < batch.endPlaceholder {
			pair := byPlaceholder.Peek()
			if len(pair) == 0 {
				return rowsort.DamagedTemporary(byPlaceholder.Err())
			}
			window = append(window, pair[1])
			byPlaceholder.Skip(2)
		}
		window = slices.Delete(window, 0, batch.oldestPlaceholder-first)
		first = batch.oldestPlaceholder
		body, err := s.readField(bufio.NewReader(batch.facts))
		if err != nil {
			return err
		}
		facts = facts[:0]
		fields := record.Reader{Rest: body}
		for len(fields.Rest) > 0 {
			word := value.Word(fields.Number())
			if word.Tag() == value.TagVar {
				word = window[word.Payload()-first]
			}
			facts = append(facts, word)
		}
		if ctx.Err() != nil {
			return fault.From(ctx.Err())
		}
		if err := take(facts, batch.rowCount); err != nil {
			return err
		}
	}
	return nil
}

// internAtoms adds all the atoms to the dictionary in order of fingerprint, and adds a
// (placeholder number, word) row for each to resolved.
func (s *atomSpill) internAtoms(ctx context.Context, resolved *rowsort.Sorter) error {
	fingerprints, err := s.byFingerprint.Sorted()
	if err != nil {
		return err
	}
	var atoms []term.Term
	var pairs []value.Word
	textBytes := 0
	flush := func() error {
		words, err := s.store.intern(ctx, atoms)
		if err != nil {
			return err
		}
		for i, w := range words {
			pairs[2*i+1] = w
		}
		err = resolved.Add(pairs)
		atoms = atoms[:0]
		pairs = pairs[:0]
		textBytes = 0
		return err
	}
	err = fingerprints.Drain(2, func(rows []value.Word) error {
		for row := range slices.Chunk(rows, 2) {
			// Each batch has its atoms in this same order, so the atom is the next one of
			// its batch.
			batch := sort.Search(len(s.batches), func(i int) bool { return s.batches[i].endPlaceholder > int(row[1]) })
			text, err := s.readField(s.batches[batch].atoms)
			if err != nil {
				return err
			}
			atoms = append(atoms, term.Atom(text))
			pairs = append(pairs, row[1], value.None)
			textBytes += len(text)
			if len(atoms) >= s.store.tuning.maxEditWords || textBytes >= s.store.tuning.buildCommitBytes {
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
