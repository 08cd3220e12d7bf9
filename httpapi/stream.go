package httpapi

import (
	"bufio"
	"cmp"
	"context"
	"net/http"
	"sync"
	"time"

	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/reply"
)

const (
	// flushInterval is the longest that an answer waits for others to share its packet.
	flushInterval = 10 * time.Millisecond
	// CSV has no place for an error, truncation or a further column once it has begun. So it
	// begins only after csvDelay or eagerBytes, by when most queries have ended.
	csvDelay   = 250 * time.Millisecond
	eagerBytes = 1 << 20
	// keptBytes is how much of its backlog a query that met a limit still sends.
	keptBytes = 4 << 20
)

// stream sends answers while their query goes on. The query only adds to a backlog,
// which counts as its memory, and so never waits for the client. A goroutine does the sending.
type stream struct {
	server *Server
	flight *flight
	form   replyForm
	tally  tally
	urge   chan struct{} // there is enough to send, or the end has come
	sender sync.WaitGroup
	// failure is the sender's, to be read once that has returned.
	failure error

	mu      sync.Mutex
	backlog backlog
	encoder *bufio.Writer    // into backlog; nil until the first answer
	csv     *reply.CSVWriter // into encoder; nil for NDJSON
	vars    []string
	begun   bool // the sender has the ResponseWriter
	ended   bool // the backlog gets no more
	dropped bool // none of it is to be sent
}

func (s *Server) stream(f *flight, q question, form replyForm) error {
	st := &stream{server: s, flight: f, form: form, urge: make(chan struct{}, 1), backlog: backlog{bytes: &f.account.Unsent}}
	var result *engine.Result
	err := s.evaluate(f, q.timeout, func(ctx context.Context) (err error) {
		result, err = s.db.Stream(ctx, q.Query, st.add)
		return err
	})
	if st.encoder == nil { // there was no answer
		if err != nil {
			return err
		}
		return s.send(f, q, form, result)
	}
	s.metrics.answered(st.tally)
	if err != nil {
		st.fail(fault.From(err))
	} else {
		st.succeed(summary(f, q, result))
	}
	st.wake()
	st.sender.Wait()
	switch {
	case st.failure != nil || err != nil && st.csv != nil:
		return cmp.Or(err, st.failure)
	case err != nil:
		s.failed(f.exchange, fault.From(err)) // the reply is whole, and its last line has the error
	case result.Truncated && f.exchange.Header().Get(truncatedHeader) == "":
		f.exchange.Header().Set(http.TrailerPrefix+truncatedHeader, "true")
	}
	return nil
}

func (st *stream) add(vars []string, answer engine.Answer) (err error) {
	st.mu.Lock()
	defer st.mu.Unlock()
	if st.encoder == nil {
		st.start(vars)
	}
	st.tally.add(answer)
	if st.csv == nil {
		err = reply.JSONLine(st.encoder, vars, answer)
	} else {
		if len(answer.Constraints) > 0 && !st.csv.Constrained && !st.begun {
			st.csv.Constrained = true
			st.backlog.rewrite(reply.WidenCSV)
		}
		err = st.csv.Row(answer)
	}
	if err = cmp.Or(err, st.encoder.Flush()); st.backlog.endAnswer() && (st.begun || st.backlog.bytes.Load() >= eagerBytes) {
		st.wake()
	}
	return err
}

func (st *stream) start(vars []string) {
	st.vars, st.encoder = vars, bufio.NewWriter(&st.backlog)
	delay := flushInterval
	if st.form.isCSV() {
		st.csv, delay = reply.NewCSVWriter(st.encoder), csvDelay
	}
	st.sender.Go(func() {
		st.failure = st.server.guard(st.flight.exchange, func() error { return st.sendAll(delay) })
		if st.failure != nil {
			st.flight.cancel(st.failure)
		}
	})
}

func (st *stream) wake() {
	select {
	case st.urge <- struct{}{}:
	default:
	}
}

func (st *stream) succeed(summary reply.Reply) {
	st.end(func() {
		if summary.Truncated && !st.begun {
			st.flight.exchange.Header().Set(truncatedHeader, "true")
		}
		if st.csv == nil {
			_ = reply.JSONDone(st.encoder, summary) // a backlog takes every write
		}
	})
}

func (st *stream) fail(err *fault.Error) {
	st.end(func() {
		if unsent := st.giveUp(err.Code); unsent > 0 {
			err = fault.New(err.Code, "%w; the last %d answers that it found are left out, since the client had not read that far", err, unsent)
		}
		switch {
		case st.csv == nil:
			_ = encodeJSON(st.encoder, errorBody(err)) // a backlog takes every write
		case st.begun:
			st.encoder.WriteString(reply.CSVFailure(err.Code, err.Message))
		default:
			st.dropped = true // so the error can have its status
		}
	})
}

// giveUp has a query that was stopped spare its memory and its client's time. It returns how many answers that cost.
func (st *stream) giveUp(code string) int {
	switch code {
	case fault.Timeout, fault.Resource:
		return st.backlog.shorten(keptBytes)
	case fault.Cancelled:
		return st.backlog.shorten(0)
	}
	return 0
}

// end has last write the last line. From then on, the sender alone uses the query's account.
func (st *stream) end(last func()) {
	st.mu.Lock()
	defer st.mu.Unlock()
	defer func() { st.ended = true }()
	last()
	st.encoder.Flush()
	st.book()
}

// book shrinks the query's account to its backlog. If that is evicted, the flight is told.
func (st *stream) book() { _ = st.flight.account.Keep(0) }

func (st *stream) sendAll(delay time.Duration) error {
	timer := time.NewTimer(delay)
	for first := true; ; first = false {
		select {
		case <-timer.C:
		case <-st.urge:
		}
		if first {
			if wanted, err := st.begin(); err != nil || !wanted {
				return err
			}
		}
		if ended, err := st.catchUp(); err != nil || ended {
			return err
		}
		timer.Reset(flushInterval)
	}
}

// begin writes what precedes the answers, unless they were dropped.
func (st *stream) begin() (wanted bool, err error) {
	st.mu.Lock()
	st.begun = !st.dropped
	wanted, constrained := st.begun, st.csv != nil && st.csv.Constrained
	st.mu.Unlock()
	if !wanted {
		return false, nil
	}
	x := st.flight.exchange
	x.Header().Set("Content-Type", st.form.contentType)
	x.Header().Set("X-Accel-Buffering", "no") // asks a proxy to pass each line on
	if st.csv == nil {
		return true, nil
	}
	w := bufio.NewWriter(x)
	header := reply.NewCSVWriter(w)
	header.Constrained = constrained
	return true, cmp.Or(header.Header(st.vars), w.Flush())
}

// catchUp sends what the backlog has now, and reports whether that was the last of it.
func (st *stream) catchUp() (ended bool, err error) {
	st.mu.Lock()
	st.backlog.closeChunk()
	chunks, ended := len(st.backlog.closed), st.ended
	st.mu.Unlock()
	for range chunks {
		chunk := st.next()
		if chunk == nil {
			break // the backlog was shortened
		}
		if _, err := st.flight.exchange.Write(chunk); err != nil {
			return ended, err
		}
		st.backlog.sent(chunk)
	}
	if chunks == 0 {
		return ended, nil
	}
	return ended, st.flight.exchange.flush()
}

func (st *stream) next() []byte {
	st.mu.Lock()
	defer st.mu.Unlock()
	if st.ended {
		st.book()
	}
	return st.backlog.take()
}
