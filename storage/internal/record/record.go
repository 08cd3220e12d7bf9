// Package record encodes and checksums the values stored in bbolt, which itself
// checksums only its meta pages. It also turns failures of the file into errors for
// users.
package record

import (
	"crypto/sha256"
	"encoding/binary"
	"hash/crc32"

	"github.com/ddbd/ddbd/internal/value"
)

const checksumSize = 4

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

func checksum(salt uint64, key, body []byte) uint32 {
	return crc32.Update(crc32.Update(uint32(salt), castagnoli, key), castagnoli, body)
}

// Seal appends a checksum to body. It covers the key and a salt too, so that a
// record found in the wrong place counts as damaged.
func Seal(salt uint64, key, body []byte) []byte {
	return binary.LittleEndian.AppendUint32(body, checksum(salt, key, body))
}

// Unseal returns the body of a sealed record, or false if it is damaged or missing.
func Unseal(salt uint64, key, sealed []byte) ([]byte, bool) {
	size := len(sealed) - checksumSize
	if size < 0 {
		return nil, false
	}
	return sealed[:size], binary.LittleEndian.Uint32(sealed[size:]) == checksum(salt, key, sealed[:size])
}

// Fingerprint returns the 32-bit hash by which data is looked up on disk. The hash is
// cryptographic, so that it is expensive to craft many inputs that collide.
func Fingerprint(data []byte) value.Word {
	sum := sha256.Sum256(data)
	return value.Word(binary.BigEndian.Uint32(sum[:]))
}

// AppendField appends text, preceded by its length.
func AppendField[T ~string | ~[]byte](body []byte, text T) []byte {
	return append(binary.AppendUvarint(body, uint64(len(text))), text...)
}

// Reader decodes the numbers and fields of a record's body in order. After a malformed
// one, Failed is true and every later read returns a zero value.
type Reader struct {
	// Rest is what has not been read.
	Rest []byte
	// Failed is set by a malformed field.
	Failed bool
}

// Number reads a uvarint.
func (r *Reader) Number() uint64 {
	n, size := binary.Uvarint(r.Rest)
	if size <= 0 {
		*r = Reader{Failed: true}
		return 0
	}
	r.Rest = r.Rest[size:]
	return n
}

// Field reads what AppendField wrote, without copying it.
func (r *Reader) Field() []byte {
	size := r.Number()
	if size > uint64(len(r.Rest)) {
		*r = Reader{Failed: true}
		return nil
	}
	field := r.Rest[:size]
	r.Rest = r.Rest[size:]
	return field
}
