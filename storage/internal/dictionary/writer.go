package dictionary

import (
	"bytes"
	"encoding/binary"
	"slices"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/storage/internal/record"
	"github.com/ddbd/ddbd/storage/internal/rowsort"
	"github.com/ddbd/ddbd/storage/internal/tree"
)

// groupBytes is the target size of a group, which is a record of consecutive entries.
// Four groups fit in a page. A longer entry gets a group to itself.
const groupBytes = 980

// Writer adds entries to the dictionary. They stay in memory until Flush, after which
// the Writer must not be used.
type Writer struct {
	reader       *Reader
	beforeWrite  tree.BeforeWrite
	ids          map[string]uint64 // caches the result of every Add
	added        List              // the new entries, in order of id
	fingerprints []value.Word      // a (fingerprint, id) row for each new entry
}

// NewWriter returns a Writer that adds to the dictionary of reader, which must belong
// to a writable transaction.
func NewWriter(reader *Reader, beforeWrite tree.BeforeWrite) *Writer {
	reader.fingerprints.BeforeWrite = beforeWrite
	return &Writer{reader: reader, beforeWrite: beforeWrite, ids: map[string]uint64{}}
}

// NextID returns the first id without an entry.
func (w *Writer) NextID() uint64 { return w.reader.nextID + uint64(w.added.Len()) }

// Add returns the id of an entry, and adds the entry if it is new. found is true unless
// there is an error; it is there so that Add can be a value.Encoder's Resolve.
func (w *Writer) Add(entry []byte) (id uint64, found bool, err error) {
	if cached, ok := w.ids[string(entry)]; ok {
		return cached, true, nil
	}
	id, err = w.findOrAdd(entry, record.Fingerprint(entry))
	if err != nil {
		return 0, false, err
	}
	w.ids[string(entry)] = id
	return id, true, nil
}

// AddSorted is like Add for entries in order of fingerprint, which may repeat. It sets
// ids[i] to the id of entry i. It must be the Writer's only call before Flush.
func (w *Writer) AddSorted(entries *List, fingerprints []value.Word, ids []uint64) (err error) {
	w.added.Data = slices.Grow(w.added.Data, len(entries.Data))
	w.added.ends = slices.Grow(w.added.ends, entries.Len())
	w.fingerprints = slices.Grow(w.fingerprints, TreeSpec.Width*entries.Len())
	var lookedUp, nextStored value.Word // no stored fingerprint lies between these
	for i, fingerprint := range fingerprints {
		entry := entries.At(i)
		earlier := i - 1
		for earlier >= 0 && fingerprints[earlier] == fingerprint && !bytes.Equal(entries.At(earlier), entry) {
			earlier--
		}
		if earlier >= 0 && fingerprints[earlier] == fingerprint {
			ids[i] = ids[earlier]
			continue
		}
		if lookedUp < fingerprint && fingerprint < nextStored {
			ids[i], err = w.add(entry, fingerprint)
			if err != nil {
				return err
			}
			continue
		}
		ids[i], err = w.findOrAdd(entry, fingerprint)
		if err != nil {
			return err
		}
		lookedUp, nextStored = fingerprint, w.reader.fingerprints.NextFirstWord()
	}
	return nil
}

// findOrAdd returns the id of an entry that this Writer has not added yet.
func (w *Writer) findOrAdd(entry []byte, fingerprint value.Word) (uint64, error) {
	id, found, err := w.reader.find(entry, fingerprint)
	if err != nil || found {
		return id, err
	}
	return w.add(entry, fingerprint)
}

// add gives the next id to a new entry.
func (w *Writer) add(entry []byte, fingerprint value.Word) (uint64, error) {
	id := w.NextID()
	if id > value.MaxID {
		return 0, fault.New(fault.StorageFull, "the dictionary has no ids left for new values")
	}
	w.added.Data = append(w.added.Data, entry...)
	w.added.EndEntry()
	w.fingerprints = append(w.fingerprints, fingerprint, value.Word(id))
	return id, nil
}

// Flush writes the added entries.
func (w *Writer) Flush(blockWords int) error {
	if w.added.Len() == 0 {
		return nil
	}
	if err := w.Append(&w.added); err != nil {
		return err
	}
	_, err := w.reader.fingerprints.Edit(rowsort.Distinct(w.fingerprints, TreeSpec.Width), true, blockWords)
	return err
}

// Append writes one or more entries under the next ids. It does not add them to the
// tree of fingerprints.
func (w *Writer) Append(entries *List) error {
	open, err := w.reopenLastGroup()
	if err != nil {
		return err
	}
	for i := range entries.Len() {
		entry := entries.At(i)
		if len(open.entries) > 0 && len(open.entries)+len(entry) > groupBytes {
			if err := w.put(open); err != nil {
				return err
			}
			open = group{open.end, open.end, open.entries[:0]}
		}
		open.entries = record.AppendField(open.entries, entry)
		open.end++
	}
	return w.put(open)
}

// reopenLastGroup returns the group to append to. If the last stored group has room, it
// returns a copy of that group and deletes the record, whose key will change. Otherwise
// it returns a new, empty group.
func (w *Writer) reopenLastGroup() (group, error) {
	reader := w.reader
	fresh := group{first: reader.nextID, end: reader.nextID}
	if reader.nextID == value.FirstID {
		return fresh, nil
	}
	if err := w.beforeWrite(reader.groups.Bucket(), fresh.key(), true); err != nil {
		return fresh, err
	}
	if err := reader.seek(reader.nextID - 1); err != nil || len(reader.group.entries) >= groupBytes {
		return fresh, err
	}
	last := group{reader.group.first, reader.group.end, slices.Clone(reader.group.entries)}
	return last, reader.groups.Bucket().Delete(last.key())
}

func (g group) key() []byte { return binary.BigEndian.AppendUint64(nil, g.end-1) }

func (w *Writer) put(g group) error {
	key := g.key()
	body := make([]byte, 0, len(g.entries)+2*binary.MaxVarintLen64) // with room for the checksum
	body = append(binary.AppendUvarint(body, g.first), g.entries...)
	return w.reader.groups.Bucket().Put(key, record.Seal(0, key, body))
}
