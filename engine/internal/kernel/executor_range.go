package kernel

import (
	"math"
	"sort"

	"github.com/ddbd/ddbd/engine/internal/eval"
	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/value"
)

// openRange runs an opRange. Until storage has the rows in order, it opens a plain scan.
func (e *executor) openRange(at *step, f *frame) {
	state, c := &e.states[at.id], &f.cursors[at.next.cursor]
	if state.sorted == nil {
		n := at.node
		e.kernel.acquire()
		rows, isSorted := e.context.SortedFacts(n.Goal, n.Range.Column)
		e.kernel.release()
		if !isSorted {
			f.registers[at.output] = value.None
			c.setRows(e.reader(at).Rows(nil))
			return
		}
		state.sorted = &sortedColumn{e.kernel, rows, len(n.Args), n.Range.Column}
	}
	f.registers[at.output] = value.Int(1)
	column := state.sorted
	from, to := 0, len(column.rows)/column.width
	if low, ok := e.limitOf(at, at.left, column, f.registers); ok {
		from = column.search(low, false, int(state.position))
		state.position = int32(min(from, math.MaxInt32))
	}
	if high, ok := e.limitOf(at, at.right, column, f.registers); ok {
		to = max(column.search(high, true, from), from)
	}
	*c = cursor{rows: column.rows[from*column.width : to*column.width]}
}

// limitOf returns one bound of a range. ok is false if there is none, or if comparing it with
// some row could raise an error, which the row's own comparison must be left to do.
func (e *executor) limitOf(at *step, bound *eval.Expression, column *sortedColumn, registers []value.Word) (w value.Word, ok bool) {
	if bound == nil || len(column.rows) == 0 {
		return w, false
	}
	count := len(column.rows) / column.width
	first, last := column.at(0), column.at(count-1)
	if small := bound.Small(registers); small.Tag() == value.TagInt && heap.IsNumber(last) {
		return small, true
	}
	e.kernel.acquire()
	defer e.kernel.release()
	c := e.context
	var err error
	if at.datalog {
		w, err = c.CalculateDatalog(bound, registers, true)
	} else {
		w, err = c.Calculate(bound, registers)
	}
	switch {
	case err != nil:
		return w, false
	case heap.IsNumber(w) && heap.IsNumber(last):
		return w, true
	case !at.datalog:
		return w, false
	case heap.IsNumber(w):
		// In Datalog the numbers may be followed by nulls, which no comparison accepts.
		numbers := sort.Search(count, func(i int) bool { return !heap.IsNumber(column.at(i)) })
		return w, last == c.Null() && column.at(numbers) == last
	}
	return w, first.Tag() == value.TagAtom && last.Tag() == value.TagAtom
}

// sortedColumn is one column of rows that are in its standard order.
type sortedColumn struct {
	kernel        *Kernel
	rows          []value.Word
	width, column int
}

func (s *sortedColumn) at(row int) value.Word { return s.rows[row*s.width+s.column] }

// search returns the number of rows whose value is less than w or, if inclusive, at most w. It
// is quickest if that number is a little more than guess.
func (s *sortedColumn) search(w value.Word, inclusive bool, guess int) int {
	const near, stride = 128, 4
	isPast := func(row int) bool {
		found := s.at(row)
		if found.Tag() == value.TagInt && w.Tag() == value.TagInt {
			return found.Int() > w.Int() || found == w && !inclusive
		}
		order := s.compare(found, w)
		return order > 0 || order == 0 && !inclusive
	}
	low, high := 0, len(s.rows)/s.width
	// Reading on from the guess is quick, since the processor fetches those rows ahead.
	for row := guess; row < min(guess+near, high); row += stride {
		if isPast(row) {
			high = row
		} else {
			low = row + 1
		}
	}
	return low + sort.Search(high-low, func(i int) bool { return isPast(low + i) })
}

// compare is the standard order, except that 1 and 1.0 are equal.
func (s *sortedColumn) compare(a, b value.Word) int {
	s.kernel.acquire()
	defer s.kernel.release()
	if heap.IsNumber(a) && heap.IsNumber(b) {
		return s.kernel.context.Calculator.Compare(a, b)
	}
	return s.kernel.context.Compare(a, b)
}

// previousFact runs an opPreviousFact, and returns the step to go to.
func (e *executor) previousFact(loop *step, f *frame) *step {
	c := &f.cursors[loop.cursor]
	for len(c.rows) == 0 {
		if c.more == 0 {
			return loop.fail
		}
		c.setRows(e.reader(loop.opener).More(eval.Cursor(c.more)))
	}
	e.meter.Tick()
	end := len(c.rows) - loop.stride
	loop.load(f.registers, c.rows[end:])
	c.rows = c.rows[:end]
	return loop.next
}
