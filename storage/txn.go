package storage

import (
	"slices"

	bolt "go.etcd.io/bbolt"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/storage/internal/dictionary"
	"github.com/ddbd/ddbd/storage/internal/pages"
	"github.com/ddbd/ddbd/storage/internal/record"
)

// txn is the writer's transaction, with the catalog as it will be after it.
type txn struct {
	catalog
	tx     *bolt.Tx
	store  *Store
	tuning *tuning
	pages  *pages.File // of the last commit; nil until it is needed

	// writes grows whenever the transaction or the catalog may have been changed.
	writes        int
	ownsRelations bool // the slice is a copy that no snapshot sees
	// changed and schemaChanged say what the running job has done since advance.
	changed, schemaChanged bool
}

// advance ends a job's changes, which all get the same revision, and returns the current one.
func (t *txn) advance() uint64 {
	if t.changed {
		t.revision++
	}
	if t.schemaChanged {
		t.schemaVersion++
	}
	t.changed, t.schemaChanged = false, false
	return t.revision
}

// checkPages keeps bbolt from spreading damage that lies in the pages it is about to rewrite.
func (t *txn) checkPages(check func(*pages.File) error) (err error) {
	if t.pages == nil {
		if t.pages, err = pages.Open(t.store.file); err != nil {
			return record.Damaged("its first pages cannot be read (%v)", err)
		}
	}
	return check(t.pages)
}

// checkPath is a tree.BeforeWrite.
func (t *txn) checkPath(b *bolt.Bucket, key []byte, deletion bool) error {
	return t.checkPages(func(f *pages.File) error { return f.CheckPath(uint64(b.Root()), key, deletion) })
}

func (t *txn) put(name, key, body []byte) error {
	b, err := bucket(t.tx, name)
	if err != nil {
		return err
	}
	t.writes++
	return b.Put(key, record.Seal(0, key, body))
}

func (t *txn) delete(name, key []byte) error {
	b, err := bucket(t.tx, name)
	if err != nil {
		return err
	}
	t.writes++
	return b.Delete(key)
}

// replaceRelations replaces t.relations[from:to].
func (t *txn) replaceRelations(from, to int, with ...*descriptor) {
	if !t.ownsRelations {
		t.relations, t.ownsRelations = slices.Clone(t.relations), true
	}
	t.relations = slices.Replace(t.relations, from, to, with...)
	t.changed, t.schemaChanged = true, t.schemaChanged || to-from != len(with)
}

// putRelation creates a relation or records its new version.
func (t *txn) putRelation(d descriptor) error {
	if err := t.put(relationsBucket, nameKey(d.indicator.String()), d.encode()); err != nil {
		return err
	}
	if i, found := t.findRelation(d.indicator); found {
		t.replaceRelations(i, i+1, &d)
	} else {
		t.replaceRelations(i, i, &d)
	}
	return nil
}

// dropRelation returns the forest that is no longer needed.
func (t *txn) dropRelation(indicator term.Indicator, result *Result) (forest uint64, err error) {
	i, found := t.findRelation(indicator)
	if !found {
		return 0, fault.New(fault.NotFound, "there is no relation %s", indicator)
	}
	forest = t.relations[i].forest
	result.Deleted += t.relations[i].count
	if err := t.delete(relationsBucket, nameKey(indicator.String())); err != nil {
		return 0, err
	}
	t.replaceRelations(i, i+1)
	return forest, nil
}

func (t *txn) changeProgram(change ProgramChange) (err error) {
	i, found := t.findProgram(change.Name)
	before, after := t.programs[:i], t.programs[i:]
	if found {
		after = after[1:]
	}
	var replacement []Program
	switch {
	case change.Delete && !found:
		return fault.New(fault.NotFound, "there is no program %q", change.Name)
	case change.Delete:
		err = t.delete(programsBucket, nameKey(change.Name))
	case found && t.programs[i].Source == change.Source:
		return nil
	default:
		replacement = []Program{{change.Name, change.Source, t.revision + 1}}
		err = t.put(programsBucket, nameKey(change.Name), replacement[0].encode())
	}
	if err == nil {
		t.programs = slices.Concat(before, replacement, after)
		t.changed, t.schemaChanged = true, true
	}
	return err
}

// encode returns the words of ground terms. With add, it extends the dictionary
// by what is missing; without, such a term gets value.None.
func (t *txn) encode(terms []term.Term, add bool) ([]value.Word, error) {
	if len(terms) == 0 {
		return nil, nil
	}
	reader, err := openDictionary(t.tx, &t.catalog)
	if err != nil {
		return nil, err
	}
	writer, encoder := dictionary.NewWriter(reader, t.checkPath), value.Encoder{Resolve: reader.Find}
	if add {
		encoder.Resolve = writer.Add
	}
	words := make([]value.Word, len(terms))
	for i, ground := range terms {
		if words[i], err = encoder.Encode(ground); err != nil {
			return nil, err
		}
	}
	if writer.Next() != t.nextID {
		t.writes++
		t.nextID = writer.Next()
	}
	return words, writer.Flush(t.tuning.blockWords)
}
