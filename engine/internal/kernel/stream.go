package kernel

import (
	"github.com/ddbd/ddbd/engine/internal/eval"
	"github.com/ddbd/ddbd/internal/value"
)

// Streamer starts the calls of an untabled predicate. Their solutions come one at a time. Every
// table that the Code calls must be one that can be completed on the spot.
type Streamer struct {
	executor
}

// Streamer returns a Streamer for some Code.
func (k *Kernel) Streamer(code *Code) *Streamer { return &Streamer{k.newExecutor(code)} }

// Start is an eval.StartStream.
func (s *Streamer) Start(key []value.Word) eval.Stream {
	s.start()
	started := &stream{executor: &s.executor, at: s.code.entry, frame: newFrame(s.code)}
	copy(started.frame.registers, key)
	return started
}

// stream is one call that a Streamer has started.
type stream struct {
	executor *executor
	at       *step // where the search for the next solution starts
	frame    frame
}

// Next implements eval.Stream.
func (s *stream) Next() (row []value.Word, ok bool, err error) {
	e := s.executor
	outer := e.kernel.running
	e.kernel.running = e.code
	ended, failure := e.run(s.at, &s.frame)
	e.kernel.running = outer
	if !ended {
		s.at = e.yielded.fail
		if s.Ended() {
			s.releaseCollectors()
		}
		return e.gather(e.yielded.inputs, s.frame.registers), true, nil
	}
	s.releaseCollectors()
	if failure != nil {
		err = failure.Err
	}
	return nil, false, err
}

func (s *stream) releaseCollectors() {
	for _, c := range s.frame.collectors {
		if c != nil {
			s.executor.kernel.heldBytes -= c.bytes
			c.bytes = 0
		}
	}
}

// Ended implements eval.Stream.
func (s *stream) Ended() bool {
	at := s.at
	for (at.op == opNextFact || at.op == opNextAnswer) && s.frame.cursors[at.cursor].exhausted() {
		at = at.fail
	}
	return at.op == opDone
}
