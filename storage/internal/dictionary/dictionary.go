// Package dictionary stores the values that do not fit in a word, such as atoms and
// compound terms. Each is encoded as an entry of bytes and gets an id, which words
// refer to. One bucket holds the entries in order of id, several to a record. A tree of
// (fingerprint, id) rows finds the id of an entry by its fingerprint, a hash. An entry
// may therefore be longer than a bbolt key.
//
// Everything here reads mapped pages, and must run under record.Guard, which turns a
// panic on a damaged page into an error.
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

// TreeSpec identifies the tree of (fingerprint, id) rows.
var TreeSpec = tree.Spec{BucketID: 0, Number: 0, Width: 2}

var idColumn = []int{1}

// Reader reads the dictionary in one transaction.
type Reader struct {
	groups       *bolt.Cursor
	fingerprints *tree.Tree
	nextID       uint64 // the first id without an entry

	group group // the group that was read last
	// unread is the end of group, from the entry that was read last. It saves a reader of
	// ascending ids from skipping the same entries again.
	unread group

	// Buffers that save lookups from allocating.
	candidates []value.Word
	prefix     [1]value.Word
	key        [8]byte
}

// group is one record of the bucket of entries. It holds the entries with ids in
// [first, end), each preceded by its length.
type group struct {
	first, end uint64
	entries    []byte
}

// NewReader returns a Reader of the entries with ids below nextID. groups is the bucket
// of entries, and treeBucket holds the tree of fingerprints.
func NewReader(groups, treeBucket *bolt.Bucket, nextID uint64) *Reader {
	return &Reader{groups: groups.Cursor(), fingerprints: tree.Open(treeBucket, TreeSpec), nextID: nextID}
}

// Find returns the id of an entry.
func (r *Reader) Find(entry []byte) (id uint64, found bool, err error) {
	return r.find(entry, record.Fingerprint(entry))
}

func (r *Reader) find(entry []byte, fingerprint value.Word) (id uint64, found bool, err error) {
	r.prefix[0] = fingerprint
	r.candidates, err = r.fingerprints.AppendMatches(r.candidates[:0], r.prefix[:], idColumn)
	if err != nil {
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
	if id < r.unread.first || id >= r.unread.end {
		r.unread = r.group
	}
	fields := record.Reader{Rest: r.unread.entries}
	for range id - r.unread.first {
		fields.Field()
	}
	rest := fields.Rest
	entry := fields.Field()
	if fields.Failed {
		return nil, record.Damaged("entry %d of the dictionary is malformed", id)
	}
	r.unread.first, r.unread.entries = id, rest
	return entry, nil
}

// Each passes every entry to take, in order of id.
func (r *Reader) Each(ctx context.Context, take func(id uint64, entry []byte) error) error {
	for id := uint64(value.FirstID); id < r.nextID && ctx.Err() == nil; {
		if err := r.seek(id); err != nil {
			return err
		}
		fields := record.Reader{Rest: r.group.entries}
		first := id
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

// CheckUnique reports damage if looking up the entry of id finds a different id, which
// means that the entry is stored twice.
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

// seek sets r.group to the group that holds id. A group's key is its last id, so that
// group has the first key that is not less than id.
func (r *Reader) seek(id uint64) error {
	if r.group.first <= id && id < r.group.end {
		return nil
	}
	key, sealed := r.groups.Seek(binary.BigEndian.AppendUint64(r.key[:0], id))
	body, ok := record.Unseal(0, key, sealed)
	if ok && len(key) == len(r.key) {
		fields := record.Reader{Rest: body}
		first := fields.Number()
		last := binary.BigEndian.Uint64(key)
		if first <= id && id <= last && last < r.nextID {
			r.group = group{first, last + 1, fields.Rest}
			return nil
		}
	}
	return record.Damaged("entry %d of the dictionary is missing or fails its checksum", id)
}
