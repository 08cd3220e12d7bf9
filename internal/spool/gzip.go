package spool

import (
	"bufio"
	"compress/gzip"
	"io"
)

// Unzipped reads data, and decompresses it if its first bytes are those of gzip.
func Unzipped(data io.Reader) (io.Reader, error) {
	const magic = "\x1f\x8b"
	buffered := bufio.NewReaderSize(data, len(magic)) // larger reads bypass it
	start, err := buffered.Peek(len(magic))
	if err != nil && err != io.EOF {
		return nil, err
	}
	if string(start) != magic {
		return buffered, nil
	}
	return gzip.NewReader(buffered)
}
