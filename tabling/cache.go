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

// Version ties a family, the tables of one call pattern, to the rules and facts that they
// depend on.
type Version interface {
	// Name identifies the family. It is the same in every query.
	Name() string
	// Stamp describes the state of the family's rules and facts as this query sees them. It
	// returns nil if no other query can see that state, and then nothing is cached.
	Stamp() any
	// Holds reports whether a stamp made by another query also describes what this query
	// sees, so that the other query's tables are valid here.
	Holds(stamp any) bool
}

// Cache holds complete tables for all queries, within a budget of bytes, and evicts the
// least recently used. It is safe for concurrent use, and the tables in it are
// immutable.
//
// Normally each table is one entry, called a single. When a query evaluates many tables
// of one family, they are stored together in one entry, called a bundle, which costs
// far less than an entry for each.
type Cache struct {
	mu      sync.Mutex
	entries *simplelru.LRU[cacheKey, *entry]
	// singles counts the singles of each family, so that calls to a family with none can
	// skip the lookup.
	singles map[string]int
	budget  int64
	figures CacheFigures
}

// CacheFigures reports the size of a Cache in bytes, and how many entries it has
// evicted for lack of room.
type CacheFigures struct{ Bytes, Evictions int64 }

// bundlesPerFamily limits the bundles kept for a family, because a call may have to
// search all of them.
const bundlesPerFamily = 4

// cacheKey identifies a single by family and call, or a bundle by family and number.
type cacheKey struct {
	family string
	call   string // the encoded call key of a single
	bundle int    // 1 to bundlesPerFamily, or 0 for a single table
}

// entry is one cached table (a single) or many tables of one family (a bundle).
type entry struct {
	stamp any // from Version.Stamp
	// snapshotSeq is the snapshot sequence number of the query that made the entry. A query
	// with an earlier snapshot must not use the entry, because its dictionary may lack ids
	// that the answers contain.
	snapshotSeq uint64
	bytes       int64
	keys        *rows.Set     // the call keys of a bundle; nil for a single
	tables      []cachedTable // indexed by key number
	// statuses replaces tables in a bundle of width 0, whose tables have only a truth
	// value.
	statuses []status
}

func (e *entry) table(i int) cachedTable {
	if e.statuses != nil {
		return cachedTable{truth: e.statuses[i].truth, present: e.statuses[i].state == complete}
	}
	return e.tables[i]
}

// cachedTable is the immutable form of a complete table. The zero value means that the
// table is not cached.
type cachedTable struct {
	answers *answer.Set
	// locals holds the terms behind the answers' query-local words, if there are any. Such
	// words stand for terms that are not in the database's dictionary, so they must be
	// translated for another query.
	locals  *value.Parcel
	truth   wfs.Truth // the result of a table of width 0
	present bool
}

// NewCache returns an empty Cache that holds at most budget bytes.
func NewCache(budget int64) *Cache {
	c := &Cache{budget: budget, singles: map[string]int{}}
	// The byte budget limits the LRU, so its entry limit is set out of reach. NewLRU fails
	// only for a limit that is not positive.
	c.entries, _ = simplelru.NewLRU(math.MaxInt, c.onRemove)
	return c
}

// Figures returns the cache's current size and eviction count.
func (c *Cache) Figures() CacheFigures {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.figures
}

// onRemove updates the accounts when an entry leaves the LRU. It runs with c.mu held.
func (c *Cache) onRemove(key cacheKey, e *entry) {
	c.figures.Bytes -= e.bytes
	if key.bundle == 0 {
		c.singles[key.family]--
		if c.singles[key.family] == 0 {
			delete(c.singles, key.family)
		}
	}
}

// put stores an entry, evicting others to make room. It does nothing if the entry
// exceeds the whole budget, or if the key already has an entry from a later snapshot.
func (c *Cache) put(key cacheKey, e *entry) {
	if e.bytes > c.budget {
		return
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if old, ok := c.entries.Peek(key); ok && old.snapshotSeq > e.snapshotSeq {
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
	cache       *Cache
	snapshotSeq uint64
}

// At returns the View for a query with the given snapshot sequence number. A query with
// a higher number must not read an earlier snapshot than a query with a lower one.
func (c *Cache) At(snapshotSeq uint64) *View { return &View{c, snapshotSeq} }

// sharedFamily is what the Cache had for a family when the query first called it.
type sharedFamily struct {
	bundles    [bundlesPerFamily]*entry // nil where the bundle is missing or invalid
	hasBundles bool
	hasSingles bool
}

func (f *sharedFamily) any() bool { return f.hasBundles || f.hasSingles }

// open finds what the cache holds for a family, keeping only the bundles that are valid
// for this query.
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

// valid reports whether e exists and this query may use it.
func (v *View) valid(e *entry, version Version) bool {
	return e != nil && e.snapshotSeq <= v.snapshotSeq && version.Holds(e.stamp)
}

// single returns the table that is cached by itself under an encoded call key.
func (v *View) single(version Version, call string) (cachedTable, bool) {
	v.cache.mu.Lock()
	e, _ := v.cache.entries.Get(cacheKey{family: version.Name(), call: call})
	v.cache.mu.Unlock()
	if !v.valid(e, version) {
		return cachedTable{}, false
	}
	return e.tables[0], true
}

// bundleToReplace returns the number under which to store a new bundle: that of a
// missing or invalid bundle if there is one, and otherwise that of the smallest.
func (f *sharedFamily) bundleToReplace() int {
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
