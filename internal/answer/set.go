// Package answer holds the distinct answers of a goal, each true or undefined.
package answer

import (
	"slices"

	"github.com/ddbd/ddbd/internal/grow"
	"github.com/ddbd/ddbd/internal/rows"
	"github.com/ddbd/ddbd/internal/value"
)

// Status is the standing of one answer.
type Status uint8

// An answer that is Dropped proved false, or gave way to a better one. It keeps
// its place, so that the numbers of the others do not change.
const (
	True Status = iota
	Undefined
	Dropped
)

// Set is a sequence of distinct answers. An answer is a frozen row with a word
// for each variable of the goal. Once sealed, a Set is immutable.
type Set struct {
	rows   rows.Distinct
	status []Status // nil while every answer is true
	doubts *doubts
}

// doubts finds the number of an answer that was added as undefined.
type doubts struct {
	rows    rows.Set
	numbers []int32
}

// NewSet returns an empty Set of rows of that width, in which the varying columns
// are those that change most from one derivation to the next.
func NewSet(width int, varying rows.Columns) *Set {
	s := new(Set)
	s.Init(width, varying, nil)
	return s
}

// Init is NewSet in place, with a buffer for the first rows.
func (s *Set) Init(width int, varying rows.Columns, buffer []value.Word) {
	s.rows = rows.NewDistinct(width, varying)
	s.rows.StartIn(buffer)
}

// Len returns the number of answers, the dropped ones included.
func (s *Set) Len() int { return s.rows.Len() }

// Row returns answer i.
func (s *Set) Row(i int) []value.Word { return s.rows.Row(i) }

// FirstPage returns the first answers, flat: all of a Set that is small but not empty.
func (s *Set) FirstPage() []value.Word {
	flat, _ := s.rows.From(0)
	return flat
}

// HasLocals reports whether an answer has a word that only its query's Pool knows.
func (s *Set) HasLocals() bool {
	for i := 0; i < s.Len(); {
		flat, count := s.rows.From(i)
		if slices.ContainsFunc(flat, value.Word.Local) {
			return true
		}
		i += count
	}
	return false
}

// Bytes returns the memory that the Set holds.
func (s *Set) Bytes() int {
	const header = 208
	bytes := header + s.rows.Bytes() + cap(s.status)
	if s.doubts != nil {
		bytes += s.doubts.rows.Bytes() + 4*cap(s.doubts.numbers)
	}
	return bytes
}

// AddTrue adds a true answer. It reports whether the row is new, and whether it
// was there as undefined.
func (s *Set) AddTrue(row []value.Word) (added, raised bool) {
	if s.rows.Add(row) {
		s.noteLast(True)
		return true, false
	}
	if s.doubts == nil {
		return false, false
	}
	i := s.findUndefined(row)
	if i >= 0 {
		s.status[i] = True
	}
	return false, i >= 0
}

// AddEach is AddTrue of row for each multiple of stride, with the words from there in
// the varying columns. It does nothing, and reports false, unless every answer is true.
func (s *Set) AddEach(row, words []value.Word, stride int) bool {
	if s.status == nil {
		s.rows.AddEach(row, words, stride)
	}
	return s.status == nil
}

// AddUndefined adds an undefined answer and returns its number, or -1 if it is there as true.
func (s *Set) AddUndefined(row []value.Word) (i int, added bool) {
	if !s.rows.Add(row) {
		return s.findUndefined(row), false
	}
	s.noteLast(Undefined)
	if s.doubts == nil {
		s.doubts = &doubts{rows: rows.NewSet(len(row))}
	}
	s.doubts.rows.Add(row)
	s.doubts.numbers = grow.Append(s.doubts.numbers, int32(s.Len()-1))
	return s.Len() - 1, true
}

// Append adds an answer that the caller knows to be new. A Set that is filled
// this way cannot take AddTrue or AddUndefined.
func (s *Set) Append(row []value.Word, status Status) {
	s.rows.Append(row)
	s.noteLast(status)
}

func (s *Set) noteLast(status Status) {
	switch {
	case s.status != nil:
		s.status = grow.Append(s.status, status)
	case status != True:
		s.SetStatus(s.Len()-1, status)
	}
}

func (s *Set) findUndefined(row []value.Word) int {
	if s.doubts != nil {
		if k := s.doubts.rows.Find(row); k >= 0 && s.status[s.doubts.numbers[k]] == Undefined {
			return int(s.doubts.numbers[k])
		}
	}
	return -1
}

// Status returns the standing of answer i.
func (s *Set) Status(i int) Status {
	if s.status == nil {
		return True
	}
	return s.status[i]
}

// SetStatus changes the standing of answer i.
func (s *Set) SetStatus(i int, status Status) {
	if s.status == nil {
		s.status = make([]Status, s.Len())
	}
	s.status[i] = status
}

// Count returns how many answers of each kind there are from number from on.
func (s *Set) Count(from int) (trues, undefineds int) {
	if s.status == nil {
		return s.Len() - from, 0
	}
	var counts [Dropped + 1]int
	for _, status := range s.status[from:] {
		counts[status]++
	}
	return counts[True], counts[Undefined]
}

// Plain returns the answers from i to the end of their page, if every answer is true.
func (s *Set) Plain(i int) (rows []value.Word, count int, ok bool) {
	if s.status == nil && i < s.Len() {
		rows, count = s.rows.From(i)
	}
	return rows, count, s.status == nil
}

// Run is a stretch of consecutive answers with one status.
type Run struct {
	Rows         []value.Word
	First, Count int
	Status       Status
}

// Run returns up to limit answers from the first at or after i that is not
// dropped. Its Count is 0 if there is none.
func (s *Set) Run(i, limit int) Run {
	for i < len(s.status) && s.status[i] == Dropped {
		i++
	}
	if i >= s.Len() {
		return Run{First: i}
	}
	log := &s.rows.Log
	flat, count := log.From(i)
	count = min(count, limit)
	if s.status == nil {
		return Run{flat[:count*log.Width()], i, count, True}
	}
	same := 1
	for same < count && s.status[i+same] == s.status[i] {
		same++
	}
	return Run{flat[:same*log.Width()], i, same, s.status[i]}
}

// Seal frees what only adding needs.
func (s *Set) Seal() {
	s.rows.Seal()
	s.doubts = nil
}

// Map returns a sealed copy with every word passed through f.
func (s *Set) Map(f func(value.Word) value.Word) *Set {
	mapped := NewSet(s.rows.Width(), 0)
	var row []value.Word
	for i := range s.Len() {
		row = row[:0]
		for _, w := range s.Row(i) {
			row = append(row, f(w))
		}
		mapped.Append(row, s.Status(i))
	}
	return mapped
}
