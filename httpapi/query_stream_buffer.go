package httpapi

import "sync/atomic"

// chunkBytes is the size at which a streamBuffer closes its open chunk.
const chunkBytes = 32 << 10

// streamBuffer queues the encoded answers that have not been sent to the client yet. It stores them
// in chunks, each of which ends at the end of a line. It is not safe for concurrent use, except for
// releaseChunk.
type streamBuffer struct {
	// closed holds the chunks that are ready to send, oldest first.
	closed []chunk
	// open is the chunk that Write appends to.
	open chunk
	// bytes counts the memory of the closed chunks, and of any chunk that has been taken but not
	// yet released. It points to a counter of the query's memory, so these bytes count towards the
	// query's limit.
	bytes *atomic.Int64
}

type chunk struct {
	text    []byte
	answers int
}

// Write appends to the open chunk. It never fails.
func (b *streamBuffer) Write(p []byte) (int, error) {
	b.open.text = append(b.open.text, p...)
	return len(p), nil
}

// endAnswer must be called after each answer is written. It closes the open chunk if the chunk is
// full, and reports whether it did.
func (b *streamBuffer) endAnswer() bool {
	b.open.answers++
	if len(b.open.text) < chunkBytes {
		return false
	}
	b.closeChunk()
	b.open.text = make([]byte, 0, chunkBytes+chunkBytes/4)
	return true
}

func (b *streamBuffer) closeChunk() {
	if len(b.open.text) > 0 {
		b.bytes.Add(int64(cap(b.open.text)))
		b.closed = append(b.closed, b.open)
		b.open = chunk{}
	}
}

// takeChunk removes and returns the text of the oldest closed chunk, or nil if there is none. The
// text counts towards b.bytes until the caller passes it to releaseChunk.
func (b *streamBuffer) takeChunk() []byte {
	if len(b.closed) == 0 {
		return nil
	}
	text := b.closed[0].text
	b.closed[0] = chunk{}
	b.closed = b.closed[1:]
	return text
}

func (b *streamBuffer) releaseChunk(text []byte) { b.bytes.Add(-int64(cap(text))) }

// rewrite replaces the text of every queued chunk with the result of change.
func (b *streamBuffer) rewrite(change func([]byte) []byte) {
	b.closeChunk()
	for i, old := range b.closed {
		b.closed[i].text = change(old.text)
		b.bytes.Add(int64(cap(b.closed[i].text) - cap(old.text)))
	}
}

// truncate drops the newest chunks until at most maxBytes remain, but always keeps the oldest
// chunk. It returns the number of answers that it dropped.
func (b *streamBuffer) truncate(maxBytes int64) (dropped int) {
	b.closeChunk()
	for len(b.closed) > 1 && b.bytes.Load() > maxBytes {
		last := len(b.closed) - 1
		dropped += b.closed[last].answers
		b.releaseChunk(b.closed[last].text)
		b.closed[last] = chunk{}
		b.closed = b.closed[:last]
	}
	return dropped
}
