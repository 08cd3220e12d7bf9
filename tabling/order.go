package tabling

import (
	"math"
	"slices"

	"github.com/ddbd/ddbd/internal/answer"
	"github.com/ddbd/ddbd/internal/grow"
	"github.com/ddbd/ddbd/internal/value"
)

// order is how a consumer of its own table gets the answers. It changes only the speed.
type order uint8

const (
	oldestFirst order = iota
	plainRows         // oldestFirst by a shorter way, while every answer is true
	newestFirst
	bestFirst
)

func (f *Family) ownOrder() order {
	switch {
	case f.Width == 1 && f.Modes == nil:
		return plainRows
	case f.Width < 2:
		return oldestFirst
	case f.Modes == nil:
		return newestFirst
	case f.ranked() >= 0 && slices.Contains(f.Modes, Indexed):
		return bestFirst
	}
	return oldestFirst
}

// ranked returns the first word of an answer that has the mode Min or Max, or -1.
func (f *Family) ranked() int {
	return slices.IndexFunc(f.Modes, func(m Mode) bool { return m == Min || m == Max })
}

// feedNewest feeds a consumer of its own table a few answers, and then all that
// follow from those before the next few. They share their fixed words, so each
// group of answers is worked off while its set is in the processor's cache.
func (s *Space) feedNewest(c *suspension) Batch {
	const few = 32
	if c.cursor == c.gap {
		end := int32(s.setOf(c.source).Len())
		c.cursor, c.gap, c.ahead = c.ahead, end, end
	}
	if batch, next := s.Read(c.source, int(c.ahead), c.delays); batch.Count > 0 {
		c.ahead = int32(next)
		return batch
	}
	batch, next := s.read(c.source, int(c.cursor), min(few, int(c.gap-c.cursor)), c.delays)
	c.cursor = int32(next)
	return batch
}

// feedBest feeds a consumer of its own moded table the best answer first, as
// Dijkstra's algorithm does, so that few answers are used and then superseded.
// Where values improve along a path, that order can take exponential time. So
// once it has fed more answers than there are keys, it feeds the oldest first.
func (s *Space) feedBest(c *suspension) Batch {
	f, set := s.Family(c.source), s.setOf(c.source)
	queue, column := &set.best.queue, f.ranked()
	for ; int(c.cursor) < set.Len(); c.cursor++ {
		a := rankedAnswer{math.Inf(1), c.cursor}
		if set.best.fed <= set.best.keys.Len() {
			a.rank = rank(set.Row(int(c.cursor))[column], f.Modes[column])
		}
		queue.push(a)
	}
	set.unread = c.cursor
	for len(*queue) > 0 {
		if i := int(queue.pop()); set.Status(i) != answer.Dropped {
			set.best.fed++
			return Batch{set.Row(i), 1, c.delays}
		}
	}
	return Batch{}
}

// rank is lower for a better number. Other values all have the same.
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

type rankedAnswer struct {
	rank   float64
	answer int32
}

func (a rankedAnswer) before(b rankedAnswer) bool {
	return a.rank < b.rank || a.rank == b.rank && a.answer < b.answer
}

// rankQueue is a binary heap. container/heap would allocate for every answer.
type rankQueue []rankedAnswer

func (q *rankQueue) push(a rankedAnswer) {
	*q = grow.Append(*q, a)
	heap, i := *q, len(*q)-1
	for ; i > 0 && a.before(heap[(i-1)/2]); i = (i - 1) / 2 {
		heap[i] = heap[(i-1)/2]
	}
	heap[i] = a
}

func (q *rankQueue) pop() (answer int32) {
	heap := *q
	answer, last, i := heap[0].answer, heap[len(heap)-1], 0
	*q = heap[:len(heap)-1]
	for child := 1; child < len(*q); i, child = child, 2*child+1 {
		if child+1 < len(*q) && heap[child+1].before(heap[child]) {
			child++
		}
		if !heap[child].before(last) {
			break
		}
		heap[i] = heap[child]
	}
	heap[i] = last
	return answer
}
