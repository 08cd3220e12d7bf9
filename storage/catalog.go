package storage

import (
	"crypto/sha256"
	"encoding/binary"
	"slices"
	"strings"

	bolt "go.etcd.io/bbolt"

	"github.com/ddbd/ddbd/internal/apitypes"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/storage/internal/index"
	"github.com/ddbd/ddbd/storage/internal/record"
)

// Program is a named source text.
type Program struct {
	Name, Source string
	// Revision is the one at which the source last changed.
	Revision uint64
}

// Column describes one column of a loaded relation. Its fields are Name and Type,
// both strings, which the store keeps without interpreting them.
type Column = apitypes.Column

// catalog is all that one commit holds apart from rows and dictionary entries.
// It is read from the file once, by Open. Snapshots share it, so it is immutable,
// and the writer copies what it changes.
type catalog struct {
	txID          int
	commitEnded   <-chan struct{} // nil if it was read from the file
	revision      uint64
	schemaVersion uint64
	nextID        uint64 // of the dictionary
	nextForest    uint64
	relations     []*descriptor // by indicator
	programs      []Program     // by name
}

// descriptor is one version of a relation.
type descriptor struct {
	indicator term.Indicator
	forest    uint64
	count     int
	version   uint64
	columns   []Column
	log       index.Log // of the edits to the forest; not stored
	journal   journal   // not stored either
}

func (d *descriptor) layout() layout { return layout{d.forest, d.indicator.Arity} }

func (c *catalog) findRelation(indicator term.Indicator) (int, bool) {
	return slices.BinarySearchFunc(c.relations, indicator, func(d *descriptor, i term.Indicator) int {
		return d.indicator.Compare(i)
	})
}

// relation returns nil if there is none.
func (c *catalog) relation(indicator term.Indicator) *descriptor {
	if i, ok := c.findRelation(indicator); ok {
		return c.relations[i]
	}
	return nil
}

func (c *catalog) findProgram(name string) (int, bool) {
	return slices.BinarySearchFunc(c.programs, name, func(p Program, name string) int {
		return strings.Compare(p.Name, name)
	})
}

// nameKey returns the key of a name, which may be too long to be one itself.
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

// encodeHead includes how many records there are, so that a lost one is noticed.
func (c *catalog) encodeHead() []byte {
	return appendNumbers(nil, c.revision, c.schemaVersion, c.nextID, c.nextForest,
		uint64(len(c.relations)), uint64(len(c.programs)))
}

func (d *descriptor) encode() []byte {
	body := appendNumbers(record.AppendField(nil, d.indicator.Name),
		uint64(d.indicator.Arity), d.forest, uint64(d.count), d.version)
	for _, column := range d.columns {
		body = record.AppendField(record.AppendField(body, column.Name), column.Type)
	}
	return body
}

func decodeDescriptor(r *record.Reader) *descriptor {
	d := &descriptor{indicator: term.Indicator{Name: term.Atom(r.Field()), Arity: int(r.Number())}}
	d.forest, d.count, d.version = r.Number(), int(r.Number()), r.Number()
	for len(r.Rest) > 0 {
		d.columns = append(d.columns, Column{Name: string(r.Field()), Type: string(r.Field())})
	}
	return d
}

func (p Program) encode() []byte {
	return appendNumbers(record.AppendField(record.AppendField(nil, p.Name), p.Source), p.Revision)
}

func decodeProgram(r *record.Reader) Program {
	return Program{string(r.Field()), string(r.Field()), r.Number()}
}

func readCatalog(tx *bolt.Tx) (*catalog, error) {
	meta, err := bucket(tx, metaBucket)
	if err != nil {
		return nil, err
	}
	body, ok := record.Unseal(0, headKey, meta.Get(headKey))
	head := record.Reader{Rest: body}
	c := &catalog{txID: tx.ID()}
	c.revision, c.schemaVersion, c.nextID, c.nextForest = head.Number(), head.Number(), head.Number(), head.Number()
	relations, programs := head.Number(), head.Number()
	if !ok || head.Failed {
		return nil, record.Damaged("its head record is missing or fails its checksum")
	}
	if c.relations, err = readRecords(tx, relationsBucket, relations, decodeDescriptor); err != nil {
		return nil, err
	}
	if c.programs, err = readRecords(tx, programsBucket, programs, decodeProgram); err != nil {
		return nil, err
	}
	slices.SortFunc(c.relations, func(a, b *descriptor) int { return a.indicator.Compare(b.indicator) })
	slices.SortFunc(c.programs, func(a, b Program) int { return strings.Compare(a.Name, b.Name) })
	return c, nil
}

// readRecords decodes a whole bucket, which must hold count records.
func readRecords[T any](tx *bolt.Tx, name []byte, count uint64, decode func(*record.Reader) T) ([]T, error) {
	b, err := bucket(tx, name)
	if err != nil {
		return nil, err
	}
	var all []T
	var previous string
	err = b.ForEach(func(key, sealed []byte) error {
		if body, ok := record.Unseal(0, key, sealed); ok && string(key) > previous {
			fields := record.Reader{Rest: body}
			if all, previous = append(all, decode(&fields)), string(key); !fields.Failed {
				return nil
			}
		}
		return record.Damaged("the record of one of its %s fails its checksum", name)
	})
	if err == nil && uint64(len(all)) != count {
		err = record.Damaged("it lists %d of its %d %s", len(all), count, name)
	}
	return all, err
}
