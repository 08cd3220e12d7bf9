package storage

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"

	"github.com/ddbd/ddbd/internal/change"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/storage/internal/record"
)

// The history is an undo log. The entry of a revision has what is needed to get from that revision
// back to the one before: the old state of the catalog, and the facts that were edited in place.
// A segment that a large load or a drop has replaced is kept whole, as a retired bucket.

// logEntry is one record of the history.
type logEntry struct {
	// revision is the store's revision after the write.
	revision uint64
	// changed is false for a write that changed nothing, and so has only a receipt.
	changed bool
	time    int64 // in microseconds since 1970
	note    string
	// keyHash is nil unless the write had an idempotency key, and so has a receipt.
	keyHash []byte
	receipt change.Receipt

	schemaVersion uint64 // before the write
	// programs are as they were before the write. A Revision of 0 says that one did not exist.
	programs  []Program
	relations []relationUndo
}

// relationUndo is what a write did to a relation.
type relationUndo struct {
	indicator term.Indicator
	before    relationState
	// columns are those before the write. They are recorded only if it changed them.
	columns []Column
	flags   undoFlags
	edits   []segmentEdit
}

// relationState is a descriptor without its name and columns. bucketID is 0 if the relation does
// not exist.
type relationState struct {
	bucketID uint64
	older    []segment
	count    int
	version  uint64
}

type undoFlags uint64

const (
	columnsChanged undoFlags = 1 << iota
	factsUnlisted            // the edits are not all that happened to the facts
	relationDropped
)

// segmentEdit lists facts that were inserted into or deleted from a segment. A bucketID of 0 marks
// the facts of a small relation that was dropped, which are listed only to be reported.
type segmentEdit struct {
	bucketID uint64
	inserted bool
	count    int
	facts    []value.Word // end to end
}

func (d *descriptor) state() relationState {
	if d == nil {
		return relationState{}
	}
	return relationState{d.bucketID, d.older, d.count, d.version}
}

const keyHashBytes = 16

func hashKey(idempotencyKey string) []byte {
	sum := sha256.Sum256([]byte(idempotencyKey))
	return sum[:keyHashBytes]
}

func revisionKey(revision uint64) []byte { return binary.BigEndian.AppendUint64(nil, revision) }

// key returns the entry's key in the history's bucket. An entry with only a receipt sorts between
// its revision and the next.
func (e *logEntry) key() []byte {
	if e.changed {
		return revisionKey(e.revision)
	}
	return append(revisionKey(e.revision), e.keyHash...)
}

func (e *logEntry) encode() []byte {
	body := appendNumbers(nil, uint64(e.time))
	body = record.AppendField(record.AppendField(body, e.note), e.keyHash)
	if r := &e.receipt; len(e.keyHash) > 0 {
		body = record.AppendField(record.AppendField(body, r.Digest), r.Reply)
		body = appendNumbers(body, uint64(r.Inserted), uint64(r.Deleted), uint64(r.Duplicates))
	}
	body = appendNumbers(body, e.schemaVersion, uint64(len(e.programs)))
	for _, p := range e.programs {
		body = append(body, p.encode()...)
	}
	for i := range e.relations {
		body = e.relations[i].appendTo(body)
	}
	return body
}

func (u *relationUndo) appendTo(body []byte) []byte {
	body = record.AppendField(body, u.indicator.Name)
	body = appendNumbers(body, uint64(u.indicator.Arity), uint64(u.flags), u.before.bucketID, uint64(u.before.count), u.before.version)
	body = appendNumbers(appendSegments(body, u.before.older), uint64(len(u.columns)))
	body = appendNumbers(appendColumns(body, u.columns), uint64(len(u.edits)))
	for _, edit := range u.edits {
		countAndSign := uint64(edit.count) << 1
		if edit.inserted {
			countAndSign |= 1
		}
		body = appendNumbers(body, edit.bucketID, countAndSign)
		for _, word := range edit.facts {
			body = binary.AppendUvarint(body, uint64(word))
		}
	}
	return body
}

var errDamagedHistory = record.Damaged("a record of its history is missing or fails its checksum")

// decodeEntryHeader decodes an entry as far as its receipt, and returns a reader of the rest.
func decodeEntryHeader(key, sealed []byte) (logEntry, record.Reader, error) {
	body, ok := record.Unseal(0, key, sealed)
	fields := record.Reader{Rest: body}
	if !ok || len(key) < 8 {
		return logEntry{}, fields, errDamagedHistory
	}
	e := logEntry{revision: binary.BigEndian.Uint64(key), changed: len(key) == 8}
	e.time = int64(fields.Number())
	e.note = string(fields.Field())
	if hash := fields.Field(); len(hash) > 0 {
		e.keyHash = bytes.Clone(hash)
		e.receipt = change.Receipt{
			Digest: bytes.Clone(fields.Field()), Reply: bytes.Clone(fields.Field()), Revision: e.revision,
			Inserted: int(fields.Number()), Deleted: int(fields.Number()), Duplicates: int(fields.Number()),
		}
	}
	if fields.Failed {
		return e, fields, errDamagedHistory
	}
	return e, fields, nil
}

// decodeEntry returns an entry that shares no memory with its arguments.
func decodeEntry(key, sealed []byte) (logEntry, error) {
	e, fields, err := decodeEntryHeader(key, sealed)
	if err != nil {
		return e, err
	}
	e.schemaVersion = fields.Number()
	for count := fields.Number(); count > 0 && !fields.Failed; count-- {
		e.programs = append(e.programs, decodeProgram(&fields))
	}
	for len(fields.Rest) > 0 {
		e.relations = append(e.relations, decodeRelationUndo(&fields))
	}
	if fields.Failed {
		return e, errDamagedHistory
	}
	return e, nil
}

func decodeRelationUndo(fields *record.Reader) relationUndo {
	u := relationUndo{indicator: term.Indicator{Name: term.Atom(fields.Field()), Arity: int(fields.Number())}}
	u.flags = undoFlags(fields.Number())
	u.before = relationState{bucketID: fields.Number(), count: int(fields.Number()), version: fields.Number()}
	u.before.older = decodeSegments(fields)
	for count := fields.Number(); count > 0 && !fields.Failed; count-- {
		u.columns = append(u.columns, decodeColumn(fields))
	}
	for count := fields.Number(); count > 0 && !fields.Failed; count-- {
		edit := segmentEdit{bucketID: fields.Number()}
		countAndSign := fields.Number()
		edit.count, edit.inserted = int(countAndSign>>1), countAndSign&1 == 1
		words := edit.count * u.indicator.Arity
		edit.facts = make([]value.Word, 0, min(words, len(fields.Rest)))
		for len(edit.facts) < words && !fields.Failed {
			edit.facts = append(edit.facts, value.Word(fields.Number()))
		}
		u.edits = append(u.edits, edit)
	}
	return u
}

// rewriteWords replaces each word of the entry's facts.
func (e *logEntry) rewriteWords(rewrite func(value.Word) value.Word) {
	for _, undo := range e.relations {
		for _, edit := range undo.edits {
			for i, word := range edit.facts {
				edit.facts[i] = rewrite(word)
			}
		}
	}
}
