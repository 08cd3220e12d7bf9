package tabling

import (
	"math"
	"slices"

	"github.com/ddbd/ddbd/internal/answer"
	"github.com/ddbd/ddbd/internal/grow"
	"github.com/ddbd/ddbd/internal/value"
)

// feedOrder is the order in which a table's answers are fed to a consumer (a suspended
// clause) that derives answers for that same table, as in a left-recursive rule. It affects
// only speed.
type feedOrder uint8

const (
	oldestFirst        feedOrder = iota
	oldestFirstAllTrue           // a fast path for oldestFirst, used while every answer is true
	newestFirst                  // see feedNewest
	bestFirst                    // see feedBest
)

// selfFeedOrder chooses the order for a consumer that reads the table to which it adds answers.
func (f *Family) selfFeedOrder() feedOrder {
	switch {
	case f.Width == 1 && f.Modes == nil:
		return oldestFirstAllTrue
	case f.Width < 2:
		return oldestFirst
	case f.Modes == nil:
		return newestFirst
	case f.rankedColumn() >= 0 && slices.Contains(f.Modes, Indexed):
		return bestFirst
	}
	return oldestFirst
}

// rankedColumn returns the first column that has the mode Min or Max, or -1.
func (f *Family) rankedColumn() int {
	return slices.IndexFunc(f.Modes, func(m Mode) bool { return m == Min || m == Max })
}

// feedNewest feeds a few old answers, and then every answer derived from them, before
// it takes the next few. Answers derived from one another tend to differ only in the
// family's Varying columns. The duplicate check keeps one small set for each such group of
// answers, so this order uses a set while it is in the processor's cache.
func (s *Space) feedNewest(c *suspension) Batch {
	const oldAnswersPerBatch = 32
	if c.cursor == c.gap {
		end := int32(s.setOf(c.source).Len())
		c.cursor = c.ahead
		c.gap, c.ahead = end, end
	}
	if batch, next := s.Read(c.source, int(c.ahead), c.delays); batch.Count > 0 {
		c.ahead = int32(next)
		return batch
	}
	batch, next := s.read(c.source, int(c.cursor), min(oldAnswersPerBatch, int(c.gap-c.cursor)), c.delays)
	c.cursor = int32(next)
	return batch
}

// feedBest feeds the best answer of a moded table first, as Dijkstra's shortest-path
// algorithm does, so that few answers are used and later superseded. That order can
// take exponential time when values improve along a path, as with negative edge
// weights. So once feedBest has fed more answers than there are keys, it feeds further
// answers oldest first.
func (s *Space) feedBest(c *suspension) Batch {
	f := s.Family(c.source)
	set := s.setOf(c.source)
	queue := &set.best.queue
	column := f.rankedColumn()
	for ; int(c.cursor) < set.Len(); c.cursor++ {
		a := rankedAnswer{math.Inf(1), c.cursor}
		if set.best.fedCount <= set.best.keys.Len() {
			a.rank = rank(set.Row(int(c.cursor))[column], f.Modes[column])
		}
		queue.push(a)
	}
	set.firstUnread = c.cursor
	for len(*queue) > 0 {
		if i := int(queue.pop()); set.Status(i) != answer.Dropped {
			set.best.fedCount++
			return Batch{set.Row(i), 1, c.delays}
		}
	}
	return Batch{}
}

// rank returns the priority of a value under Min or Max: lower is better. All values
// that are not inline numbers have rank 0.
func rank(w value.Word, mode Mode) (rank float64) {
	switch w.Tag() {
	case value.TagInt:
		rank = float64(w.Int())
	case value.TagFloat:
		rank = w.Float()
	}
	if mode == Max {
		return -rank
	}
	return rank
}

// rankedAnswer is the number of an answer with its priority. Ties go to the older
// answer.
type rankedAnswer struct {
	rank   float64
	answer int32
}

func (a rankedAnswer) before(b rankedAnswer) bool {
	return a.rank < b.rank || a.rank == b.rank && a.answer < b.answer
}

// rankQueue is a binary min-heap. It does not use container/heap, which would allocate
// for every answer.
type rankQueue []rankedAnswer

func (q *rankQueue) push(a rankedAnswer) {
	*q = grow.Append(*q, a)
	heap := *q
	i := len(heap) - 1
	for ; i > 0 && a.before(heap[(i-1)/2]); i = (i - 1) / 2 {
		heap[i] = heap[(i-1)/2]
	}
	heap[i] = a
}

func (q *rankQueue) pop() (answer int32) {
	heap := *q
	answer = heap[0].answer
	last := heap[len(heap)-1]
	i := 0
	*q = heap[:len(heap)-1]
	for child := 1; child < len(*q); child = 2*child + 1 {
		if child+1 < len(*q) && heap[child+1].before(heap[child]) {
			child++
		}
		if !heap[child].before(last) {
			break
		}
		heap[i] = heap[child]
		i = child
	}
	heap[i] = last
	return answer
}
