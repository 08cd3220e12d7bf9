package session

import (
	"sync"

	"github.com/hashicorp/golang-lru/v2/simplelru"
)

const maxPagedQueries = 4096

// PageCache keeps the sorted answers of the queries whose pages are being read. It is safe for
// concurrent use. A nil PageCache keeps nothing.
type PageCache struct {
	maxBytes int64

	mu      sync.Mutex
	entries *simplelru.LRU[pageSource, *sortedAnswers]
	bytes   int64
}

// NewPageCache returns a PageCache that holds at most maxBytes.
func NewPageCache(maxBytes int64) *PageCache {
	c := &PageCache{maxBytes: maxBytes}
	// NewLRU fails only for a size that is not positive.
	c.entries, _ = simplelru.NewLRU(maxPagedQueries, func(_ pageSource, evicted *sortedAnswers) { c.bytes -= evicted.bytes() })
	return c
}

func (c *PageCache) get(source pageSource) *sortedAnswers {
	if c == nil {
		return nil
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	all, _ := c.entries.Get(source)
	return all
}

func (c *PageCache) add(source pageSource, all *sortedAnswers) {
	if c == nil || all.bytes() > c.maxBytes {
		return
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.entries.Remove(source) // Add would replace it without saying so
	c.entries.Add(source, all)
	c.bytes += all.bytes()
	for c.bytes > c.maxBytes {
		c.entries.RemoveOldest()
	}
}

func (c *PageCache) remove(source pageSource) {
	if c == nil {
		return
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.entries.Remove(source)
}
