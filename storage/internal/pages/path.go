package pages

import (
	"bytes"
	"context"
	"sort"
)

// bbolt rewrites a page by freeing as many as its header says, and by replacing the
// link that has its first key. If either is damaged, it frees pages that are in use
// or keeps a link to the outdated one. These checks come before such a write.

// CheckPath checks the pages that a change to a key rewrites in the bucket with
// that root. A deletion may also join them to their neighbours.
func (f *File) CheckPath(root uint64, key []byte, deletion bool) error {
	if root == 0 { // the bucket lies within a page of its parent
		return nil
	}
	links, err := f.links(element{child: root})
	for depth := 0; len(links) > 0 && err == nil; depth++ {
		if depth > maxDepth {
			return malformed(root)
		}
		i := max(0, sort.Search(len(links), func(i int) bool { return bytes.Compare(links[i].key, key) > 0 })-1)
		for n := max(0, i-1); deletion && n < min(i+2, len(links)); n++ {
			if _, err := f.links(links[n]); err != nil {
				return err
			}
		}
		links, err = f.links(links[i])
	}
	return err
}

// links checks the page that a link leads to, once, and returns its own links.
func (f *File) links(link element) ([]element, error) {
	if links, ok := f.visited[link.child]; ok {
		return links, nil
	}
	w := walk{File: f}
	p, err := w.start(link.child)
	if err != nil {
		return nil, err
	}
	links, err := w.elements(link.child, p, link.key, nil)
	if err != nil {
		return nil, err
	}
	if p.kind() == leafKind {
		links = nil
	}
	f.visited[link.child] = links
	return links, nil
}

// CheckBucket checks every page of the bucket with that root.
func (f *File) CheckBucket(root uint64) error {
	if root == 0 {
		return nil
	}
	_, err := f.newWalk(context.Background(), func([]byte) bool { return true }).tree(root, nil, nil, true, 0)
	return err
}
