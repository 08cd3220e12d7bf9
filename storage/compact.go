package storage

import (
	"context"
	"errors"
	"os"
	"path/filepath"

	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/storage/internal/dictionary"
	"github.com/ddbd/ddbd/storage/internal/idset"
	"github.com/ddbd/ddbd/storage/internal/record"
	"github.com/ddbd/ddbd/storage/internal/rowsort"
)

// Compact rewrites the database in a folder that is not in use. It leaves out the free
// pages and the dictionary entries that no fact, present or past, needs, including any added only by
// Write.Constants. The revision and the history stay the same. The new file is verified and then
// replaces the old one atomically, so the folder needs room for both.
//
// If Open refuses a file because its last commit may be lost, Compact rewrites it from
// the previous commit, and says so in before.Warnings.
func Compact(ctx context.Context, dir string) (before, after Summary, err error) {
	return compact(ctx, dir, defaultTuning)
}

func compact(ctx context.Context, dir string, tune tuning) (before, after Summary, err error) {
	path := filepath.Join(dir, fileName)
	if _, err := os.Stat(path); err != nil {
		return before, after, explainError("compact", path, err)
	}
	dataFolder, err := lockFolder(dir)
	if err != nil {
		return before, after, err
	}
	defer dataFolder.release()
	err = dataFolder.install(false, func(draft *os.File) error {
		return explainError("compact", path, inspect(path, func(in *inspection) (err error) {
			if err := in.verifyContents(ctx); err != nil {
				return err
			}
			before = in.summary()
			if err := in.compactInto(ctx, dataFolder, draft, tune); err != nil {
				return record.WriteFailed(err)
			}
			after, err = verifyFile(ctx, draft.Name())
			return err
		}))
	})
	return before, after, err
}

// compaction copies a verified database into an empty Store.
type compaction struct {
	from   *inspection
	to     *Store
	sorter *rowsort.Sorter
	used   *idset.Set             // the dictionary ids that facts need
	rank   func(id uint64) uint64 // maps a used id to its new id
}

// compactInto writes a compacted copy of the inspected database to the empty file
// draft.
func (in *inspection) compactInto(ctx context.Context, dataFolder folder, draft *os.File, tune tuning) error {
	if err := formatFile(draft); err != nil {
		return err
	}
	to, err := start(dataFolder, draft.Name(), Options{NoSync: true}, tune)
	if err != nil {
		return err
	}
	work := compaction{from: in, to: to, sorter: rowsort.NewSorter(tune.sortRunWords, dataFolder.createTemporary)}
	defer work.sorter.Close()
	err = record.Guard(func() error { return work.copy(ctx) })
	if err := errors.Join(err, to.stop()); err != nil {
		return err
	}
	return draft.Truncate(to.bytes.Load()) // on Windows the file is as large as the memory map
}

func (c *compaction) copy(ctx context.Context) error {
	if err := c.markUsed(ctx); err != nil {
		return err
	}
	if err := c.copyDictionary(ctx); err != nil {
		return err
	}
	for _, layout := range c.from.segmentLayouts() {
		if err := c.copyFacts(ctx, layout); err != nil {
			return err
		}
	}
	if err := c.copyHistory(ctx); err != nil {
		return err
	}
	return c.to.submit(ctx, c.copyCatalog)
}

// segmentLayouts returns the layouts of all the segments, of the present and of the past.
func (in *inspection) segmentLayouts() (layouts []relationLayout) {
	for _, desc := range in.relations {
		for _, s := range desc.segments() {
			layouts = append(layouts, desc.layoutOf(s))
		}
	}
	for _, bucket := range in.history.retired {
		layouts = append(layouts, relationLayout{bucket.bucketID, bucket.arity})
	}
	return layouts
}

func (c *compaction) copyCatalog(txn *writeTxn) error {
	from := c.from
	txn.writeCount++
	txn.revision, txn.schemaVersion, txn.nextBucketID = from.revision, from.schemaVersion, from.nextBucketID
	txn.history.oldest, txn.history.oldestTime, txn.history.latestTime = from.history.oldest, from.history.oldestTime, from.history.latestTime
	if from.format < 2 {
		txn.startHistory()
	}
	txn.programs = from.programs
	for _, desc := range from.relations {
		if err := txn.putRelation(*desc); err != nil {
			return err
		}
	}
	for _, bucket := range from.history.retired {
		if err := txn.retire(bucket); err != nil {
			return err
		}
	}
	for _, p := range txn.programs {
		if err := txn.put(programsBucket, nameKey(p.Name), p.encode()); err != nil {
			return err
		}
	}
	return nil
}

// mark notes that the dictionary id of a word, if it has one, is in use. It returns the
// word unchanged, so that it can be passed to value.RewriteEntry.
func (c *compaction) mark(word value.Word) value.Word {
	if word.HasID() {
		c.used.Add(word.ID())
	}
	return word
}

// renumber returns a word with its new dictionary id. Ids keep their order, so a
// compound term still has a higher id than its parts.
func (c *compaction) renumber(word value.Word) value.Word {
	if !word.HasID() {
		return word
	}
	return value.Make(word.Tag(), int(c.rank(word.ID())))
}

// markUsed sets c.used to the ids that facts refer to, directly or through compound
// terms, and sets c.rank.
func (c *compaction) markUsed(ctx context.Context) error {
	c.used = idset.New(c.from.nextID)
	c.mark(value.Nil)
	c.mark(value.Cons)
	for _, layout := range c.from.segmentLayouts() {
		err := c.from.eachFact(ctx, layout, func(facts []value.Word, _ int) error {
			for _, w := range facts {
				c.mark(w)
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	err := c.from.eachLogEntry(ctx, func(entry *logEntry, _ int) error {
		entry.rewriteWords(c.mark)
		return nil
	})
	if err != nil {
		return err
	}
	reader, err := openDictionary(c.from.tx, c.from.catalog)
	if err != nil {
		return err
	}
	// The arguments and the functor of a compound term have lower ids than the term, so
	// one pass in descending order of id finds them all.
	functors := map[string]bool{}
	var scratch []byte
	for id := c.from.nextID - 1; id >= value.FirstID && ctx.Err() == nil; id-- {
		entry, err := reader.Entry(id)
		if err != nil {
			return err
		}
		if functors[string(entry)] {
			c.used.Add(id)
			continue
		}
		functor := value.FunctorEntry(entry)
		if functor != nil && c.used.Has(id) {
			functors[string(functor)] = true
			scratch = value.RewriteEntry(scratch[:0], entry, c.mark)
		}
	}
	c.rank = c.used.Ranks()
	return ctx.Err()
}

// copyDictionary copies the used entries under their new ids, and builds the tree that
// finds an entry by its fingerprint (its hash).
func (c *compaction) copyDictionary(ctx context.Context) error {
	reader, err := openDictionary(c.from.tx, c.from.catalog)
	if err != nil {
		return err
	}
	c.sorter.Reset(dictionary.TreeSpec.Width)
	var entries dictionary.List
	var entry []byte
	flush := func() error {
		err := c.to.submit(ctx, func(txn *writeTxn) error { return txn.appendEntries(&entries) })
		entries.Reset()
		return err
	}
	err = reader.Each(ctx, func(id uint64, old []byte) error {
		if !c.used.Has(id) {
			return nil
		}
		entry = value.RewriteEntry(entry[:0], old, c.renumber)
		entries.Data = append(entries.Data, entry...)
		entries.EndEntry()
		if err := c.sorter.Add([]value.Word{record.Fingerprint(entry), value.Word(c.rank(id))}); err != nil {
			return err
		}
		if len(entries.Data) < c.to.tuning.buildCommitBytes {
			return nil
		}
		return flush()
	})
	if err != nil {
		return err
	}
	if err := flush(); err != nil {
		return err
	}
	builder := bucketBuilder{store: c.to, layout: relationLayout{bucketID: dictionary.TreeSpec.BucketID}}
	if _, err := builder.writeSortedTree(ctx, dictionary.TreeSpec, c.sorter); err != nil {
		return err
	}
	return builder.flush(ctx)
}

// appendEntries stores dictionary entries under the next ids. The caller must add them
// to the tree of fingerprints.
func (t *writeTxn) appendEntries(entries *dictionary.List) error {
	reader, err := openDictionary(t.tx, &t.catalog)
	if err != nil || entries.Len() == 0 {
		return err
	}
	t.writeCount++
	t.nextID += uint64(entries.Len())
	return dictionary.NewWriter(reader, t.checkPath).Append(entries)
}

// copyFacts copies a segment into a bucket with the same id, by which the history refers to it. It
// sorts the facts again, because new dictionary ids change their order and their fingerprints.
func (c *compaction) copyFacts(ctx context.Context, layout relationLayout) error {
	c.sorter.Reset(layout.width())
	var rows []value.Word
	err := c.from.eachFact(ctx, layout, func(facts []value.Word, count int) error {
		for i, w := range facts {
			facts[i] = c.renumber(w)
		}
		rows = layout.appendPrimaryRows(rows[:0], facts, count)
		return c.sorter.Add(rows)
	})
	if err != nil {
		return err
	}
	builder := &bucketBuilder{store: c.to, layout: layout}
	if _, err := builder.writeSortedTree(ctx, layout.treeSpec(0), c.sorter); err != nil {
		return err
	}
	return builder.writeSecondaryTrees(ctx, c.sorter)
}

// eachFact passes the facts of a segment to take, a block at a time. The facts lie end
// to end in a slice that take may modify.
func (in *inspection) eachFact(ctx context.Context, layout relationLayout, take func(facts []value.Word, count int) error) error {
	primary, err := openTree(in.tx, layout.treeSpec(0))
	if err != nil {
		return err
	}
	columns := layout.columnPositions(0)
	return primary.Verify(ctx, func(rows []value.Word) error {
		return take(project(rows, layout.width(), columns), len(rows)/layout.width())
	})
}
