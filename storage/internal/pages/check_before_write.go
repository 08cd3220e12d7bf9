package pages

import (
	"bytes"
	"context"
	"sort"
)

// When bbolt rewrites a page, it frees as many overflow pages as the page's header
// states, and finds the link in the parent by the page's first key. If the header is
// damaged, it frees pages that are in use. If the key is damaged, it keeps a link to
// the outdated page. The checks in this file run before a write, to prevent both.

// CheckPath checks the pages that a change to key will rewrite, in the bucket with the
// given root page. For a deletion it also checks their siblings, which bbolt may merge
// with them.
func (f *File) CheckPath(root uint64, key []byte, deletion bool) error {
	if root == 0 { // an inline bucket, which has no pages of its own
		return nil
	}
	links, err := f.childLinks(element{child: root})
	for depth := 0; len(links) > 0 && err == nil; depth++ {
		if depth > maxDepth {
			return malformed(root)
		}
		firstAbove := sort.Search(len(links), func(i int) bool { return bytes.Compare(links[i].key, key) > 0 })
		i := max(0, firstAbove-1)
		for n := max(0, i-1); deletion && n < min(i+2, len(links)); n++ {
			if _, err := f.childLinks(links[n]); err != nil {
				return err
			}
		}
		links, err = f.childLinks(links[i])
	}
	return err
}

// childLinks checks the page that link leads to, and returns that page's links to its
// children, or nil for a leaf. Each page is read only once.
func (f *File) childLinks(link element) ([]element, error) {
	if links, ok := f.visited[link.child]; ok {
		return links, nil
	}
	walk := walker{File: f}
	data, err := walk.readFirstPage(link.child)
	if err != nil {
		return nil, err
	}
	links, err := walk.readElements(link.child, data, link.key, nil)
	if err != nil {
		return nil, err
	}
	if data.kind() == leafKind {
		links = nil
	}
	f.visited[link.child] = links
	return links, nil
}

// CheckBucket checks every page of the bucket with the given root page, before the
// bucket is deleted.
func (f *File) CheckBucket(root uint64) error {
	if root == 0 {
		return nil
	}
	walk := f.newWalker(context.Background(), func([]byte) bool { return true })
	_, err := walk.checkTree(root, nil, nil, true, 0)
	return err
}
