package httpapi

import "sync/atomic"

// chunkBytes is the size at which a chunk of a backlog is closed.
const chunkBytes = 32 << 10

// backlog holds the lines that a client has yet to get. A chunk ends where a line does.
type backlog struct {
	closed []chunk
	open   chunk
	// bytes is the memory of the closed chunks, and of one that was taken but is not sent yet.
	bytes *atomic.Int64
}

type chunk struct {
	text    []byte
	answers int
}

func (b *backlog) Write(p []byte) (int, error) {
	b.open.text = append(b.open.text, p...)
	return len(p), nil
}

// endAnswer follows the writing of an answer. It reports whether that closed a chunk.
func (b *backlog) endAnswer() bool {
	if b.open.answers++; len(b.open.text) < chunkBytes {
		return false
	}
	b.closeChunk()
	b.open.text = make([]byte, 0, chunkBytes+chunkBytes/4)
	return true
}

func (b *backlog) closeChunk() {
	if len(b.open.text) > 0 {
		b.bytes.Add(int64(cap(b.open.text)))
		b.closed, b.open = append(b.closed, b.open), chunk{}
	}
}

// take returns the oldest closed chunk, or nil. It counts until it is passed to sent.
func (b *backlog) take() []byte {
	if len(b.closed) == 0 {
		return nil
	}
	text := b.closed[0].text
	b.closed[0], b.closed = chunk{}, b.closed[1:]
	return text
}

func (b *backlog) sent(text []byte) { b.bytes.Add(-int64(cap(text))) }

// rewrite replaces each chunk.
func (b *backlog) rewrite(change func([]byte) []byte) {
	b.closeChunk()
	for i, old := range b.closed {
		b.closed[i].text = change(old.text)
		b.bytes.Add(int64(cap(b.closed[i].text) - cap(old.text)))
	}
}

// shorten drops the newest chunks until so many bytes or one chunk is left. It returns how many answers they had.
func (b *backlog) shorten(bytes int64) (dropped int) {
	b.closeChunk()
	for len(b.closed) > 1 && b.bytes.Load() > bytes {
		last := len(b.closed) - 1
		dropped += b.closed[last].answers
		b.sent(b.closed[last].text)
		b.closed[last], b.closed = chunk{}, b.closed[:last]
	}
	return dropped
}
