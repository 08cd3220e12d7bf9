package storage

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/storage/internal/dictionary"
	"github.com/ddbd/ddbd/storage/internal/record"
	"github.com/ddbd/ddbd/storage/internal/rowsort"
)

// Summary describes a database that was found sound.
type Summary struct {
	Revision uint64
	// Entries counts those of the dictionary, and Bytes is the size of the file.
	Relations, Facts, Programs, Entries, Bytes int64
	// Warnings tell of damage that did not stop the work.
	Warnings []string
}

// Verify reads all of a database and checks each part against the others: pages,
// checksums, indexes and the dictionary. path is a backup, or a data folder that
// is not in use. Nothing is written, and damage is an *engine.Error with
// the code "corrupt".
func Verify(ctx context.Context, path string) (Summary, error) {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		path = filepath.Join(path, fileName)
	}
	summary, err := verifyFile(ctx, path)
	return summary, explain("verify", path, err)
}

func verifyFile(ctx context.Context, path string) (summary Summary, err error) {
	err = inspect(path, func(in *inspection) error {
		if err := in.requireLastCommit(); err != nil {
			return err
		}
		// The contents come first, since their errors can name a relation.
		if err := in.verifyContents(ctx); err != nil {
			return err
		}
		summary = in.summary()
		return in.pages.CheckAll(ctx)
	})
	return summary, err
}

func (in *inspection) summary() Summary {
	s := Summary{
		Revision: in.revision, Relations: int64(len(in.relations)), Programs: int64(len(in.programs)),
		Entries: int64(in.nextID - value.FirstID), Bytes: in.size,
	}
	for _, d := range in.relations {
		s.Facts += int64(d.count)
	}
	if in.pages.OlderMetaDamaged {
		s.Warnings = append(s.Warnings, "the older meta page was damaged; nothing is lost, but the disk may be failing")
	}
	if in.pages.CommitLost {
		s.Warnings = append(s.Warnings, fmt.Sprintf("a meta page was damaged; any write after revision %d is lost", in.revision))
	}
	return s
}

// digest stands for a set of rows, whatever their order, so that two trees are
// compared without sorting either.
type digest struct{ count, sum uint64 }

func (d *digest) add(rows []value.Word, width int) {
	for row := range slices.Chunk(rows, width) {
		d.count++
		d.sum += value.Mix(value.HashRow(row))
	}
}

// entryTags has, by id, the tag that a word with that id must have.
type entryTags []value.Tag

func (tags entryTags) allow(w value.Word) bool {
	if !w.HasID() {
		return w.Tag() == value.TagInt || w.Tag() == value.TagFloat
	}
	id := w.ID()
	return id < uint64(len(tags)) && w == value.Make(tags[id], int(id))
}

func (in *inspection) verifyContents(ctx context.Context) error {
	adviseReadAhead(in.tx.DB(), in.tx.Size(), true)
	tags, err := in.verifyDictionary(ctx)
	if err != nil {
		return err
	}
	for _, d := range in.relations {
		if err := record.Guard(func() error { return in.verifyRelation(ctx, d, tags) }); err != nil {
			return fault.New(fault.From(err).Code, "in %s, %w", d.indicator, fault.From(err))
		}
	}
	return nil
}

func (in *inspection) verifyDictionary(ctx context.Context) (entryTags, error) {
	reader, err := openDictionary(in.tx, in.catalog)
	if err != nil {
		return nil, err
	}
	tags := entryTags{value.TagAtom, value.TagAtom} // Nil and Cons
	functors := map[string]bool{}
	var want, got digest
	err = reader.Each(ctx, func(id uint64, entry []byte) error {
		tag, ok := value.EntryTag(entry)
		if ok && (tag == value.TagCompound || tag == value.TagRef) {
			value.RewriteEntry(nil, entry, func(w value.Word) value.Word {
				ok = ok && tags.allow(w)
				return w
			})
			if tag == value.TagRef {
				functors[string(entry)] = true
			} else {
				ok = ok && functors[string(value.FunctorEntry(entry))]
			}
		}
		if !ok {
			return record.Damaged("entry %d of the dictionary is malformed, or refers to one that is missing", id)
		}
		tags = append(tags, tag)
		want.add([]value.Word{record.Fingerprint(entry), value.Word(id)}, dictionary.Shape.Width)
		return nil
	})
	if err != nil {
		return nil, err
	}
	fingerprints, err := openTree(in.tx, dictionary.Shape)
	if err != nil {
		return nil, err
	}
	previous := ^value.None
	err = fingerprints.Verify(ctx, func(rows []value.Word) error {
		got.add(rows, dictionary.Shape.Width)
		for row := range slices.Chunk(rows, dictionary.Shape.Width) {
			if row[0] == previous {
				if err := reader.CheckUnique(uint64(row[1])); err != nil {
					return err
				}
			}
			previous = row[0]
		}
		return nil
	})
	if err == nil && got != want {
		err = record.Damaged("the index of the dictionary disagrees with its entries")
	}
	return tags, err
}

func (in *inspection) verifyRelation(ctx context.Context, d *descriptor, tags entryTags) error {
	l := d.layout()
	want, err := in.verifyFacts(ctx, l, tags)
	if err != nil {
		return err
	}
	if want[0].count != uint64(d.count) {
		return record.Damaged("there are %d facts instead of %d", want[0].count, d.count)
	}
	for n := 1; n < l.trees(); n++ {
		index, err := openTree(in.tx, l.shape(n))
		if err != nil {
			return err
		}
		var got digest
		err = index.Verify(ctx, func(rows []value.Word) error {
			got.add(rows, index.Width)
			return nil
		})
		if err != nil {
			return err
		}
		if got != want[n] {
			return record.Damaged("index %d disagrees with the facts", n)
		}
	}
	return nil
}

// verifyFacts checks the primary tree, and returns what each tree should hold.
func (in *inspection) verifyFacts(ctx context.Context, l layout, tags entryTags) ([]digest, error) {
	primary, err := openTree(in.tx, l.shape(0))
	if err != nil {
		return nil, err
	}
	want, width := make([]digest, l.trees()), l.width()
	// Facts with one fingerprint may share a row of an index, so they are digested together.
	var held []value.Word
	digestHeld := func(words int) {
		for n := range want {
			rows := project(held[:words], width, l.sources(n))
			if l.hashed() {
				rows = rowsort.Distinct(rows, l.shape(n).Width)
			}
			want[n].add(rows, l.shape(n).Width)
		}
		held = slices.Delete(held, 0, words)
	}
	err = primary.Verify(ctx, func(rows []value.Word) error {
		for row := range slices.Chunk(rows, width) {
			fact := row[width-l.arity:]
			if slices.ContainsFunc(fact, func(w value.Word) bool { return !tags.allow(w) }) {
				return record.Damaged("a fact refers to a value that the dictionary lacks")
			}
			if l.hashed() && row[0] != fingerprint(fact) {
				return record.Damaged("a fact is filed under the wrong fingerprint")
			}
		}
		held = append(held, rows...)
		complete := len(held)
		for l.hashed() && complete > 0 && held[complete-width] == held[len(held)-width] {
			complete -= width
		}
		digestHeld(complete)
		return nil
	})
	digestHeld(len(held))
	return want, err
}
