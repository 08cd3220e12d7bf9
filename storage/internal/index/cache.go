package index

import (
	"math"
	"sync"
	"sync/atomic"

	"github.com/hashicorp/golang-lru/v2/simplelru"
)

// slotBytes is charged for every Slot, so that those without an Index are bounded too.
const slotBytes = 256

// Key names one order of one relation.
type Key struct {
	// Forest identifies the relation's rows on disk.
	Forest uint64
	// Columns encodes the columns that the Index is sorted by.
	Columns string
}

// Cache shares indexes between snapshots, under a budget of bytes.
type Cache struct {
	budget int64

	mu    sync.Mutex
	slots *simplelru.LRU[Key, *Slot]
	bytes int64
}

// NewCache returns an empty Cache.
func NewCache(budget int64) *Cache {
	c := &Cache{budget: budget}
	// NewLRU fails only for a size that is not positive.
	c.slots, _ = simplelru.NewLRU(math.MaxInt, func(_ Key, s *Slot) {
		c.bytes -= s.bytes
		s.view.Store(nil)
	})
	return c
}

// Fits reports whether an Index of that many bytes could be kept.
func (c *Cache) Fits(bytes int64) bool { return bytes+slotBytes <= c.budget }

// Bytes returns how much of the budget is in use.
func (c *Cache) Bytes() int64 {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.bytes
}

// Slot returns the Slot of key, and counts that as a use.
func (c *Cache) Slot(key Key) *Slot {
	c.mu.Lock()
	defer c.mu.Unlock()
	s, ok := c.slots.Get(key)
	if !ok {
		s = &Slot{key: key}
		c.keep(s, slotBytes)
	}
	return s
}

// Publish offers a newly built View to other snapshots.
func (c *Cache) Publish(s *Slot, v *View) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if !c.Fits(v.Bytes()) {
		return
	}
	// The Slot may have been evicted, and even replaced, while its Index was built.
	if current, ok := c.slots.Peek(s.key); ok {
		s = current
	}
	if old := s.view.Load(); old == nil || old.built <= v.built {
		c.slots.Remove(s.key)
		s.view.Store(v)
		c.keep(s, slotBytes+v.Bytes())
	}
}

func (c *Cache) keep(s *Slot, bytes int64) {
	s.bytes = bytes
	c.bytes += bytes
	c.slots.Add(s.key, s)
	for c.bytes > c.budget {
		c.slots.RemoveOldest()
	}
}

// Forget drops the indexes of a forest that is gone.
func (c *Cache) Forget(forest uint64) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, key := range c.slots.Keys() {
		if key.Forest == forest {
			c.slots.Remove(key)
		}
	}
}

// Slot is the place of one Index, and the account of what doing without it has cost.
type Slot struct {
	key   Key
	bytes int64 // guarded by Cache.mu
	view  atomic.Pointer[View]
	rent  atomic.Int64
}

// View returns the View for the version with that Log, if there is one. tooOld
// says that there is none because the Index was built from a later version.
func (s *Slot) View(log Log) (v *View, tooOld bool) {
	v = s.view.Load()
	switch {
	case v == nil:
		return nil, false
	case log.End() < v.built:
		return nil, true
	case log.End() <= v.end:
		return v, false
	}
	next := v.advance(log)
	if next != nil {
		s.view.CompareAndSwap(v, next)
	}
	return next, false
}

// Pay adds the cost of a read from disk to the rent.
func (s *Slot) Pay(cost int64) { s.rent.Add(cost) }

// Buy reports whether the rent has reached price. If so the caller, and no other,
// should build the Index and then call Settle.
func (s *Slot) Buy(price int64) bool {
	rent := s.rent.Load()
	return rent >= price && s.rent.CompareAndSwap(rent, math.MinInt64)
}

// Settle opens a new account after Buy.
func (s *Slot) Settle() { s.rent.Store(0) }
