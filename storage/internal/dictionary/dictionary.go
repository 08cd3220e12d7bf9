// Package dictionary keeps the entries that words refer to. One bucket holds the
// entries in groups, by id, and a tree of (fingerprint, id) rows finds the id of
// an entry, so that an entry can have any length.
//
// Everything here reads mapped pages, and must run under record.Guard.
package dictionary

import (
	"bytes"
	"context"
	"encoding/binary"

	bolt "go.etcd.io/bbolt"

	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/storage/internal/record"
	"github.com/ddbd/ddbd/storage/internal/tree"
)

// Shape is that of the tree of fingerprints.
var Shape = tree.Shape{Forest: 0, Number: 0, Width: 2}

var idColumn = []int{1}

// Reader reads the dictionary in one transaction.
type Reader struct {
	groups       *bolt.Cursor
	fingerprints *tree.Tree
	next         uint64 // the first id without an entry

	group      group // the one read last
	candidates []value.Word
	prefix     [1]value.Word
	key        [8]byte
}

// group is the entries with ids in [first, end), each as a field.
type group struct {
	first, end uint64
	entries    []byte
}

// NewReader returns a Reader of the ids below next.
func NewReader(groups, forest *bolt.Bucket, next uint64) *Reader {
	return &Reader{groups: groups.Cursor(), fingerprints: tree.Open(forest, Shape), next: next}
}

// Find returns the id of an entry.
func (r *Reader) Find(entry []byte) (id uint64, found bool, err error) {
	return r.find(entry, record.Fingerprint(entry))
}

func (r *Reader) find(entry []byte, fingerprint value.Word) (id uint64, found bool, err error) {
	r.prefix[0] = fingerprint
	if r.candidates, err = r.fingerprints.AppendMatches(r.candidates[:0], r.prefix[:], idColumn); err != nil {
		return 0, false, err
	}
	for _, candidate := range r.candidates {
		stored, err := r.Entry(uint64(candidate))
		if err != nil {
			return 0, false, err
		}
		if bytes.Equal(stored, entry) {
			return uint64(candidate), true, nil
		}
	}
	return 0, false, nil
}

// Entry returns the entry of an id, in memory that belongs to the transaction.
func (r *Reader) Entry(id uint64) ([]byte, error) {
	if err := r.seek(id); err != nil {
		return nil, err
	}
	fields := record.Reader{Rest: r.group.entries}
	for range id - r.group.first {
		fields.Field()
	}
	entry := fields.Field()
	if fields.Failed {
		return nil, record.Damaged("entry %d of the dictionary is malformed", id)
	}
	return entry, nil
}

// Each passes every entry to take, in order of id.
func (r *Reader) Each(ctx context.Context, take func(id uint64, entry []byte) error) error {
	for id := uint64(value.FirstID); id < r.next && ctx.Err() == nil; {
		if err := r.seek(id); err != nil {
			return err
		}
		fields, first := record.Reader{Rest: r.group.entries}, id
		for ; id < r.group.end; id++ {
			entry := fields.Field()
			if fields.Failed || r.group.first != first {
				return record.Damaged("entry %d of the dictionary is malformed", id)
			}
			if err := take(id, entry); err != nil {
				return err
			}
		}
	}
	return ctx.Err()
}

// CheckUnique makes sure that a lookup of the entry of id does not find another id.
func (r *Reader) CheckUnique(id uint64) error {
	entry, err := r.Entry(id)
	if err != nil {
		return err
	}
	found, _, err := r.Find(entry)
	if err == nil && found != id {
		return record.Damaged("entry %d of the dictionary is found as %d", id, found)
	}
	return err
}

// seek reads the group that holds id. A group's key is its last id.
func (r *Reader) seek(id uint64) error {
	if r.group.first <= id && id < r.group.end {
		return nil
	}
	key, sealed := r.groups.Seek(binary.BigEndian.AppendUint64(r.key[:0], id))
	if body, ok := record.Unseal(0, key, sealed); ok && len(key) == len(r.key) {
		fields := record.Reader{Rest: body}
		first, last := fields.Number(), binary.BigEndian.Uint64(key)
		if first <= id && id <= last && last < r.next {
			r.group = group{first, last + 1, fields.Rest}
			return nil
		}
	}
	return record.Damaged("entry %d of the dictionary is missing or fails its checksum", id)
}
