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

// writeTxn is one bbolt write transaction, shared by the jobs of a commit. Its catalog
// starts as a copy of the committed one, and replaces it if the commit succeeds.
type writeTxn struct {
	catalog
	tx     *bolt.Tx
	store  *Store
	tuning *tuning
	pages  *pages.File // the file as of the last commit; nil until checkPages needs it

	// writeCount must be increased by any step that may change tx or the catalog. The
	// writer uses it to tell whether a failed job needs a rollback, and whether there is
	// anything to commit.
	writeCount int
	// ownsRelations says that catalog.relations is a private copy, which may be
	// modified.
	ownsRelations bool
	// entry records what the running job has changed, and schemaChanged says whether that earns a
	// new schema version.
	entry         logEntry
	schemaChanged bool
}

// runJob runs one of the jobs that share the transaction.
func (t *writeTxn) runJob(queued *job) error {
	t.entry, t.schemaChanged = logEntry{}, false
	return queued.run(t)
}

// checkPages runs a check on the pages of the last commit. Callers check the pages that
// bbolt is about to rewrite or free, since it would spread any damage in them.
func (t *writeTxn) checkPages(check func(*pages.File) error) (err error) {
	if t.pages == nil {
		t.pages, err = pages.Open(t.store.file)
		if err != nil {
			return record.Damaged("its first pages cannot be read (%v)", err)
		}
	}
	return check(t.pages)
}

// checkPath checks the pages that a change to key will rewrite. Trees call it, as their
// BeforeWrite hook, before they put or delete a key.
func (t *writeTxn) checkPath(bucket *bolt.Bucket, key []byte, deletion bool) error {
	return t.checkPages(func(file *pages.File) error { return file.CheckPath(uint64(bucket.Root()), key, deletion) })
}

// put stores a checksummed record in the top-level bucket with the given name.
func (t *writeTxn) put(name, key, body []byte) error {
	bucket, err := topLevelBucket(t.tx, name)
	if err != nil {
		return err
	}
	t.writeCount++
	return bucket.Put(key, record.Seal(0, key, body))
}

func (t *writeTxn) delete(name, key []byte) error {
	bucket, err := topLevelBucket(t.tx, name)
	if err != nil {
		return err
	}
	t.writeCount++
	return bucket.Delete(key)
}

// replaceRelation adds, replaces or, for nil, removes a descriptor, in memory only. Adding or
// removing a relation is a schema change.
func (t *writeTxn) replaceRelation(indicator term.Indicator, desc *descriptor) {
	if t.keepsHistory() {
		t.undoOf(indicator)
	}
	if !t.ownsRelations {
		t.relations = slices.Clone(t.relations)
		t.ownsRelations = true
	}
	t.entry.changed = true
	t.schemaChanged = t.schemaChanged || desc == nil || t.relation(indicator) == nil
	t.setRelation(indicator, desc)
}

// putRelation stores the descriptor of a new relation, or of a new version of a
// relation.
func (t *writeTxn) putRelation(desc descriptor) error {
	if err := t.put(descriptorsBucket, nameKey(desc.indicator.String()), desc.encode()); err != nil {
		return err
	}
	t.replaceRelation(desc.indicator, &desc)
	return nil
}

// dropRelation removes a relation from the catalog and adds its facts to
// result.Deleted. It returns the ids of the relation's buckets, which the caller should
// free after the commit.
func (t *writeTxn) dropRelation(indicator term.Indicator, result *Result) (bucketIDs []uint64, err error) {
	i, found := t.findRelation(indicator)
	if !found {
		return nil, fault.New(fault.NotFound, "there is no relation %s", indicator)
	}
	bucketIDs = t.relations[i].bucketIDs()
	result.Deleted += t.relations[i].count
	if err := t.delete(descriptorsBucket, nameKey(indicator.String())); err != nil {
		return nil, err
	}
	t.noteDrop(t.relations[i])
	t.replaceRelation(indicator, nil)
	return bucketIDs, nil
}

// changeProgram puts or deletes a program. Putting the source that is stored already
// changes nothing.
func (t *writeTxn) changeProgram(change ProgramChange) (err error) {
	i, found := t.findProgram(change.Name)
	before, after := t.programs[:i], t.programs[i:]
	old := Program{Name: change.Name}
	if found {
		old = after[0]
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
		t.entry.programs = append(t.entry.programs, old)
		t.entry.changed = true
		t.schemaChanged = true
	}
	return err
}

// encode returns one word for each ground term. If add is true, it adds missing entries
// to the dictionary. Otherwise a term that needs a missing entry gets value.None.
func (t *writeTxn) encode(terms []term.Term, add bool) ([]value.Word, error) {
	if len(terms) == 0 {
		return nil, nil
	}
	reader, err := openDictionary(t.tx, &t.catalog)
	if err != nil {
		return nil, err
	}
	writer := dictionary.NewWriter(reader, t.checkPath)
	encoder := value.Encoder{Resolve: reader.Find}
	if add {
		encoder.Resolve = writer.Add
	}
	words := make([]value.Word, len(terms))
	for i, ground := range terms {
		words[i], err = encoder.Encode(ground)
		if err != nil {
			return nil, err
		}
	}
	return words, t.flushDictionary(writer)
}

// flushDictionary stores the entries that writer has added.
func (t *writeTxn) flushDictionary(writer *dictionary.Writer) error {
	if writer.NextID() != t.nextID {
		t.writeCount++
		t.nextID = writer.NextID()
	}
	return writer.Flush(t.tuning.blockWords)
}
