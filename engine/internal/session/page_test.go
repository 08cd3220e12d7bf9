package session

import "testing"

func TestPageCacheKeepsWithinItsBytes(t *testing.T) {
	entry := &sortedAnswers{}
	cache := NewPageCache(2 * entry.bytes())
	for _, revision := range []uint64{1, 1, 2, 1, 3} {
		cache.add(pageSource{Revision: revision}, entry)
	}
	cache.add(pageSource{Revision: 4}, &sortedAnswers{answers: Answers{bytes: 2 * entry.bytes()}})
	for revision, want := range map[uint64]bool{1: true, 2: false, 3: true, 4: false} {
		if got := cache.get(pageSource{Revision: revision}) != nil; got != want {
			t.Errorf("entry %d is kept: %t, want %t", revision, got, want)
		}
	}
}
