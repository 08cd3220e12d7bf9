package storage

import (
	"container/heap"
	"context"
	"encoding/binary"

	"github.com/ddbd/ddbd/internal/pipeline"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/storage/internal/dictionary"
	"github.com/ddbd/ddbd/storage/internal/rowsort"
)

// sortedAtoms is as many spilled atoms as one commit adds to the dictionary, in order of
// fingerprint.
type sortedAtoms struct {
	entries      dictionary.List
	fingerprints []value.Word
	numbers      []int // the number of each in the whole spill
}

// internAtoms adds all the atoms of the spill to the dictionary in order of fingerprint,
// and adds a (number, word) row for each to resolved. The next atoms are read while the
// writer commits the last ones.
func (s *atomSpill) internAtoms(ctx context.Context, resolved *rowsort.Sorter) error {
	var ids []uint64
	var pairs []value.Word
	return pipeline.Run(1, s.mergeAtoms, func(atoms *sortedAtoms) error {
		ids = append(ids[:0], make([]uint64, len(atoms.numbers))...)
		if err := s.store.submit(ctx, func(txn *writeTxn) error { return txn.addSortedAtoms(atoms, ids) }); err != nil {
			return err
		}
		pairs = pairs[:0]
		for i, id := range ids {
			pairs = append(pairs, value.Word(atoms.numbers[i]), value.Make(value.TagAtom, int(id)))
		}
		atoms.entries.Reset()
		atoms.fingerprints = atoms.fingerprints[:0]
		atoms.numbers = atoms.numbers[:0]
		return resolved.Add(pairs)
	})
}

// addSortedAtoms adds atoms to the dictionary, and sets ids to their ids.
func (t *writeTxn) addSortedAtoms(atoms *sortedAtoms, ids []uint64) error {
	reader, err := openDictionary(t.tx, &t.catalog)
	if err != nil {
		return err
	}
	writer := dictionary.NewWriter(reader, t.checkPath)
	if err := writer.AddSorted(&atoms.entries, atoms.fingerprints, ids); err != nil {
		return err
	}
	return t.flushDictionary(writer)
}

// mergeAtoms merges the atoms of all the runs into *atoms, and calls send whenever they are
// enough for a commit.
func (s *atomSpill) mergeAtoms(atoms *sortedAtoms, send func() error) error {
	var runs runHeap
	for _, run := range s.runs {
		reader := s.newReader(run.atomsStart, run.end)
		if reader.next() {
			runs = append(runs, runCursor{reader, run.firstAtom})
		} else if reader.err != nil {
			return reader.err
		}
	}
	heap.Init(&runs)
	for len(runs) > 0 {
		run := runs[0]
		body, err := run.body(&s.scratch)
		if err != nil {
			return err
		}
		atoms.numbers = append(atoms.numbers, run.firstAtom+int(binary.LittleEndian.Uint32(body)))
		atoms.fingerprints = append(atoms.fingerprints, run.fingerprint)
		atoms.entries.Data = append(atoms.entries.Data, body[4:]...)
		atoms.entries.EndEntry()
		switch {
		case run.next():
			heap.Fix(&runs, 0)
		case run.err != nil:
			return run.err
		default:
			heap.Pop(&runs)
		}
		if len(atoms.numbers) >= s.store.tuning.maxEditWords || len(atoms.entries.Data) >= s.store.tuning.buildCommitBytes {
			if err := send(); err != nil {
				return err
			}
		}
	}
	return nil
}

// runCursor reads the atoms of one run.
type runCursor struct {
	*spillReader
	firstAtom int
}

// runHeap is a heap.Interface that orders runs by the fingerprints of their next atoms.
type runHeap []runCursor

func (h *runHeap) Len() int           { return len(*h) }
func (h *runHeap) Less(i, j int) bool { return (*h)[i].fingerprint < (*h)[j].fingerprint }
func (h *runHeap) Swap(i, j int)      { (*h)[i], (*h)[j] = (*h)[j], (*h)[i] }
func (h *runHeap) Push(run any)       { *h = append(*h, run.(runCursor)) }

func (h *runHeap) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}
