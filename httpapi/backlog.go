package httpapi

import "sync/atomic"

// chunkBytes is the size at which a chunk of a backlog is closed.
const chunkBytes = 32 << 10

// backlog holds the lines that a client has yet to get. A chunk ends where a line does.
type backlog struct {
	closed [][]byte
	open   []byte
	// bytes is the memory of the closed chunks, and of one that was taken but is not sent yet.
	bytes *atomic.Int64
}

func (b *backlog) Write(p []byte) (int, error) {
	b.open = append(b.open, p...)
	return len(p), nil
}

// endLine says that what was written is whole lines. It reports whether that closed a chunk.
func (b *backlog) endLine() bool {
	if len(b.open) < chunkBytes {
		return false
	}
	b.closeChunk()
	b.open = make([]byte, 0, chunkBytes+chunkBytes/4)
	return true
}

func (b *backlog) closeChunk() {
	if len(b.open) > 0 {
		b.bytes.Add(int64(cap(b.open)))
		b.closed, b.open = append(b.closed, b.open), nil
	}
}

// take returns the oldest closed chunk, or nil. It counts until it is passed to sent.
func (b *backlog) take() []byte {
	if len(b.closed) == 0 {
		return nil
	}
	chunk := b.closed[0]
	b.closed[0], b.closed = nil, b.closed[1:]
	return chunk
}

func (b *backlog) sent(chunk []byte) { b.bytes.Add(-int64(cap(chunk))) }

// rewrite replaces each chunk.
func (b *backlog) rewrite(change func([]byte) []byte) {
	b.closeChunk()
	for i, chunk := range b.closed {
		b.closed[i] = change(chunk)
		b.bytes.Add(int64(cap(b.closed[i]) - cap(chunk)))
	}
}

// shorten drops all but the oldest chunk.
func (b *backlog) shorten() {
	b.closeChunk()
	for len(b.closed) > 1 {
		last := len(b.closed) - 1
		b.sent(b.closed[last])
		b.closed[last], b.closed = nil, b.closed[:last]
	}
}
