package pages

import (
	"bytes"
)

// These constants mirror bbolt's page layout.
const (
	headerSize       = 16 // id, kind, number of elements, number of overflow pages
	elementSize      = 16
	bucketHeaderSize = 16 // root page (0 if the bucket is inline), sequence number

	branchKind, leafKind, freeListKind = 0x01, 0x02, 0x10

	bucketFlag = 0x01 // marks a leaf element whose value is a nested bucket

	// maxDepth is deeper than any real tree, and ends a walk along a cycle of links.
	maxDepth = 100
)

// page is the bytes of a page, followed by its overflow pages once those have been
// read.
type page []byte

func (p page) id() uint64       { return native.Uint64(p) }
func (p page) kind() uint16     { return native.Uint16(p[8:]) }
func (p page) count() int       { return int(native.Uint16(p[10:])) }
func (p page) overflow() uint64 { return uint64(native.Uint32(p[12:])) }

// element is one item of a page: a key and a child page in a branch, or a key and a
// value in a leaf.
type element struct {
	key, value []byte
	child      uint64
	isBucket   bool
}

// elements parses the page, and returns false if it is malformed. The elements must lie
// within the page, their keys must ascend, and the page may not have more overflow
// pages than they need. If first is not nil, it must equal the first key. If high is
// not nil, all keys must be less than it.
func (p page) elements(first, high []byte) ([]element, bool) {
	used := uint64(headerSize + p.count()*elementSize)
	if used > uint64(len(p)) {
		return nil, false
	}
	all := make([]element, p.count())
	for i := range all {
		elem := &all[i]
		rest := p[headerSize+i*elementSize:]
		field := func(n int) uint64 { return uint64(native.Uint32(rest[4*n:])) }
		var start, keySize, valueSize uint64
		if p.kind() == leafKind {
			elem.isBucket = field(0)&bucketFlag != 0
			start = field(1)
			keySize = field(2)
			valueSize = field(3)
		} else {
			start = field(0)
			keySize = field(1)
			elem.child = native.Uint64(rest[8:])
		}
		if start+keySize+valueSize > uint64(len(rest)) {
			return nil, false
		}
		elem.key = rest[start:][:keySize]
		elem.value = rest[start+keySize:][:valueSize]
		wrongFirst := i == 0 && first != nil && !bytes.Equal(elem.key, first)
		outOfOrder := i > 0 && bytes.Compare(all[i-1].key, elem.key) >= 0
		tooHigh := high != nil && bytes.Compare(elem.key, high) >= 0
		if wrongFirst || outOfOrder || tooHigh {
			return nil, false
		}
		used += keySize + valueSize
	}
	return all, p.overflow() <= used/Size
}
