package pages

import (
	"context"
	"math"

	"github.com/ddbd/ddbd/storage/internal/idset"
	"github.com/ddbd/ddbd/storage/internal/record"
)

type walk struct {
	*File
	ctx   context.Context
	taken *idset.Set // nil if only a path is followed
	// readsLeaves says whether to look into the leaves of a bucket with that name.
	readsLeaves func(name []byte) bool
}

// CheckLinks makes sure that no page has two links to it, or one while it is free.
// It skips most leaves of the large buckets, which must not hold other buckets.
func (f *File) CheckLinks(large func(name []byte) bool) error {
	_, err := f.walk(context.Background(), func(name []byte) bool { return !large(name) })
	return err
}

// CheckAll reads every page in use, and makes sure that all the others are free.
func (f *File) CheckAll(ctx context.Context) error {
	taken, err := f.walk(ctx, func([]byte) bool { return true })
	if err != nil || !f.HasFreeList() {
		return err
	}
	for id := range f.meta.number(countAt) {
		if !taken.Has(id) {
			return record.Damaged("page %d is neither in use nor free", id)
		}
	}
	return nil
}

func (f *File) newWalk(ctx context.Context, readsLeaves func([]byte) bool) *walk {
	return &walk{f, ctx, idset.New(f.meta.number(countAt)), readsLeaves}
}

func (f *File) walk(ctx context.Context, readsLeaves func([]byte) bool) (*idset.Set, error) {
	w := f.newWalk(ctx, readsLeaves)
	if err := w.take(0, 2); err != nil {
		return nil, err
	}
	if err := w.freeList(); err != nil {
		return nil, err
	}
	_, err := w.tree(f.meta.number(rootAt), nil, nil, true, 0)
	return w.taken, err
}

func (w *walk) take(first, count uint64) error {
	if end := w.meta.number(countAt); first >= end || count > end-first {
		return record.Damaged("a link to page %d leads out of the file", first)
	}
	for id := first; id < first+count && w.taken != nil; id++ {
		if w.taken.Has(id) {
			return record.Damaged("page %d is used twice, or is both in use and free", id)
		}
		w.taken.Add(id)
	}
	return nil
}

// start takes a page and reads it, without the further ones that it may run into.
func (w *walk) start(id uint64) (page, error) {
	if err := w.take(id, 1); err != nil {
		return nil, err
	}
	p := make(page, Size)
	_, err := w.data.ReadAt(p, int64(id)*Size)
	return p, err
}

func (w *walk) finish(id uint64, p page) (page, error) {
	if p.id() != id {
		return nil, malformed(id)
	}
	if p.further() == 0 {
		return p, nil
	}
	if err := w.take(id+1, p.further()); err != nil {
		return nil, err
	}
	p = append(p, make(page, p.further()*Size)...)
	_, err := w.data.ReadAt(p[Size:], int64(id+1)*Size)
	return p, err
}

func malformed(id uint64) error { return record.Damaged("page %d is malformed", id) }

func (w *walk) freeList() error {
	if !w.HasFreeList() {
		return nil
	}
	id := w.meta.number(freeListAt)
	p, err := w.start(id)
	if err == nil {
		p, err = w.finish(id, p)
	}
	if err != nil {
		return err
	}
	count, ids := uint64(p.count()), p[headerSize:]
	if count == math.MaxUint16 {
		count, ids = native.Uint64(ids), ids[8:]
	}
	if p.kind() != freeListKind || count > uint64(len(ids)/8) {
		return malformed(id)
	}
	for i := range count {
		if err := w.take(native.Uint64(ids[8*i:]), 1); err != nil {
			return err
		}
	}
	return nil
}

// tree checks a page and those below it, and reports whether it is a branch.
func (w *walk) tree(id uint64, first, high []byte, leaves bool, depth int) (branch bool, err error) {
	if err := w.ctx.Err(); err != nil {
		return false, err
	}
	p, err := w.start(id)
	if err != nil {
		return false, err
	}
	if branch = p.kind() == branchKind; !branch && !leaves {
		return false, nil
	}
	elements, err := w.elements(id, p, first, high)
	switch {
	case err != nil:
		return false, err
	case depth > maxDepth:
		return false, malformed(id)
	case branch:
		return true, w.children(elements, high, leaves, depth+1)
	}
	return false, w.buckets(id, elements, depth+1)
}

// elements reads the rest of a branch or a leaf.
func (w *walk) elements(id uint64, p page, first, high []byte) ([]element, error) {
	p, err := w.finish(id, p)
	if err != nil {
		return nil, err
	}
	elements, ok := p.elements(first, high)
	if !ok || p.kind() != leafKind && (p.kind() != branchKind || len(elements) == 0) {
		return nil, malformed(id)
	}
	return elements, nil
}

func (w *walk) children(elements []element, high []byte, leaves bool, depth int) (err error) {
	branches := true
	for i := 0; i < len(elements) && err == nil; i++ {
		e, below := elements[i], high
		if i+1 < len(elements) {
			below = elements[i+1].key
		}
		if branches || leaves {
			branches, err = w.tree(e.child, e.key, below, leaves, depth)
		} else { // a leaf's siblings are leaves
			err = w.take(e.child, 1)
		}
	}
	return err
}

func (w *walk) buckets(id uint64, elements []element, depth int) error {
	for _, e := range elements {
		if !e.bucket {
			continue
		}
		if len(e.value) < bucketHeaderSize {
			return malformed(id)
		}
		if root := native.Uint64(e.value); root != 0 {
			if _, err := w.tree(root, nil, nil, w.readsLeaves(e.key), depth); err != nil {
				return err
			}
			continue
		}
		inline := page(e.value[bucketHeaderSize:])
		if len(inline) < headerSize || inline.kind() != leafKind {
			return malformed(id)
		}
		if _, ok := inline.elements(nil, nil); !ok {
			return malformed(id)
		}
	}
	return nil
}
