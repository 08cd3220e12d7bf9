// Package pages checks the structure of a bbolt file. bbolt trusts the links between
// its pages and its list of free pages. Damage to either can make it recurse without
// end, or read an outdated page whose checksums are valid. Its own Tx.Check trusts them
// too, so this package parses the file without bbolt.
package pages

import (
	"encoding/binary"
	"hash/fnv"
	"io"
	"math"

	bolterrors "go.etcd.io/bbolt/errors"
)

// Size is the size of a page, in bytes.
const Size = 4096

// Byte offsets of the fields of a meta page.
const (
	pageSizeAt  = 24
	rootAt      = 32
	freeListAt  = 48
	pageCountAt = 56
	txIDAt      = 64
	checksumAt  = 72
	metaEnd     = 80
)

var native = binary.NativeEndian

// meta is the used part of a meta page. The first two pages of the file are meta pages,
// and commits write to them alternately.
type meta [metaEnd]byte

func (m meta) number(at int) uint64 { return native.Uint64(m[at:]) }

func (m meta) hasValidChecksum() bool {
	sum := fnv.New64a()
	_, _ = sum.Write(m[headerSize:checksumAt]) // never fails
	return sum.Sum64() == m.number(checksumAt)
}

// wasOlderThan reports whether the damaged meta page m was certainly written by the
// commit before that of the valid one.
func (m meta) wasOlderThan(valid meta) bool {
	statedID := m.number(txIDAt)
	validID := valid.number(txIDAt)
	// The damage may be in the transaction id itself. If the checksum holds with the
	// next id in its place, m was the newer page. Only a copy of the page is changed
	// here.
	native.PutUint64(m[txIDAt:], validID+1)
	return statedID == validID-1 && !m.hasValidChecksum()
}

// File is a bbolt file as of the commit that bbolt would open. Nothing may commit to
// the file while the File is in use.
type File struct {
	// OlderMetaDamaged says that the older meta page is damaged. No data is lost, and
	// the next commit overwrites that page.
	OlderMetaDamaged bool
	// CommitLost says that a damaged meta page may have been the newer one. A
	// crash does not cause that, since a disk writes a sector whole or not at all.
	CommitLost bool

	data    io.ReaderAt
	meta    meta
	visited map[uint64][]element // the child links of each page that CheckPath has checked
}

// Open reads the meta pages.
func Open(data io.ReaderAt) (*File, error) {
	var used, other meta
	for i, m := range []*meta{&used, &other} {
		if _, err := data.ReadAt(m[:], int64(i)*Size); err != nil {
			return nil, err
		}
	}
	otherIsNewer := other.hasValidChecksum() && other.number(txIDAt) > used.number(txIDAt)
	if !used.hasValidChecksum() || otherIsNewer {
		used, other = other, used
	}
	if !used.hasValidChecksum() || native.Uint32(used[pageSizeAt:]) != Size {
		return nil, bolterrors.ErrInvalid
	}
	file := &File{data: data, meta: used, visited: map[uint64][]element{}}
	if !other.hasValidChecksum() {
		file.OlderMetaDamaged = other.wasOlderThan(used)
		file.CommitLost = !file.OlderMetaDamaged
	}
	return file, nil
}

// HasFreeList reports whether the commit includes the list of free pages. Without
// one, every page that is not in use is free.
func (f *File) HasFreeList() bool { return f.meta.number(freeListAt) != math.MaxUint64 }

// Bytes returns the length that the file must have at least.
func (f *File) Bytes() int64 { return int64(f.meta.number(pageCountAt)) * Size }
