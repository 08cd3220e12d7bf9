package storage

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
)

// checkIntegrity verifies an idle store, and checks that it has no leftover temporary
// files or relation buckets.
func checkIntegrity(store *Store) error {
	if files, err := filepath.Glob(filepath.Join(store.dir, temporaryPattern)); err != nil || len(files) > 0 {
		return errors.Join(err, fmt.Errorf("the folder holds %v", files))
	}
	snap, err := store.Snapshot()
	if err != nil {
		return err
	}
	defer snap.Close()
	var problems []error
	for err := range snap.tx.Check() {
		problems = append(problems, err)
	}
	file := must(os.Open(store.path()))
	defer file.Close()
	in, err := inspectPages(file)
	if err != nil {
		return err
	}
	in.tx, in.catalog = snap.tx, snap.catalog
	ctx := context.Background()
	return errors.Join(append(problems, checkCatalog(snap), in.verifyContents(ctx), in.pages.CheckAll(ctx))...)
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
	if unused, err := unusedBuckets(snap.tx, stored); err != nil || len(unused) > 0 {
		return errors.Join(err, fmt.Errorf("relation buckets %v are unused", unused))
	}
	return nil
}
