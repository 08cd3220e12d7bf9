package aggregate

import (
	"slices"

	"github.com/ddbd/ddbd/internal/grow"
	"github.com/ddbd/ddbd/internal/value"
)

// sequence is the state of limit/2, offset/2 and order_by/2. It keeps at most about twice as
// many rows as are wanted: whenever it has that many, it sorts them and drops the worse half.
type sequence struct {
	offset, wanted int // wanted includes the offset
	rows, spare    []value.Word
	count          int
	// full says that the first wanted rows are sorted, so a row that is no better than the
	// last of those can be dropped at once.
	full  bool
	order []int
}

func (s *sequence) reset(offset, limit int) {
	s.offset = offset
	s.wanted = offset + limit
	s.rows = s.rows[:0]
	s.count = 0
	s.full = false
}

// numbers returns 0 to count-1, in a slice that is valid until the next call.
func (s *sequence) numbers(count int) []int {
	s.order = grow.By(s.order[:0], count)
	for i := range s.order {
		s.order[i] = i
	}
	return s.order
}

func (c *Collector) inputWidth() int { return c.spec.Keys + len(c.spec.Descending) }

func (c *Collector) sequenceRow(i int) []value.Word {
	return c.sequence.rows[i*c.inputWidth():][:c.inputWidth()]
}

func (c *Collector) addToSequence(row []value.Word) {
	const minBatch = 32
	s := &c.sequence
	if s.wanted == 0 || s.full && c.compareRows(row, c.sequenceRow(s.wanted-1)) >= 0 {
		return
	}
	s.rows = grow.By(s.rows, len(row))
	copy(s.rows[len(s.rows)-len(row):], row)
	s.count++
	if s.count == s.wanted || s.count-s.wanted >= max(s.wanted, minBatch) {
		c.sortAndTrim()
	}
}

// Beats reports whether enough rows are known that come strictly before any row whose first
// sort key is w. A scan in the order of that key can then stop. It never says so of null,
// which such a scan meets out of turn.
func (c *Collector) Beats(w value.Word) bool {
	s := &c.sequence
	return s.full && w != c.null && c.compareKey(c.sequenceRow(s.wanted - 1)[c.spec.Keys], w, c.spec.Descending[0]) < 0
}

// Cutoff says which rows a sequence is sure to drop. The zero value drops none.
type Cutoff struct {
	column     int
	worst      value.Word // the first sort key of the last row that is wanted
	descending bool
}

// Cutoff returns the current Cutoff. It stays valid as rows are added, and any goroutine may use it.
func (c *Collector) Cutoff() Cutoff {
	s := &c.sequence
	if len(c.spec.Descending) == 0 || !s.full || s.wanted == 0 {
		return Cutoff{}
	}
	return Cutoff{c.spec.Keys, c.sequenceRow(s.wanted - 1)[c.spec.Keys], c.spec.Descending[0]}
}

// Drops reports whether a row need not be added.
func (c Cutoff) Drops(row []value.Word) bool {
	if c.worst.Tag() != value.TagInt || row[c.column].Tag() != value.TagInt {
		return false
	}
	return row[c.column] != c.worst && row[c.column].Int() < c.worst.Int() == c.descending
}

func (c *Collector) compareKey(a, b value.Word, descending bool) int {
	switch {
	case a == b:
		return 0
	case a == c.null:
		return 1
	case b == c.null:
		return -1
	case descending:
		return c.compare(b, a)
	}
	return c.compare(a, b)
}

// compareRows orders by the sort keys. Datalog breaks ties by the standard order of the rest.
func (c *Collector) compareRows(a, b []value.Word) int {
	kept := c.spec.Keys
	for i, descending := range c.spec.Descending {
		if order := c.compareKey(a[kept+i], b[kept+i], descending); order != 0 {
			return order
		}
	}
	if !c.spec.Datalog {
		return 0
	}
	return slices.CompareFunc(a[:kept], b[:kept], c.compare)
}

// sortAndTrim keeps the best wanted rows. Equal rows stay in their order of arrival.
func (c *Collector) sortAndTrim() {
	s := &c.sequence
	c.context.Meter.Spend(s.count)
	sorted := true
	for i := 1; i < s.count && sorted; i++ {
		sorted = c.compareRows(c.sequenceRow(i-1), c.sequenceRow(i)) <= 0
	}
	if !sorted {
		order := s.numbers(s.count)
		slices.SortFunc(order, func(a, b int) int {
			c.context.Meter.Tick()
			if order := c.compareRows(c.sequenceRow(a), c.sequenceRow(b)); order != 0 {
				return order
			}
			return a - b
		})
		s.spare = s.spare[:0]
		for _, i := range order[:min(s.count, s.wanted)] {
			s.spare = append(s.spare, c.sequenceRow(i)...)
		}
		s.rows, s.spare = s.spare, s.rows
	}
	s.count = min(s.count, s.wanted)
	s.rows = s.rows[:s.count*c.inputWidth()]
	s.full = s.count == s.wanted
}

func (c *Collector) finishSequence() {
	if len(c.marks) > 0 {
		c.result = append(append(c.result, make([]value.Word, c.spec.Keys)...), c.marks[0])
		return
	}
	c.sortAndTrim()
	for i := c.sequence.offset; i < c.sequence.count; i++ {
		c.result = append(append(c.result, c.sequenceRow(i)[:c.spec.Keys]...), 0)
	}
}
