package storage

import (
	"slices"

	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/storage/internal/record"
)

// The facts of a relation are divided among one or more segments, each a relation bucket with
// all the trees. No fact is in two segments. A large append writes a new segment instead of
// rewriting the relation, as in a log-structured merge tree (O'Neil, Cheng, Gawlick and O'Neil,
// 1996). We depart from that design in editing segments in place: a delete goes to the segment
// that has the fact, and an insert to the newest one, so there are no tombstones.

// segment is one part of a relation.
type segment struct {
	bucketID uint64
	count    int // the number of facts
}

// segmentGrowth is how many times larger than all the newer segments together an older one must
// be, for an append to leave it as it is. The number of segments is therefore logarithmic in the
// relation's size.
const segmentGrowth = 4

// segments returns all the segments of a relation, oldest first, in a new slice.
func (d *descriptor) segments() []segment {
	return append(slices.Clone(d.older), segment{d.bucketID, d.count - countFacts(d.older)})
}

func countFacts(segments []segment) (count int) {
	for _, s := range segments {
		count += s.count
	}
	return count
}

func appendSegments(body []byte, segments []segment) []byte {
	body = appendNumbers(body, uint64(len(segments)))
	for _, s := range segments {
		body = appendNumbers(body, s.bucketID, uint64(s.count))
	}
	return body
}

func decodeSegments(reader *record.Reader) (segments []segment) {
	for count := reader.Number(); count > 0 && !reader.Failed; count-- {
		segments = append(segments, segment{bucketID: reader.Number(), count: int(reader.Number())})
	}
	return segments
}

// layoutOf returns the layout of one of the relation's segments.
func (d *descriptor) layoutOf(s segment) relationLayout {
	return relationLayout{s.bucketID, d.indicator.Arity}
}

// bucketIDs returns the buckets of all the segments. The receiver may be nil.
func (d *descriptor) bucketIDs() (ids []uint64) {
	if d == nil {
		return nil
	}
	for _, s := range d.segments() {
		ids = append(ids, s.bucketID)
	}
	return ids
}

// segmentsToKeep returns how many of the oldest segments an append of so many new facts leaves as
// they are. It merges the others with its own facts.
func (d *descriptor) segmentsToKeep(newFacts int, tune *tuning) int {
	// Every segment is checked, because edits in place have changed their sizes since the last append.
	segments := d.segments()
	newer := d.count + newFacts
	for i, s := range segments {
		newer -= s.count
		if s.count*d.layout().width() < tune.minSegmentWords || s.count <= segmentGrowth*newer {
			return i
		}
	}
	return len(segments)
}

// mergeTail sorts rows by some columns, given that rows[:split] and rows[split:] are each sorted.
// It needs extra memory for the second part only.
func mergeTail(rows []value.Word, split, width int, columns []int) {
	isAfter := func(a, b []value.Word) bool {
		for _, column := range columns {
			if a[column] != b[column] {
				return a[column] > b[column]
			}
		}
		return false
	}
	if split == 0 {
		return
	}
	tail := slices.Clone(rows[split:])
	for len(tail) > 0 {
		last := tail[len(tail)-width:]
		from := split
		for from > 0 && isAfter(rows[from-width:], last) {
			from -= width
		}
		copy(rows[from+len(tail):], rows[from:split])
		tail = tail[:len(tail)-width]
		copy(rows[from+len(tail):], last)
		split = from
	}
}
