package pages

import (
	"bytes"
)

const (
	headerSize       = 16 // id, kind, number of elements, number of further pages
	elementSize      = 16
	bucketHeaderSize = 16 // root page, or 0 if the only page follows; sequence

	branchKind, leafKind, freeListKind = 0x01, 0x02, 0x10

	isBucket = 0x01 // among the flags of a leaf's element
	maxDepth = 100
)

type page []byte

func (p page) id() uint64      { return native.Uint64(p) }
func (p page) kind() uint16    { return native.Uint16(p[8:]) }
func (p page) count() int      { return int(native.Uint16(p[10:])) }
func (p page) further() uint64 { return uint64(native.Uint32(p[12:])) }

// element is a key with its child, in a branch, or with its value, in a leaf.
type element struct {
	key, value []byte
	child      uint64
	bucket     bool
}

// elements returns false unless they lie within the page, and ascend from first,
// if that is given, to below high.
func (p page) elements(first, high []byte) ([]element, bool) {
	used := uint64(headerSize + p.count()*elementSize)
	if used > uint64(len(p)) {
		return nil, false
	}
	all := make([]element, p.count())
	for i := range all {
		e, rest := &all[i], p[headerSize+i*elementSize:]
		field := func(n int) uint64 { return uint64(native.Uint32(rest[4*n:])) }
		start, keySize, valueSize := field(0), field(1), uint64(0)
		if p.kind() == leafKind {
			e.bucket, start, keySize, valueSize = field(0)&isBucket != 0, field(1), field(2), field(3)
		} else {
			e.child = native.Uint64(rest[8:])
		}
		if start+keySize+valueSize > uint64(len(rest)) {
			return nil, false
		}
		e.key, e.value = rest[start:][:keySize], rest[start+keySize:][:valueSize]
		if i == 0 && first != nil && !bytes.Equal(e.key, first) || i > 0 && bytes.Compare(all[i-1].key, e.key) >= 0 ||
			high != nil && bytes.Compare(e.key, high) >= 0 {
			return nil, false
		}
		used += keySize + valueSize
	}
	return all, p.further() <= used/Size
}
