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

// groupBytes lets four groups share a page. A longer entry has a group to itself.
const groupBytes = 980

// Writer adds entries. They stay in memory until Flush, which ends its use.
type Writer struct {
	reader       *Reader
	beforeWrite  tree.BeforeWrite
	ids          map[string]uint64 // of every entry met so far
	added        []string
	fingerprints []value.Word
}

// NewWriter returns a Writer that extends what a Reader of a writable transaction sees.
func NewWriter(reader *Reader, beforeWrite tree.BeforeWrite) *Writer {
	reader.fingerprints.BeforeWrite = beforeWrite
	return &Writer{reader: reader, beforeWrite: beforeWrite, ids: map[string]uint64{}}
}

// Next returns the first id without an entry.
func (w *Writer) Next() uint64 { return w.reader.next + uint64(len(w.added)) }

// Add returns the id of an entry, which it adds if need be. It suits value.Encoder.
func (w *Writer) Add(entry []byte) (id uint64, found bool, err error) {
	if id, found = w.ids[string(entry)]; found {
		return id, true, nil
	}
	fingerprint, text := record.Fingerprint(entry), string(entry)
	if id, found, err = w.reader.find(entry, fingerprint); err != nil {
		return 0, false, err
	}
	if !found {
		if id = w.Next(); id > value.MaxID {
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
	_, err := w.reader.fingerprints.Edit(rowsort.Distinct(w.fingerprints, Shape.Width), true, blockWords)
	return err
}

// Append writes one or more entries under the next ids, without their fingerprints.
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

// reopenLastGroup takes the last group out of the bucket if it has room left.
func (w *Writer) reopenLastGroup() (group, error) {
	r := w.reader
	fresh := group{first: r.next, end: r.next}
	if r.next == value.FirstID {
		return fresh, nil
	}
	if err := w.beforeWrite(r.groups.Bucket(), fresh.key(), true); err != nil {
		return fresh, err
	}
	if err := r.seek(r.next - 1); err != nil || len(r.group.entries) >= groupBytes {
		return fresh, err
	}
	last := group{r.group.first, r.group.end, slices.Clone(r.group.entries)}
	return last, r.groups.Bucket().Delete(last.key())
}

func (g group) key() []byte { return binary.BigEndian.AppendUint64(nil, g.end-1) }

func (w *Writer) put(g group) error {
	key, body := g.key(), append(binary.AppendUvarint(nil, g.first), g.entries...)
	return w.reader.groups.Bucket().Put(key, record.Seal(0, key, body))
}
