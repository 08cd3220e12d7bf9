package storage

import (
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"slices"
	"strings"

	bolt "go.etcd.io/bbolt"

	"github.com/ddbd/ddbd/internal/apitypes"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/storage/internal/index"
	"github.com/ddbd/ddbd/storage/internal/overlay"
	"github.com/ddbd/ddbd/storage/internal/record"
)

// Program is a named source text.
type Program struct {
	Name, Source string
	// Revision is the revision at which the source last changed.
	Revision uint64
}

// Column describes one column of a loaded relation. Its fields are Name and Type,
// both strings, which the store keeps without interpreting them.
type Column = apitypes.Column

// catalog is everything that one commit holds apart from rows and dictionary entries.
// Open reads it from the file, and from then on it is kept in memory. Snapshots share
// it, so it is immutable: the writer copies what it changes.
type catalog struct {
	txID int // the id of the bbolt transaction that wrote this catalog
	// commitEnded is closed when that transaction has succeeded or failed. It is nil if
	// the catalog was read from the file.
	commitEnded   <-chan struct{}
	format        int // of the file
	revision      uint64
	schemaVersion uint64
	nextID        uint64        // the first unused dictionary id
	nextBucketID  uint64        // the first unused id for a relation bucket
	relations     []*descriptor // sorted by indicator
	programs      []Program     // sorted by name
	history       historyState
}

// descriptor is the catalog's record of one version of a relation.
type descriptor struct {
	indicator term.Indicator
	// bucketID identifies the newest segment, which takes the inserts. It changes whenever the
	// list of segments does, so it also identifies that list to the caches.
	bucketID uint64
	older    []segment // the other segments, oldest first; descriptors share this slice
	count    int       // the number of facts, in all the segments
	version  uint64    // the revision at which the relation was created or its facts last changed
	columns  []Column

	// The other fields are kept only in memory.
	changeLog index.Log // recent edits, which tell in-memory indexes what is stale
	journal   journal   // the edits made during a large load
	// private says that the segments are not those of the latest revision, so that no cache may
	// keep anything about them.
	private bool
	// If changes.Log is set, the facts are not read from segments. They are those of base, which
	// may be nil, with the changes.
	changes overlay.View
	base    *descriptor
}

// layout returns the layout of the newest segment. The others differ only in their bucket.
func (d *descriptor) layout() relationLayout { return relationLayout{d.bucketID, d.indicator.Arity} }

// words returns the number of words in all the facts together.
func (d *descriptor) words() int64 { return int64(d.count) * int64(d.indicator.Arity) }

// findRelation returns the position of a relation in c.relations, or the position at
// which to insert it, and whether it was found.
func (c *catalog) findRelation(indicator term.Indicator) (int, bool) {
	return slices.BinarySearchFunc(c.relations, indicator, func(desc *descriptor, i term.Indicator) int {
		return desc.indicator.Compare(i)
	})
}

// relation returns the descriptor of a relation, or nil if the relation does not exist.
func (c *catalog) relation(indicator term.Indicator) *descriptor {
	if i, ok := c.findRelation(indicator); ok {
		return c.relations[i]
	}
	return nil
}

// setRelation adds, replaces or, for nil, removes a descriptor. The catalog must own its list.
func (c *catalog) setRelation(indicator term.Indicator, desc *descriptor) {
	i, found := c.findRelation(indicator)
	switch {
	case found && desc != nil:
		c.relations[i] = desc
	case found:
		c.relations = slices.Delete(c.relations, i, i+1)
	case desc != nil:
		c.relations = slices.Insert(c.relations, i, desc)
	}
}

func (c *catalog) findProgram(name string) (int, bool) {
	return slices.BinarySearchFunc(c.programs, name, func(p Program, name string) int {
		return strings.Compare(p.Name, name)
	})
}

// nameKey returns the bbolt key for a relation's or a program's name. It is a hash,
// because a name may be longer than bbolt allows a key to be.
func nameKey(name string) []byte {
	sum := sha256.Sum256([]byte(name))
	return sum[:]
}

func appendNumbers(body []byte, numbers ...uint64) []byte {
	for _, n := range numbers {
		body = binary.AppendUvarint(body, n)
	}
	return body
}

// encodeHead returns the head record, which holds the catalog's counters. It includes
// the numbers of relations, programs and retired buckets, so that readCatalog notices a lost record.
func (c *catalog) encodeHead() []byte {
	return appendNumbers(nil, c.revision, c.schemaVersion, c.nextID, c.nextBucketID,
		uint64(len(c.relations)), uint64(len(c.programs)),
		c.history.oldest, uint64(c.history.oldestTime), uint64(c.history.latestTime), uint64(c.history.logBytes), uint64(len(c.history.retired)))
}

func (d *descriptor) encode() []byte {
	body := record.AppendField(nil, d.indicator.Name)
	body = appendNumbers(body, uint64(d.indicator.Arity), d.bucketID, uint64(d.count), d.version)
	return appendColumns(appendSegments(body, d.older), d.columns)
}

func decodeDescriptor(reader *record.Reader, format int) *descriptor {
	desc := &descriptor{indicator: term.Indicator{Name: term.Atom(reader.Field()), Arity: int(reader.Number())}}
	desc.bucketID = reader.Number()
	desc.count = int(reader.Number())
	desc.version = reader.Number()
	if format >= 2 {
		desc.older = decodeSegments(reader)
	}
	for len(reader.Rest) > 0 {
		desc.columns = append(desc.columns, decodeColumn(reader))
	}
	return desc
}

func appendColumns(body []byte, columns []Column) []byte {
	for _, column := range columns {
		body = record.AppendField(record.AppendField(body, column.Name), column.Type)
	}
	return body
}

func decodeColumn(reader *record.Reader) Column {
	return Column{Name: string(reader.Field()), Type: string(reader.Field())}
}

func (p Program) encode() []byte {
	body := record.AppendField(nil, p.Name)
	body = record.AppendField(body, p.Source)
	return appendNumbers(body, p.Revision)
}

func decodeProgram(reader *record.Reader) Program {
	return Program{Name: string(reader.Field()), Source: string(reader.Field()), Revision: reader.Number()}
}

func readCatalog(tx *bolt.Tx) (*catalog, error) {
	format, err := readFormat(tx)
	if err != nil {
		return nil, err
	}
	body, ok := record.Unseal(0, headKey, tx.Bucket(metaBucket).Get(headKey))
	head := record.Reader{Rest: body}
	cat := &catalog{txID: tx.ID(), format: format}
	cat.revision = head.Number()
	cat.schemaVersion = head.Number()
	cat.nextID = head.Number()
	cat.nextBucketID = head.Number()
	relationCount := head.Number()
	programCount := head.Number()
	cat.history.oldest = cat.revision
	var retiredCount uint64
	if format >= 2 {
		cat.history = historyState{oldest: head.Number(), oldestTime: int64(head.Number()), latestTime: int64(head.Number()), logBytes: int64(head.Number())}
		retiredCount = head.Number()
	}
	if !ok || head.Failed {
		return nil, record.Damaged("its head record is missing or fails its checksum")
	}
	cat.relations, err = readRecords(tx, descriptorsBucket, relationCount, func(fields *record.Reader) *descriptor {
		return decodeDescriptor(fields, format)
	})
	if err != nil {
		return nil, err
	}
	cat.programs, err = readRecords(tx, programsBucket, programCount, decodeProgram)
	if err != nil {
		return nil, err
	}
	if format >= 2 {
		cat.history.retired, err = readRecords(tx, retiredBucketsBucket, retiredCount, decodeRetiredBucket)
		if err != nil {
			return nil, err
		}
	}
	slices.SortFunc(cat.history.retired, func(a, b retiredBucket) int { return cmp.Compare(a.revision, b.revision) })
	slices.SortFunc(cat.relations, func(a, b *descriptor) int { return a.indicator.Compare(b.indicator) })
	slices.SortFunc(cat.programs, func(a, b Program) int { return strings.Compare(a.Name, b.Name) })
	return cat, nil
}

// readRecords decodes every record of a top-level bucket. It reports damage unless
// there are exactly count of them, in ascending order of key.
func readRecords[T any](tx *bolt.Tx, name []byte, count uint64, decode func(*record.Reader) T) ([]T, error) {
	bucket, err := topLevelBucket(tx, name)
	if err != nil {
		return nil, err
	}
	var records []T
	var previousKey string
	err = bucket.ForEach(func(key, sealed []byte) error {
		body, ok := record.Unseal(0, key, sealed)
		if ok && string(key) > previousKey {
			previousKey = string(key)
			fields := record.Reader{Rest: body}
			records = append(records, decode(&fields))
			if !fields.Failed {
				return nil
			}
		}
		return record.Damaged("the record of one of its %s fails its checksum", name)
	})
	if err == nil && uint64(len(records)) != count {
		err = record.Damaged("it lists %d of its %d %s", len(records), count, name)
	}
	return records, err
}
