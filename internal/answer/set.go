// Package answer holds the distinct answers of a goal, each true or undefined.
package answer

import (
	"slices"

	"github.com/ddbd/ddbd/internal/grow"
	"github.com/ddbd/ddbd/internal/rows"
	"github.com/ddbd/ddbd/internal/value"
)

// Status says whether an answer is true, undefined or dropped.
type Status uint8

// A Dropped answer turned out false, or was superseded by a better answer. It keeps its
// place, so that the numbers of the other answers do not change.
const (
	True Status = iota
	Undefined
	Dropped
)

// Set is a sequence of distinct answers, numbered in order of arrival. An answer is a
// row of words that do not refer to a heap, one for each variable of the goal. Once
// sealed, a Set is immutable.
type Set struct {
	rows      rows.Distinct
	status    []Status        // nil while every answer is true
	undefined *undefinedIndex // nil until AddUndefined adds an answer
}

// undefinedIndex maps the rows that were added as undefined to their answer numbers,
// which rows.Distinct cannot look up.
type undefinedIndex struct {
	rows    rows.Set
	numbers []int32 // indexed by the row's number in rows
}

// NewSet returns an empty Set for rows of the given width. varying is the columns that
// change most often from one derivation to the next; see rows.Distinct.
func NewSet(width int, varying rows.Columns) *Set {
	s := new(Set)
	s.Init(width, varying, nil)
	return s
}

// SetOf returns a sealed Set of true answers, which must be distinct.
func SetOf(log rows.Log) *Set { return &Set{rows: rows.Distinct{Log: log}} }

// Log returns the answers of a Set in which all are true.
func (s *Set) Log() rows.Log { return s.rows.Log }

// Init initialises a zero Set as NewSet does. The Set stores its rows in buffer until
// they outgrow it.
func (s *Set) Init(width int, varying rows.Columns, buffer []value.Word) {
	s.rows = rows.NewDistinct(width, varying)
	s.rows.StartIn(buffer)
}

// Len returns the number of answers, the dropped ones included.
func (s *Set) Len() int { return s.rows.Len() }

// Row returns answer i.
func (s *Set) Row(i int) []value.Word { return s.rows.Row(i) }

// FirstPage returns the words of the answers in the first page of storage, which is all
// the answers of a small Set. The Set must not be empty.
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
	const header = 208 // an estimate of the fixed overhead
	bytes := header + s.rows.Bytes() + cap(s.status)
	if s.undefined != nil {
		bytes += s.undefined.rows.Bytes() + 4*cap(s.undefined.numbers)
	}
	return bytes
}

// AddTrue adds a true answer. It reports whether the row is new, and whether it
// upgraded an undefined answer to true.
func (s *Set) AddTrue(row []value.Word) (added, upgraded bool) {
	if s.rows.Add(row) {
		s.setLastStatus(True)
		return true, false
	}
	if s.undefined == nil {
		return false, false
	}
	i := s.findUndefined(row)
	if i >= 0 {
		s.status[i] = True
	}
	return false, i >= 0
}

// AddEach adds many true answers, as rows.Distinct.AddEach describes. It works only on
// a Set that has never held an undefined or dropped answer; otherwise it does nothing
// and reports false.
func (s *Set) AddEach(row, words []value.Word, stride int) bool {
	if s.status == nil {
		s.rows.AddEach(row, words, stride)
	}
	return s.status == nil
}

// AddUndefined adds an undefined answer, and returns its number and whether it is new.
// The number is -1 if the row is already a true answer.
func (s *Set) AddUndefined(row []value.Word) (i int, added bool) {
	if !s.rows.Add(row) {
		return s.findUndefined(row), false
	}
	s.setLastStatus(Undefined)
	if s.undefined == nil {
		s.undefined = &undefinedIndex{rows: rows.NewSet(len(row))}
	}
	s.undefined.rows.Add(row)
	s.undefined.numbers = grow.Append(s.undefined.numbers, int32(s.Len()-1))
	return s.Len() - 1, true
}

// Append adds an answer that the caller knows to be new. A Set that is filled
// this way cannot take AddTrue or AddUndefined.
func (s *Set) Append(row []value.Word, status Status) {
	s.rows.Append(row)
	s.setLastStatus(status)
}

// setLastStatus records the status of the answer that was just appended.
func (s *Set) setLastStatus(status Status) {
	switch {
	case s.status != nil:
		s.status = grow.Append(s.status, status)
	case status != True:
		s.SetStatus(s.Len()-1, status)
	}
}

// findUndefined returns the number of row if it is an undefined answer, and otherwise
// -1.
func (s *Set) findUndefined(row []value.Word) int {
	if index := s.undefined; index != nil {
		if k := index.rows.Find(row); k >= 0 && s.status[index.numbers[k]] == Undefined {
			return int(index.numbers[k])
		}
	}
	return -1
}

// Status returns the status of answer i.
func (s *Set) Status(i int) Status {
	if s.status == nil {
		return True
	}
	return s.status[i]
}

// SetStatus changes the status of answer i.
func (s *Set) SetStatus(i int, status Status) {
	if s.status == nil {
		s.status = make([]Status, s.Len())
	}
	s.status[i] = status
}

// Count returns how many true and undefined answers there are, starting at answer
// number from.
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

// TrueRows is a fast path for Run. It returns the answers from number i to the end of
// their page. It reports false, and returns none, if the Set has ever held an undefined
// or dropped answer.
func (s *Set) TrueRows(i int) (rows []value.Word, count int, ok bool) {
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

// Run returns up to limit consecutive answers of one status, starting at the first
// answer numbered i or higher that is not dropped. Count is 0 if there is no such
// answer.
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

// Seal frees the memory that is needed only to add answers. No answer may be added
// afterwards.
func (s *Set) Seal() {
	s.rows.Seal()
	s.undefined = nil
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
