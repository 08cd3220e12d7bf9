package spool

import (
	"bufio"
	"compress/gzip"
	"io"
)

// Unzipped returns a reader of data that decompresses it if it starts with gzip's magic
// number, and otherwise passes it through.
func Unzipped(data io.Reader) (io.Reader, error) {
	const magic = "\x1f\x8b"
	buffered := bufio.NewReaderSize(data, len(magic)) // a small buffer will do, since larger reads bypass it
	start, err := buffered.Peek(len(magic))
	if err != nil && err != io.EOF {
		return nil, err
	}
	if string(start) != magic {
		return buffered, nil
	}
	return gzip.NewReader(buffered)
}
