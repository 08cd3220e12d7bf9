package httpapi

import (
	"bufio"
	"cmp"
	"context"
	"sync"
	"time"

	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/reply"
)

const (
	// flushInterval is how long answers are collected before they are sent together.
	flushInterval = 10 * time.Millisecond
	// Once a CSV reply has started, it cannot change its status, headers or columns. It therefore
	// starts only after csvDelay, or when csvBufferBytes are waiting. Most queries have ended by
	// then.
	csvDelay       = 250 * time.Millisecond
	csvBufferBytes = 1 << 20
	// maxBytesAfterLimit is how much of its buffer a query still sends after it has reached a time
	// or memory limit.
	maxBytesAfterLimit = 4 << 20
)

// stream sends a query's answers while the query is still running. The query only appends to a
// buffer, which counts towards its memory limit, so it never waits for the client. A separate
// goroutine, the sender, writes the buffer to the connection.
type stream struct {
	server *Server
	query  *runningQuery
	format replyFormat
	counts answerCounts
	// wakeup tells the sender that there is enough to send, or that the query has ended.
	wakeup chan struct{}
	sender sync.WaitGroup
	// sendErr is the sender's error. It may be read only after the sender has returned.
	sendErr error

	// mu guards the fields below.
	mu        sync.Mutex
	buffer    streamBuffer
	encoder   *bufio.Writer    // writes to buffer; nil until the first answer
	csv       *reply.CSVWriter // writes to encoder; nil for NDJSON
	vars      []string
	started   bool // the sender has taken over the ResponseWriter
	ended     bool // nothing more will be added to buffer
	discarded bool // the buffer is not to be sent, since an error reply replaces it
}

// stream evaluates a query and sends each answer as NDJSON or CSV soon after it is found.
func (s *Server) stream(query *runningQuery, request queryRequest, format replyFormat) error {
	st := &stream{
		server: s,
		query:  query,
		format: format,
		wakeup: make(chan struct{}, 1),
		buffer: streamBuffer{bytes: &query.account.Unsent},
	}
	var result *engine.Result
	err := s.evaluate(query, request.timeout, func(ctx context.Context) (err error) {
		result, err = s.db.Stream(ctx, request.query, st.add)
		return err
	})
	if st.encoder == nil { // there was no answer
		if err != nil {
			return err
		}
		return s.sendResult(query, request, format, result)
	}
	s.metrics.recordAnswers(st.counts)
	if err != nil {
		st.finishWithError(fault.From(err))
	} else {
		st.finishWithSummary(replySummary(query, request, result))
	}
	st.wake()
	st.sender.Wait()
	switch {
	case st.sendErr != nil, err != nil && st.csv != nil:
		// The middleware sends the error, or aborts the connection if the reply has started.
		return cmp.Or(err, st.sendErr)
	case err != nil:
		// The NDJSON reply is complete, and its last line reports the error.
		s.recordError(query.exchange, fault.From(err))
	default:
		addTrailers(query.exchange.Header(), format, result)
	}
	return nil
}

// add encodes an answer into the buffer. The first answer starts the sender.
func (st *stream) add(vars []string, answer engine.Answer) (err error) {
	st.mu.Lock()
	defer st.mu.Unlock()
	if st.encoder == nil {
		st.startSender(vars)
	}
	st.counts.add(answer)
	if st.csv == nil {
		err = reply.JSONLine(st.encoder, vars, answer)
	} else {
		if len(answer.Constraints) > 0 && !st.csv.Constrained && !st.started {
			// The header row has not been sent, so a column for constraints can still be added.
			st.csv.Constrained = true
			st.buffer.rewrite(reply.AppendEmptyCSVColumn)
		}
		err = st.csv.Row(answer)
	}
	err = cmp.Or(err, st.encoder.Flush())
	closedChunk := st.buffer.endAnswer()
	if closedChunk && (st.started || st.buffer.bytes.Load() >= csvBufferBytes) {
		st.wake()
	}
	return err
}

// startSender creates the encoders and starts the sender. The caller must hold st.mu.
func (st *stream) startSender(vars []string) {
	st.vars = vars
	st.encoder = bufio.NewWriter(&st.buffer)
	delay := flushInterval
	if st.format.isCSV() {
		st.csv = reply.NewCSVWriter(st.encoder)
		delay = csvDelay
	}
	st.sender.Go(func() {
		st.sendErr = st.server.recoverPanic(st.query.exchange, func() error { return st.runSender(delay) })
		if st.sendErr != nil {
			st.query.cancel(st.sendErr)
		}
	})
}

func (st *stream) wake() {
	select {
	case st.wakeup <- struct{}{}:
	default:
	}
}

func (st *stream) finishWithSummary(summary reply.Reply) {
	st.finish(func() {
		if summary.Truncated && !st.started {
			st.query.exchange.Header().Set(truncatedHeader, "true")
		}
		if !st.started {
			addWarningHeaders(st.query.exchange.Header(), warningHeader, st.format, summary.Warnings)
		}
		if st.csv == nil {
			_ = reply.JSONDone(st.encoder, summary) // writes to the buffer cannot fail
		}
	})
}

func (st *stream) finishWithError(err *fault.Error) {
	st.finish(func() {
		if unsent := st.dropUnsent(err.Code); unsent > 0 {
			err = fault.New(err.Code, "%w; the last %d answers that it found are left out, since the client had not read that far", err, unsent)
		}
		switch {
		case st.csv == nil:
			_ = encodeJSON(st.encoder, errorBody(err)) // writes to the buffer cannot fail
		case st.started:
			st.encoder.WriteString(reply.CSVFailure(err.Code, err.Message))
		default:
			// No CSV has been sent, so the error can be an ordinary reply with its own status.
			st.discarded = true
		}
	})
}

// dropUnsent drops buffered answers of a query that was stopped with the given error code, to free
// memory and get the error to the client sooner. It returns how many answers it dropped.
func (st *stream) dropUnsent(code string) int {
	switch code {
	case fault.Timeout, fault.Resource:
		return st.buffer.truncate(maxBytesAfterLimit)
	case fault.Cancelled:
		return st.buffer.truncate(0)
	}
	return 0
}

// finish calls writeLastLine under st.mu, and marks the buffer as complete. From then on, only the
// sender may use the account that records the query's memory.
func (st *stream) finish(writeLastLine func()) {
	st.mu.Lock()
	defer st.mu.Unlock()
	defer func() { st.ended = true }()
	writeLastLine()
	st.encoder.Flush()
	st.shrinkAccount()
}

// shrinkAccount reduces the memory that is charged to the query to the size of the buffer. That
// fails only if the query has been evicted to free memory for others. The error can be ignored,
// because eviction also stops the query.
func (st *stream) shrinkAccount() { _ = st.query.account.BookResult(0) }

// runSender is the sender's loop. It waits for delay or a wake-up, starts the reply, and then sends
// what is buffered at least once per flushInterval until the query has ended.
func (st *stream) runSender(delay time.Duration) error {
	timer := time.NewTimer(delay)
	for first := true; ; first = false {
		select {
		case <-timer.C:
		case <-st.wakeup:
		}
		if first {
			if ok, err := st.sendHeaders(); err != nil || !ok {
				return err
			}
		}
		if ended, err := st.sendQueued(); err != nil || ended {
			return err
		}
		timer.Reset(flushInterval)
	}
}

// sendHeaders sets the reply's headers and, for CSV, writes the header row. It reports false, and
// does nothing, if the buffer has been discarded.
func (st *stream) sendHeaders() (ok bool, err error) {
	st.mu.Lock()
	st.started = !st.discarded
	ok = st.started
	constrained := st.csv != nil && st.csv.Constrained
	st.mu.Unlock()
	if !ok {
		return false, nil
	}
	x := st.query.exchange
	x.Header().Set("Content-Type", st.format.contentType)
	x.Header().Set("X-Accel-Buffering", "no") // asks a proxy to pass each line on
	if st.csv == nil {
		return true, nil
	}
	w := bufio.NewWriter(x)
	header := reply.NewCSVWriter(w)
	header.Constrained = constrained
	return true, cmp.Or(header.Header(st.vars), w.Flush())
}

// sendQueued sends the chunks that are in the buffer when it is called, and reports whether they
// were the end of the reply.
func (st *stream) sendQueued() (ended bool, err error) {
	st.mu.Lock()
	st.buffer.closeChunk()
	chunks := len(st.buffer.closed)
	ended = st.ended
	st.mu.Unlock()
	for range chunks {
		chunk := st.nextChunk()
		if chunk == nil {
			break // dropUnsent has truncated the buffer in the meantime
		}
		if _, err := st.query.exchange.Write(chunk); err != nil {
			return ended, err
		}
		st.buffer.releaseChunk(chunk)
	}
	if chunks == 0 {
		return ended, nil
	}
	return ended, st.query.exchange.flush()
}

// nextChunk takes the oldest chunk from the buffer, or returns nil. After the query has ended, it
// also stops charging the query for the chunks that have been sent.
func (st *stream) nextChunk() []byte {
	st.mu.Lock()
	defer st.mu.Unlock()
	if st.ended {
		st.shrinkAccount()
	}
	return st.buffer.takeChunk()
}
