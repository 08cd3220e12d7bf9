package dictionary

import (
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
	added        []string          // the new entries, in order of id
	fingerprints []value.Word      // a (fingerprint, id) row for each new entry
}

// NewWriter returns a Writer that adds to the dictionary of reader, which must belong
// to a writable transaction.
func NewWriter(reader *Reader, beforeWrite tree.BeforeWrite) *Writer {
	reader.fingerprints.BeforeWrite = beforeWrite
	return &Writer{reader: reader, beforeWrite: beforeWrite, ids: map[string]uint64{}}
}

// NextID returns the first id without an entry.
func (w *Writer) NextID() uint64 { return w.reader.nextID + uint64(len(w.added)) }

// Add returns the id of an entry, and adds the entry if it is new. found is true unless
// there is an error; it is there so that Add can be a value.Encoder's Resolve.
func (w *Writer) Add(entry []byte) (id uint64, found bool, err error) {
	if cached, ok := w.ids[string(entry)]; ok {
		return cached, true, nil
	}
	fingerprint := record.Fingerprint(entry)
	text := string(entry)
	id, found, err = w.reader.find(entry, fingerprint)
	if err != nil {
		return 0, false, err
	}
	if !found {
		id = w.NextID()
		if id > value.MaxID {
			return 0, false, fault.New(fault.StorageFull, "the dictionary has no ids left for new values")
		}
		w.added = append(w.added, text)
		w.fingerprints = append(w.fingerprints, fingerprint, value.Word(id))
	}
	w.ids[text] = id
	return id, true, nil
}

// Flush writes the added entries.
func (w *Writer) Flush(blockWords int) error {
	if len(w.added) == 0 {
		return nil
	}
	if err := w.Append(w.added); err != nil {
		return err
	}
	_, err := w.reader.fingerprints.Edit(rowsort.Distinct(w.fingerprints, TreeSpec.Width), true, blockWords)
	return err
}

// Append writes one or more entries under the next ids. It does not add them to the
// tree of fingerprints.
func (w *Writer) Append(entries []string) error {
	open, err := w.reopenLastGroup()
	if err != nil {
		return err
	}
	for _, entry := range entries {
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
	key, body := g.key(), append(binary.AppendUvarint(nil, g.first), g.entries...)
	return w.reader.groups.Bucket().Put(key, record.Seal(0, key, body))
}
