// Package pages checks the structure of a bbolt file. bbolt trusts its links and
// its list of free pages: a damaged one can make it recurse without end, or read
// an outdated page whose checksums hold. Its own check shares that trust, so this
// one reads the file without it.
package pages

import (
	"encoding/binary"
	"hash/fnv"
	"io"
	"math"

	bolterrors "go.etcd.io/bbolt/errors"
)

// Size is that of a page, in bytes.
const Size = 4096

// Places in a meta page.
const (
	pageSizeAt = 24
	rootAt     = 32
	freeListAt = 48
	countAt    = 56
	commitAt   = 64
	checksumAt = 72
	metaEnd    = 80
)

var native = binary.NativeEndian

// meta is the start of one of the first two pages, which commits take turns to write.
type meta [metaEnd]byte

func (m meta) number(at int) uint64 { return native.Uint64(m[at:]) }

func (m meta) sound() bool {
	sum := fnv.New64a()
	_, _ = sum.Write(m[headerSize:checksumAt]) // never fails
	return sum.Sum64() == m.number(checksumAt)
}

// precedes reports whether a damaged meta page was the one before a sound one.
func (m meta) precedes(sound meta) bool {
	stated, commit := m.number(commitAt), sound.number(commitAt)
	native.PutUint64(m[commitAt:], commit+1) // the damage may lie in this very number
	return stated == commit-1 && !m.sound()
}

// File is a bbolt file that nobody is writing, at the commit that bbolt would open.
type File struct {
	// OlderMetaDamaged costs nothing, and the next commit mends it.
	OlderMetaDamaged bool
	// CommitLost says that a damaged meta page may have been the newer one. A
	// crash does not cause that, since a disk writes a sector whole or not at all.
	CommitLost bool

	data    io.ReaderAt
	meta    meta
	visited map[uint64][]element // by CheckPath
}

// Open reads the meta pages.
func Open(data io.ReaderAt) (*File, error) {
	var used, other meta
	for i, m := range []*meta{&used, &other} {
		if _, err := data.ReadAt(m[:], int64(i)*Size); err != nil {
			return nil, err
		}
	}
	if !used.sound() || other.sound() && other.number(commitAt) > used.number(commitAt) {
		used, other = other, used
	}
	if !used.sound() || native.Uint32(used[pageSizeAt:]) != Size {
		return nil, bolterrors.ErrInvalid
	}
	f := &File{data: data, meta: used, visited: map[uint64][]element{}}
	if !other.sound() {
		f.OlderMetaDamaged = other.precedes(used)
		f.CommitLost = !f.OlderMetaDamaged
	}
	return f, nil
}

// HasFreeList reports whether the commit includes the list of free pages. Without
// one, every page that is not in use is free.
func (f *File) HasFreeList() bool { return f.meta.number(freeListAt) != math.MaxUint64 }

// Bytes returns the length that the file must have at least.
func (f *File) Bytes() int64 { return int64(f.meta.number(countAt)) * Size }
