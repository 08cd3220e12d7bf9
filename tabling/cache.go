package tabling

import (
	"math"
	"slices"
	"sync"

	"github.com/hashicorp/golang-lru/v2/simplelru"

	"github.com/ddbd/ddbd/internal/answer"
	"github.com/ddbd/ddbd/internal/rows"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/wfs"
)

// Version ties the tables of a family to the rules and facts that they depend on.
type Version interface {
	// Name is the same for the same family in every query.
	Name() string
	// Stamp describes those rules and facts as the query sees them. It is nil if
	// no other query can see them so.
	Stamp() any
	// Holds reports whether the query sees them as another query's Stamp describes them.
	Holds(stamp any) bool
}

// Cache holds completed tables for all queries, under a budget of bytes. It is
// safe for concurrent use, and what it holds is immutable.
//
// A table is an entry of its own, unless a query made many of one family: then
// they go in as one bundle, which costs far less than an entry each.
type Cache struct {
	mu      sync.Mutex
	entries *simplelru.LRU[cacheKey, *entry]
	singles map[string]int // by family, so that a family with none skips the lookups
	budget  int64
	figures CacheFigures
}

// CacheFigures is the size of a Cache, and the entries it has evicted for lack of room.
type CacheFigures struct{ Bytes, Evictions int64 }

// bundlesPerFamily bounds the lookups that one call makes.
const bundlesPerFamily = 4

type cacheKey struct {
	family string
	call   string // of a single table
	bundle int    // 1 to bundlesPerFamily, or 0 for a single table
}

type entry struct {
	stamp any
	// turn is that of the query that made it. An earlier snapshot might lack the
	// dictionary entries that it names.
	turn   uint64
	bytes  int64
	keys   *rows.Set // of a bundle
	tables []frozen  // by number of key
	// standings takes the place of tables in a bundle of width 0.
	standings []standing
}

func (e *entry) table(i int) frozen {
	if e.standings != nil {
		return frozen{truth: e.standings[i].truth, present: e.standings[i].state == complete}
	}
	return e.tables[i]
}

// frozen is a complete table, or nothing if it is not present.
type frozen struct {
	answers *answer.Set
	locals  *value.Parcel // if the answers have words that died with their query
	truth   wfs.Truth
	present bool
}

// NewCache returns an empty Cache.
func NewCache(budget int64) *Cache {
	c := &Cache{budget: budget, singles: map[string]int{}}
	// The budget bounds the LRU, not its count. A positive count is no error.
	c.entries, _ = simplelru.NewLRU(math.MaxInt, c.forget)
	return c
}

// Figures returns the current figures.
func (c *Cache) Figures() CacheFigures {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.figures
}

func (c *Cache) forget(key cacheKey, e *entry) {
	c.figures.Bytes -= e.bytes
	if key.bundle == 0 {
		if c.singles[key.family]--; c.singles[key.family] == 0 {
			delete(c.singles, key.family)
		}
	}
}

func (c *Cache) put(key cacheKey, e *entry) {
	if e.bytes > c.budget {
		return
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if old, ok := c.entries.Peek(key); ok && old.turn > e.turn {
		return
	}
	c.entries.Remove(key)
	for c.figures.Bytes+e.bytes > c.budget {
		c.entries.RemoveOldest()
		c.figures.Evictions++
	}
	c.entries.Add(key, e)
	c.figures.Bytes += e.bytes
	if key.bundle == 0 {
		c.singles[key.family]++
	}
}

// View is a Cache as one query sees it.
type View struct {
	cache *Cache
	turn  uint64
}

// At returns the View of a query. A query with a later turn must not have an earlier snapshot.
func (c *Cache) At(turn uint64) *View { return &View{c, turn} }

// sharedFamily is what the Cache had for a family when the query first called it.
type sharedFamily struct {
	bundles    [bundlesPerFamily]*entry // nil where there is none that is valid
	hasBundles bool
	hasSingles bool
}

func (f *sharedFamily) any() bool { return f.hasBundles || f.hasSingles }

func (v *View) open(version Version) (shared sharedFamily) {
	v.cache.mu.Lock()
	shared.hasSingles = v.cache.singles[version.Name()] > 0
	for i := range shared.bundles {
		shared.bundles[i], _ = v.cache.entries.Get(cacheKey{family: version.Name(), bundle: i + 1})
	}
	v.cache.mu.Unlock()
	for i, e := range shared.bundles {
		if v.valid(e, version) {
			shared.hasBundles = true
		} else {
			shared.bundles[i] = nil
		}
	}
	return shared
}

func (v *View) valid(e *entry, version Version) bool {
	return e != nil && e.turn <= v.turn && version.Holds(e.stamp)
}

func (v *View) single(version Version, call string) (frozen, bool) {
	v.cache.mu.Lock()
	e, _ := v.cache.entries.Get(cacheKey{family: version.Name(), call: call})
	v.cache.mu.Unlock()
	if !v.valid(e, version) {
		return frozen{}, false
	}
	return e.tables[0], true
}

// freeBundle returns the number of the bundle to replace: one that is not valid, else the smallest.
func (f *sharedFamily) freeBundle() int {
	if i := slices.Index(f.bundles[:], nil); i >= 0 {
		return i + 1
	}
	smallest := 0
	for i, e := range f.bundles {
		if e.bytes < f.bundles[smallest].bytes {
			smallest = i
		}
	}
	return smallest + 1
}
