package index

import (
	"math"
	"sync"
	"sync/atomic"

	"github.com/hashicorp/golang-lru/v2/simplelru"
)

// slotBytes is charged for every Slot, so that the budget also limits Slots without an
// Index.
const slotBytes = 256

// Key identifies an Index by its relation and its sort order.
type Key struct {
	// BucketID identifies the bucket that holds the relation's rows on disk.
	BucketID uint64
	// Columns encodes the columns that the Index is sorted by.
	Columns string
	// TermOrder says that the rows are in the standard order of terms, and not in the
	// order of their words.
	TermOrder bool
}

// Cache shares indexes between snapshots. It evicts the least recently used ones to
// stay within a budget of bytes. It is safe for concurrent use.
type Cache struct {
	budget int64

	mu    sync.Mutex
	slots *simplelru.LRU[Key, *Slot]
	bytes int64
}

// NewCache returns an empty Cache.
func NewCache(budget int64) *Cache {
	cache := &Cache{budget: budget}
	// NewLRU fails only for a size that is not positive.
	cache.slots, _ = simplelru.NewLRU(math.MaxInt, func(_ Key, slot *Slot) {
		cache.bytes -= slot.bytes
		slot.view.Store(nil)
	})
	return cache
}

// Fits reports whether an Index of that many bytes could be kept.
func (c *Cache) Fits(bytes int64) bool { return bytes+slotBytes <= c.budget }

// Bytes returns how much of the budget is in use.
func (c *Cache) Bytes() int64 {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.bytes
}

// Slot returns the Slot for key, which it creates if necessary, and marks it as
// recently used.
func (c *Cache) Slot(key Key) *Slot {
	c.mu.Lock()
	defer c.mu.Unlock()
	slot, ok := c.slots.Get(key)
	if !ok {
		slot = &Slot{key: key}
		c.insert(slot, slotBytes)
	}
	return slot
}

// Publish offers a newly built View to other snapshots. The Cache ignores the View if
// it is too large, or if the Slot has a View built from a later version of the
// relation.
func (c *Cache) Publish(slot *Slot, view *View) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if !c.Fits(view.Bytes()) {
		return
	}
	// The Slot may have been evicted, and even replaced, while its Index was built.
	if current, ok := c.slots.Peek(slot.key); ok {
		slot = current
	}
	if old := slot.view.Load(); old == nil || old.builtAt <= view.builtAt {
		c.slots.Remove(slot.key)
		slot.view.Store(view)
		c.insert(slot, slotBytes+view.Bytes())
	}
}

// insert adds a Slot of the given size, and evicts Slots until the budget holds. The
// caller must hold c.mu.
func (c *Cache) insert(slot *Slot, bytes int64) {
	slot.bytes = bytes
	c.bytes += bytes
	c.slots.Add(slot.key, slot)
	for c.bytes > c.budget {
		c.slots.RemoveOldest()
	}
}

// Forget drops the indexes of a relation bucket that is being freed.
func (c *Cache) Forget(bucketID uint64) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, key := range c.slots.Keys() {
		if key.BucketID == bucketID {
			c.slots.Remove(key)
		}
	}
}

// Slot is the Cache's entry for one Key. It holds the Index, once one has been built,
// and the rent: the total cost of the reads from disk that an Index would have saved.
type Slot struct {
	key   Key
	bytes int64 // guarded by Cache.mu
	view  atomic.Pointer[View]
	rent  atomic.Int64
	// rentVersion is the greatest Log.End that RentFor has seen.
	rentVersion atomic.Int64
}

// View returns a View for the version of the relation that log belongs to, or nil if
// the Slot has no usable Index. tooOld says that the reason is that this version is
// older than the Index.
func (s *Slot) View(log Log) (view *View, tooOld bool) {
	view = s.view.Load()
	switch {
	case view == nil:
		return nil, false
	case log.End() < view.builtAt:
		return nil, true
	case log.End() <= view.validUntil:
		return view, false
	}
	next := view.advance(log)
	if next != nil {
		s.view.CompareAndSwap(view, next)
	}
	return next, false
}

// ExactView returns the Slot's View if it was built from the very version of the
// relation that log belongs to, and otherwise nil.
func (s *Slot) ExactView(log Log) *View {
	view := s.view.Load()
	if view == nil || view.builtAt != log.End() {
		return nil
	}
	return view
}

// RentFor is for an Index that serves only one version of its relation. It discards any
// rent paid for versions before the one that log belongs to. It returns false if the
// rent already belongs to a later version.
func (s *Slot) RentFor(log Log) bool {
	for {
		version := s.rentVersion.Load()
		if version >= log.End() {
			return version == log.End()
		}
		if s.rentVersion.CompareAndSwap(version, log.End()) {
			s.ResetRent()
			return true
		}
	}
}

// PayRent adds the cost of a read from disk to the rent.
func (s *Slot) PayRent(cost int64) { s.rent.Add(cost) }

// TryBuy reports whether the rent has reached price. It returns true to only one
// caller, which should build the Index and must then call ResetRent.
func (s *Slot) TryBuy(price int64) bool {
	rent := s.rent.Load()
	return rent >= price && s.rent.CompareAndSwap(rent, math.MinInt64)
}

// ResetRent sets the rent to zero after a successful TryBuy, so that TryBuy can succeed
// again.
func (s *Slot) ResetRent() { s.rent.Store(0) }
