package storage

import (
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/storage/internal/block"
	"github.com/ddbd/ddbd/storage/internal/dictionary"
	"github.com/ddbd/ddbd/storage/internal/rowsort"
	"github.com/ddbd/ddbd/storage/internal/tree"
)

// checkIntegrity verifies everything in an idle store against everything else.
func checkIntegrity(s *Store) error {
	if files, err := os.ReadDir(s.dir); err != nil || len(files) != 1 {
		return errors.Join(err, fmt.Errorf("the folder holds %v", files))
	}
	snap, err := s.Snapshot()
	if err != nil {
		return err
	}
	defer snap.Close()
	var problems []error
	for err := range snap.tx.Check() {
		problems = append(problems, err)
	}
	problems = append(problems, checkCatalog(snap), checkDictionary(snap))
	for _, d := range snap.catalog.relations {
		if err := checkRelation(snap, d); err != nil {
			problems = append(problems, fmt.Errorf("%s: %w", d.indicator, err))
		}
	}
	return errors.Join(problems...)
}

func checkCatalog(snap *Snapshot) error {
	stored, err := readCatalog(snap.tx)
	if err != nil {
		return err
	}
	sameRecord := func(a, b *descriptor) bool { return slices.Equal(a.encode(), b.encode()) }
	if held := snap.catalog; !slices.Equal(stored.encodeHead(), held.encodeHead()) ||
		!slices.Equal(stored.programs, held.programs) || !slices.EqualFunc(stored.relations, held.relations, sameRecord) {
		return errors.New("the catalog in memory is not the one in the file")
	}
	if unused, err := unusedForests(snap.tx, stored); err != nil || len(unused) > 0 {
		return errors.Join(err, fmt.Errorf("forests %v are unused", unused))
	}
	return nil
}

func checkDictionary(snap *Snapshot) error {
	for id := uint64(value.FirstID); id < snap.catalog.nextID; id++ {
		entry, err := snap.Entry(id)
		if err != nil {
			return err
		}
		if found, _, err := snap.Find(entry); err != nil || found != id {
			return errors.Join(err, fmt.Errorf("entry %d is found as %d", id, found))
		}
	}
	rows, _, err := readTree(snap, dictionary.Shape)
	if err == nil && uint64(len(rows)/2) != snap.catalog.nextID-value.FirstID {
		err = fmt.Errorf("there are %d fingerprints of entries", len(rows)/2)
	}
	return err
}

func checkRelation(snap *Snapshot, d *descriptor) error {
	l := d.layout()
	primary, blocks, err := readTree(snap, l.shape(0))
	if err != nil {
		return err
	}
	facts := project(primary, l.width(), l.natural(0))
	if !slices.Equal(l.appendKnown(nil, facts, min(d.count, len(primary)/l.width())), primary) || len(facts) != d.count*l.arity {
		return fmt.Errorf("the primary tree does not hold %d well-formed rows", d.count)
	}
	if slices.ContainsFunc(facts, func(w value.Word) bool { return w.Local() || w.HasID() && w.ID() >= snap.catalog.nextID }) {
		return errors.New("a word is not in the dictionary")
	}
	for n := 1; n < l.trees(); n++ {
		rows, more, err := readTree(snap, l.shape(n))
		if err != nil {
			return err
		}
		if !slices.Equal(rows, rowsort.Distinct(project(primary, l.width(), l.sources(n)), l.shape(n).Width)) {
			return fmt.Errorf("tree %d disagrees with the primary one", n)
		}
		blocks += more
	}
	forest, err := openForest(snap.tx, l.forest)
	if err == nil && forest.Stats().KeyN != blocks {
		err = fmt.Errorf("%d of %d blocks are in its trees", blocks, forest.Stats().KeyN)
	}
	return err
}

// readTree returns the rows of a tree, having checked their order and fences.
func readTree(snap *Snapshot, shape tree.Shape) (rows []value.Word, blocks int, err error) {
	scan, err := openTree(snap.tx, shape)
	if err != nil {
		return nil, 0, err
	}
	all := block.Columns(0, shape.Width)
	var edges []value.Word
	for scan.Scan(nil, ""); scan.Next(); blocks++ {
		rows = scan.Block.AppendRows(rows, scan.From, scan.To, all)
		if scan.To > 0 {
			edges = scan.Block.AppendRows(scan.Block.AppendRows(edges, 0, 1, all), scan.To-1, scan.To, all)
		}
	}
	if scan.Err() != nil {
		return nil, 0, scan.Err()
	}
	for row := range slices.Chunk(edges, shape.Width) {
		if found, err := scan.AppendMatches(nil, row, all); err != nil || !slices.Equal(found, row) {
			return nil, 0, errors.Join(err, fmt.Errorf("row %v is outside the fences of its block", row))
		}
	}
	for at := shape.Width; at < len(rows); at += shape.Width {
		if slices.Compare(rows[at-shape.Width:at], rows[at:at+shape.Width]) >= 0 {
			return nil, 0, fmt.Errorf("tree %d is out of order", shape.Number)
		}
	}
	return rows, blocks, nil
}
