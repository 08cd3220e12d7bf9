package fixpoint

import (
	"github.com/ddbd/ddbd/internal/rows"
	"github.com/ddbd/ddbd/internal/value"
)

const (
	// minDirectRun is the number of rows for which it pays to lock a shard.
	minDirectRun = 32
	// bufferWords is the size at which a buffer is added to its shard, if that is not locked.
	bufferWords = 2048
)

// sink is the kernel.Sink through which one worker adds to one relation. While other workers add
// too, it collects short runs in a buffer for each shard, so that locks are taken seldom.
type sink struct {
	worker   *worker
	relation *relation
	// A buffer is a sequence of entries. Each is a count, a row, and the varying words of that many rows.
	// An entry whose count is 0 stands for the row itself.
	buffers [][]value.Word
}

func (w *worker) sinkFor(r *relation) *sink {
	if w.sinks[r] == nil {
		w.sinks[r] = &sink{worker: w, relation: r, buffers: make([][]value.Word, len(r.shards))}
	}
	return w.sinks[r]
}

// Add implements kernel.Sink.
func (s *sink) Add(row []value.Word) {
	if len(row) == 0 {
		row = noColumns
	}
	number := s.relation.shardOf(row)
	if s.worker.ownsShard {
		if target := s.relation.shards[number]; target.Add(row) {
			s.relation.noteGrowth(target)
		}
		return
	}
	s.keep(number, rows.AppendRow(append(s.buffers[number], 0), row))
}

// AddEach implements kernel.Sink.
func (s *sink) AddEach(row, words []value.Word, stride int) {
	number := s.relation.shardOf(row)
	target := s.relation.shards[number]
	switch {
	case s.worker.ownsShard:
		target.AddEach(row, words, stride)
		s.relation.noteGrowth(target)
	case len(words) >= minDirectRun*stride && target.lock.TryLock():
		defer target.lock.Unlock()
		target.AddEach(row, words, stride)
		s.relation.noteGrowth(target)
	case len(words) > 0:
		buffer := append(s.buffers[number], value.Word((len(words)+stride-1)/stride))
		buffer = rows.AppendRow(buffer, row)
		for at := 0; at < len(words); at += stride {
			buffer = rows.AppendRow(buffer, words[at:at+s.relation.varyingWidth])
		}
		s.keep(number, buffer)
	}
}

// keep stores a buffer that has grown, and empties it if it is full. It waits for the shard only
// once the buffer is several times too full.
func (s *sink) keep(number int, buffer []value.Word) {
	s.worker.bufferWords += cap(buffer) - cap(s.buffers[number])
	s.buffers[number] = buffer
	if len(buffer) < bufferWords {
		return
	}
	if lock := &s.relation.shards[number].lock; len(buffer) >= 8*bufferWords {
		lock.Lock()
	} else if !lock.TryLock() {
		return
	}
	s.emptyAndUnlock(number)
}

func (s *sink) emptyAndUnlock(number int) {
	target, width := s.relation.shards[number], s.relation.width
	defer target.lock.Unlock()
	for buffer := s.buffers[number]; len(buffer) > 0; {
		count, row := int(buffer[0])*s.relation.varyingWidth, buffer[1:1+width]
		if count == 0 {
			target.Add(row)
		} else {
			target.AddEach(row, buffer[1+width:][:count], s.relation.varyingWidth)
		}
		buffer = buffer[1+width+count:]
	}
	s.buffers[number] = s.buffers[number][:0]
	s.relation.noteGrowth(target)
}

// flush empties all the worker's buffers. Each worker starts at another shard.
func (w *worker) flush() error {
	for _, s := range w.sinks {
		for i := range s.buffers {
			if number := (i + w.number*len(s.buffers)/2) % len(s.buffers); len(s.buffers[number]) > 0 {
				s.relation.shards[number].lock.Lock()
				s.emptyAndUnlock(number)
			}
		}
	}
	return nil
}
