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

// Compact rewrites the database in a folder that is not in use, without its free
// pages and without the dictionary entries that no fact needs, which include any
// Write.Constants. The revision stays. The new file is verified, and then takes
// the place of the old in one step, so the folder needs room for both.
//
// A file that Open refuses because its last commit may be lost is rewritten from
// the commit before, with a warning in before.
func Compact(ctx context.Context, dir string) (before, after Summary, err error) {
	return compact(ctx, dir, defaultTuning)
}

func compact(ctx context.Context, dir string, t tuning) (before, after Summary, err error) {
	path := filepath.Join(dir, fileName)
	if _, err := os.Stat(path); err != nil {
		return before, after, explain("compact", path, err)
	}
	f, err := holdFolder(dir)
	if err != nil {
		return before, after, err
	}
	defer f.release()
	err = f.install(false, func(draft *os.File) error {
		return explain("compact", path, inspect(path, func(in *inspection) (err error) {
			if err := in.verifyContents(ctx); err != nil {
				return err
			}
			before = in.summary()
			if err := in.rewrite(ctx, f, draft, t); err != nil {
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
	used   *idset.Set // of dictionary ids
	rank   func(id uint64) uint64
}

func (in *inspection) rewrite(ctx context.Context, f folder, draft *os.File, t tuning) error {
	if err := formatFile(draft); err != nil {
		return err
	}
	to, err := start(f, draft.Name(), Options{NoSync: true}, t)
	if err != nil {
		return err
	}
	c := compaction{from: in, to: to, sorter: rowsort.NewSorter(t.runWords, f.createTemporary)}
	defer c.sorter.Close()
	err = record.Guard(func() error { return c.copy(ctx) })
	if err := errors.Join(err, to.stop()); err != nil {
		return err
	}
	return draft.Truncate(to.bytes.Load()) // Windows has made it as large as the map
}

func (c *compaction) copy(ctx context.Context) error {
	if err := c.markUsed(ctx); err != nil {
		return err
	}
	if err := c.copyDictionary(ctx); err != nil {
		return err
	}
	relations := make([]descriptor, len(c.from.relations))
	for i, d := range c.from.relations {
		forest, err := c.copyFacts(ctx, d.layout())
		if err != nil {
			return err
		}
		relations[i] = *d
		relations[i].forest = forest
	}
	return c.to.submit(ctx, func(t *txn) error {
		t.writes++
		t.revision, t.schemaVersion, t.programs = c.from.revision, c.from.schemaVersion, c.from.programs
		for _, d := range relations {
			if err := t.putRelation(d); err != nil {
				return err
			}
		}
		for _, p := range t.programs {
			if err := t.put(programsBucket, nameKey(p.Name), p.encode()); err != nil {
				return err
			}
		}
		return nil
	})
}

func (c *compaction) mark(w value.Word) value.Word {
	if w.HasID() {
		c.used.Add(w.ID())
	}
	return w
}

// renumber keeps the order of ids, so that an entry still follows its parts.
func (c *compaction) renumber(w value.Word) value.Word {
	if !w.HasID() {
		return w
	}
	return value.Make(w.Tag(), int(c.rank(w.ID())))
}

func (c *compaction) markUsed(ctx context.Context) error {
	c.used = idset.New(c.from.nextID)
	c.mark(value.Nil)
	c.mark(value.Cons)
	for _, d := range c.from.relations {
		err := c.from.eachFact(ctx, d.layout(), func(facts []value.Word, _ int) error {
			for _, w := range facts {
				c.mark(w)
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	reader, err := openDictionary(c.from.tx, c.from.catalog)
	if err != nil {
		return err
	}
	// The parts and the functor of a compound have lower ids, so one pass down finds them all.
	functors := map[string]bool{}
	var scratch []byte
	for id := c.from.nextID - 1; id >= value.FirstID && ctx.Err() == nil; id-- {
		entry, err := reader.Entry(id)
		if err != nil {
			return err
		}
		if functors[string(entry)] {
			c.used.Add(id)
		} else if functor := value.FunctorEntry(entry); functor != nil && c.used.Has(id) {
			functors[string(functor)] = true
			scratch = value.RewriteEntry(scratch[:0], entry, c.mark)
		}
	}
	c.rank = c.used.Ranks()
	return ctx.Err()
}

func (c *compaction) copyDictionary(ctx context.Context) error {
	reader, err := openDictionary(c.from.tx, c.from.catalog)
	if err != nil {
		return err
	}
	c.sorter.Reset(dictionary.Shape.Width)
	var entries []string
	var entry []byte
	held := 0
	flush := func() error {
		err := c.to.submit(ctx, func(t *txn) error { return t.appendEntries(entries) })
		entries, held = entries[:0], 0
		return err
	}
	err = reader.Each(ctx, func(id uint64, old []byte) error {
		if !c.used.Has(id) {
			return nil
		}
		entry = value.RewriteEntry(entry[:0], old, c.renumber)
		entries, held = append(entries, string(entry)), held+len(entry)
		if err := c.sorter.Add([]value.Word{record.Fingerprint(entry), value.Word(c.rank(id))}); err != nil || held < c.to.tuning.stageBytes {
			return err
		}
		return flush()
	})
	if err != nil {
		return err
	}
	if err := flush(); err != nil {
		return err
	}
	st := stage{store: c.to, layout: layout{forest: dictionary.Shape.Forest}}
	if _, err := st.writeSorted(ctx, dictionary.Shape, c.sorter); err != nil {
		return err
	}
	return st.flush(ctx)
}

// appendEntries gives entries the next ids, and leaves their fingerprints to the caller.
func (t *txn) appendEntries(entries []string) error {
	reader, err := openDictionary(t.tx, &t.catalog)
	if err != nil || len(entries) == 0 {
		return err
	}
	t.writes++
	t.nextID += uint64(len(entries))
	return dictionary.NewWriter(reader, t.checkPath).Append(entries)
}

// copyFacts sorts them anew, since new ids change their order and their fingerprints.
func (c *compaction) copyFacts(ctx context.Context, l layout) (forest uint64, err error) {
	c.sorter.Reset(l.width())
	var rows []value.Word
	err = c.from.eachFact(ctx, l, func(facts []value.Word, count int) error {
		for i, w := range facts {
			facts[i] = c.renumber(w)
		}
		rows = l.appendKnown(rows[:0], facts, count)
		return c.sorter.Add(rows)
	})
	if err != nil {
		return 0, err
	}
	st, err := c.to.newStage(ctx, l.arity)
	if err != nil {
		return 0, err
	}
	if _, err := st.writeSorted(ctx, st.layout.shape(0), c.sorter); err != nil {
		return 0, err
	}
	return st.layout.forest, st.writeSecondaries(ctx, c.sorter)
}

// eachFact passes the facts of a relation to take, flat and a block at a time.
func (in *inspection) eachFact(ctx context.Context, l layout, take func(facts []value.Word, count int) error) error {
	primary, err := openTree(in.tx, l.shape(0))
	if err != nil {
		return err
	}
	columns := l.natural(0)
	return primary.Verify(ctx, func(rows []value.Word) error {
		return take(project(rows, l.width(), columns), len(rows)/l.width())
	})
}
