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

// Summary describes a database that has passed verification.
type Summary struct {
	Revision uint64
	// Oldest is the earliest revision in the history. It equals Revision if there is none.
	Oldest uint64
	// Entries is the number of dictionary entries, and Bytes is the size of the file.
	Relations, Facts, Programs, Entries, Bytes int64
	// Warnings describe damage that did not stop the work.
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
	return summary, explainError("verify", path, err)
}

func verifyFile(ctx context.Context, path string) (summary Summary, err error) {
	err = inspect(path, func(in *inspection) error {
		if err := in.requireLastCommit(); err != nil {
			return err
		}
		// The contents are checked before the pages, because their errors can name the
		// damaged relation.
		if err := in.verifyContents(ctx); err != nil {
			return err
		}
		summary = in.summary()
		return in.pages.CheckAll(ctx)
	})
	return summary, err
}

func (in *inspection) summary() Summary {
	summary := Summary{
		Revision: in.revision, Oldest: in.history.oldest, Relations: int64(len(in.relations)), Programs: int64(len(in.programs)),
		Entries: int64(in.nextID - value.FirstID), Bytes: in.size,
	}
	for _, d := range in.relations {
		summary.Facts += int64(d.count)
	}
	if in.pages.OlderMetaDamaged {
		summary.Warnings = append(summary.Warnings, "the older meta page was damaged; nothing is lost, but the disk may be failing")
	}
	if in.pages.CommitLost {
		summary.Warnings = append(summary.Warnings, fmt.Sprintf("a meta page was damaged; any write after revision %d is lost", in.revision))
	}
	return summary
}

// digest is a hash of a set of rows that does not depend on their order, so that two
// trees can be compared without sorting either.
type digest struct{ count, sum uint64 }

func (d *digest) add(rows []value.Word, width int) {
	for row := range slices.Chunk(rows, width) {
		d.count++
		d.sum += value.Mix(value.HashRow(row))
	}
}

// entryTags gives, for each dictionary id, the tag that a word with that id must have.
type entryTags []value.Tag

// isValid reports whether a word may be stored: it is an immediate number, or it has
// the id and the tag of a known entry.
func (tags entryTags) isValid(word value.Word) bool {
	if !word.HasID() {
		return word.Tag() == value.TagInt || word.Tag() == value.TagFloat
	}
	id := word.ID()
	return id < uint64(len(tags)) && word == value.Make(tags[id], int(id))
}

// verifyContents checks the dictionary, every relation and the history.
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
	if err := record.Guard(func() error { return in.verifyHistory(ctx, tags) }); err != nil {
		return fault.New(fault.From(err).Code, "in the history, %w", fault.From(err))
	}
	return nil
}

// verifyDictionary checks that each entry is well formed, is unique and refers only to
// earlier entries, and that the tree of fingerprints, which finds an entry by its hash,
// lists exactly those entries.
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
			value.RewriteEntry(nil, entry, func(word value.Word) value.Word {
				ok = ok && tags.isValid(word)
				return word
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
		want.add([]value.Word{record.Fingerprint(entry), value.Word(id)}, dictionary.TreeSpec.Width)
		return nil
	})
	if err != nil {
		return nil, err
	}
	fingerprints, err := openTree(in.tx, dictionary.TreeSpec)
	if err != nil {
		return nil, err
	}
	previous := ^value.None // equals no fingerprint
	err = fingerprints.Verify(ctx, func(rows []value.Word) error {
		got.add(rows, dictionary.TreeSpec.Width)
		for row := range slices.Chunk(rows, dictionary.TreeSpec.Width) {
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

// verifyRelation checks each segment of a relation, and that no fact is in two of them.
func (in *inspection) verifyRelation(ctx context.Context, desc *descriptor, tags entryTags) error {
	for i, s := range desc.segments() {
		layout := desc.layoutOf(s)
		if err := in.verifySegment(ctx, layout, s.count, tags); err != nil {
			return err
		}
		if i == 0 {
			continue
		}
		primary, err := openTree(in.tx, layout.treeSpec(0))
		if err != nil {
			return err
		}
		err = primary.Verify(ctx, func(rows []value.Word) error {
			repeated, err := presentInSegments(in.tx, desc, desc.older[:i], rows)
			if len(repeated) > 0 {
				return record.Damaged("a fact is stored twice")
			}
			return err
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// verifySegment checks the facts of a segment, their count, and that each secondary
// tree agrees with them.
func (in *inspection) verifySegment(ctx context.Context, layout relationLayout, count int, tags entryTags) error {
	want, err := in.verifyFacts(ctx, layout, tags)
	if err != nil {
		return err
	}
	if want[0].count != uint64(count) {
		return record.Damaged("there are %d facts instead of %d", want[0].count, count)
	}
	for n := 1; n < layout.treeCount(); n++ {
		index, err := openTree(in.tx, layout.treeSpec(n))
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

// verifyFacts checks the primary tree, and returns the digest that each tree should
// have.
func (in *inspection) verifyFacts(ctx context.Context, layout relationLayout, tags entryTags) ([]digest, error) {
	primary, err := openTree(in.tx, layout.treeSpec(0))
	if err != nil {
		return nil, err
	}
	want := make([]digest, layout.treeCount())
	width := layout.width()
	// Facts with the same fingerprint may share a row of a secondary tree, which must
	// count only once. Rows therefore stay in pending until all those with their
	// fingerprint have been read.
	var pending []value.Word
	digestPending := func(words int) {
		for n := range want {
			rows := project(pending[:words], width, layout.sourceColumns(n))
			if layout.hashed() {
				rows = rowsort.Distinct(rows, layout.treeSpec(n).Width)
			}
			want[n].add(rows, layout.treeSpec(n).Width)
		}
		pending = slices.Delete(pending, 0, words)
	}
	err = primary.Verify(ctx, func(rows []value.Word) error {
		for row := range slices.Chunk(rows, width) {
			fact := row[width-layout.arity:]
			if slices.ContainsFunc(fact, func(word value.Word) bool { return !tags.isValid(word) }) {
				return record.Damaged("a fact refers to a value that the dictionary lacks")
			}
			if layout.hashed() && row[0] != fingerprint(fact) {
				return record.Damaged("a fact is stored under the wrong fingerprint")
			}
		}
		pending = append(pending, rows...)
		complete := len(pending)
		for layout.hashed() && complete > 0 && pending[complete-width] == pending[len(pending)-width] {
			complete -= width
		}
		digestPending(complete)
		return nil
	})
	digestPending(len(pending))
	return want, err
}
