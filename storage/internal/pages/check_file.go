package pages

import (
	"context"
	"math"

	"github.com/ddbd/ddbd/storage/internal/idset"
	"github.com/ddbd/ddbd/storage/internal/record"
)

// walker follows the links between pages, and checks the pages that it reaches.
type walker struct {
	*File
	ctx  context.Context
	used *idset.Set // the pages reached so far; nil for CheckPath, which does not track them
	// readsLeaves says whether to look into the leaves of a bucket with that name.
	readsLeaves func(name []byte) bool
}

// CheckLinks checks that no page is linked to twice, or is both linked to and free. To
// be quick, it skips most leaves of the buckets for which large is true, so those must
// not contain nested buckets.
func (f *File) CheckLinks(large func(name []byte) bool) error {
	_, err := f.walkFile(context.Background(), func(name []byte) bool { return !large(name) })
	return err
}

// CheckAll reads and checks every page in use. If the file has a list of free pages, it
// also checks that all other pages are on it.
func (f *File) CheckAll(ctx context.Context) error {
	used, err := f.walkFile(ctx, func([]byte) bool { return true })
	if err != nil || !f.HasFreeList() {
		return err
	}
	for id := range f.meta.number(pageCountAt) {
		if !used.Has(id) {
			return record.Damaged("page %d is neither in use nor free", id)
		}
	}
	return nil
}

func (f *File) newWalker(ctx context.Context, readsLeaves func([]byte) bool) *walker {
	return &walker{f, ctx, idset.New(f.meta.number(pageCountAt)), readsLeaves}
}

// walkFile checks the whole file, and returns the set of pages that are in use or
// listed as free.
func (f *File) walkFile(ctx context.Context, readsLeaves func([]byte) bool) (*idset.Set, error) {
	walk := f.newWalker(ctx, readsLeaves)
	if err := walk.markUsed(0, 2); err != nil { // the meta pages
		return nil, err
	}
	if err := walk.checkFreeList(); err != nil {
		return nil, err
	}
	_, err := walk.checkTree(f.meta.number(rootAt), nil, nil, true, 0)
	return walk.used, err
}

// markUsed records count pages, starting at first, as accounted for. It reports damage
// if one lies outside the file or has been marked before.
func (w *walker) markUsed(first, count uint64) error {
	end := w.meta.number(pageCountAt)
	if first >= end || count > end-first {
		return record.Damaged("a link to page %d leads out of the file", first)
	}
	for id := first; id < first+count && w.used != nil; id++ {
		if w.used.Has(id) {
			return record.Damaged("page %d is used twice, or is both in use and free", id)
		}
		w.used.Add(id)
	}
	return nil
}

// readFirstPage marks a page as used and reads it, without its overflow pages.
func (w *walker) readFirstPage(id uint64) (page, error) {
	if err := w.markUsed(id, 1); err != nil {
		return nil, err
	}
	data := make(page, Size)
	_, err := w.data.ReadAt(data, int64(id)*Size)
	return data, err
}

// readOverflow checks the id in the header of a page from readFirstPage. It then marks
// the page's overflow pages as used, and returns the page with them appended.
func (w *walker) readOverflow(id uint64, data page) (page, error) {
	if data.id() != id {
		return nil, malformed(id)
	}
	if data.overflow() == 0 {
		return data, nil
	}
	if err := w.markUsed(id+1, data.overflow()); err != nil {
		return nil, err
	}
	data = append(data, make(page, data.overflow()*Size)...)
	_, err := w.data.ReadAt(data[Size:], int64(id+1)*Size)
	return data, err
}

func malformed(id uint64) error { return record.Damaged("page %d is malformed", id) }

// checkFreeList marks the list of free pages, if there is one, and every page on it.
func (w *walker) checkFreeList() error {
	if !w.HasFreeList() {
		return nil
	}
	id := w.meta.number(freeListAt)
	data, err := w.readFirstPage(id)
	if err == nil {
		data, err = w.readOverflow(id, data)
	}
	if err != nil {
		return err
	}
	count := uint64(data.count())
	ids := data[headerSize:]
	if count == math.MaxUint16 { // the real count is too large for the header, and precedes the ids
		count = native.Uint64(ids)
		ids = ids[8:]
	}
	if data.kind() != freeListKind || count > uint64(len(ids)/8) {
		return malformed(id)
	}
	for i := range count {
		if err := w.markUsed(native.Uint64(ids[8*i:]), 1); err != nil {
			return err
		}
	}
	return nil
}

// checkTree checks a page and its descendants, and reports whether the page is a
// branch. Unless they are nil, first must equal the page's first key, and high must
// exceed all its keys. If leaves is false, leaf pages are marked as used but not
// parsed.
func (w *walker) checkTree(id uint64, first, high []byte, leaves bool, depth int) (branch bool, err error) {
	if err := w.ctx.Err(); err != nil {
		return false, err
	}
	data, err := w.readFirstPage(id)
	if err != nil {
		return false, err
	}
	branch = data.kind() == branchKind
	if !branch && !leaves {
		return false, nil
	}
	elements, err := w.readElements(id, data, first, high)
	switch {
	case err != nil:
		return false, err
	case depth > maxDepth:
		return false, malformed(id)
	case branch:
		return true, w.checkChildren(elements, high, leaves, depth+1)
	}
	return false, w.checkBuckets(id, elements, depth+1)
}

// readElements reads the overflow pages of a branch or a leaf, and returns its checked
// elements.
func (w *walker) readElements(id uint64, data page, first, high []byte) ([]element, error) {
	data, err := w.readOverflow(id, data)
	if err != nil {
		return nil, err
	}
	elements, ok := data.elements(first, high)
	isLeaf := data.kind() == leafKind
	isBranch := data.kind() == branchKind && len(elements) > 0
	if !ok || !isLeaf && !isBranch {
		return nil, malformed(id)
	}
	return elements, nil
}

// checkChildren checks the subtrees of a branch with the given elements.
func (w *walker) checkChildren(elements []element, high []byte, leaves bool, depth int) (err error) {
	branches := true
	for i := 0; i < len(elements) && err == nil; i++ {
		elem := elements[i]
		childHigh := high
		if i+1 < len(elements) {
			childHigh = elements[i+1].key
		}
		if branches || leaves {
			branches, err = w.checkTree(elem.child, elem.key, childHigh, leaves, depth)
		} else { // the siblings of a leaf are leaves too, so they need not be read
			err = w.markUsed(elem.child, 1)
		}
	}
	return err
}

// checkBuckets checks the nested buckets among the elements of leaf id.
func (w *walker) checkBuckets(id uint64, elements []element, depth int) error {
	for _, elem := range elements {
		if !elem.isBucket {
			continue
		}
		if len(elem.value) < bucketHeaderSize {
			return malformed(id)
		}
		if root := native.Uint64(elem.value); root != 0 {
			if _, err := w.checkTree(root, nil, nil, w.readsLeaves(elem.key), depth); err != nil {
				return err
			}
			continue
		}
		inline := page(elem.value[bucketHeaderSize:])
		if len(inline) < headerSize || inline.kind() != leafKind {
			return malformed(id)
		}
		if _, ok := inline.elements(nil, nil); !ok {
			return malformed(id)
		}
	}
	return nil
}
