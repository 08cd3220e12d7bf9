package schema

import (
	"fmt"
	"sync/atomic"
	"weak"

	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/ddbd/ddbd/engine/internal/compile"
	"github.com/ddbd/ddbd/internal/meter"
	"github.com/ddbd/ddbd/internal/value"
)

const (
	maxCachedQueries     = 1024
	maxCachedQueryLength = 4096
)

// Rules is all programs, compiled against the relations of one schema version.
// It is safe for concurrent use.
type Rules struct {
	// Unit holds the compiled predicates, and is immutable.
	Unit *compile.Unit

	version uint64
	queries *lru.Cache[queryKey, cachedQuery]
	// withAssumed holds the same programs linked with extra relations that queries
	// have assumed. The key lists those relations.
	withAssumed *lru.Cache[string, *Rules]
	// prelinked holds the rules that a write in progress has prepared as the next version.
	prelinked atomic.Pointer[prelinked]
	// previous serves the queries that took their snapshot just before this version.
	previous weak.Pointer[Rules]
}

type queryKey struct {
	goal, given string
	datalog     bool
	built       any // the key of a query that has no text
}

type cachedQuery struct {
	query *compile.Query
	// sequence numbers the snapshot that the query was compiled on. The dictionary
	// of an earlier snapshot may lack the query's constants.
	sequence uint64
}

func newRules(version uint64, unit *compile.Unit) *Rules {
	maxVariants := 8
	if unit.Size() >= SlowToLink {
		maxVariants = 1
	}
	rules := &Rules{Unit: unit, version: version}
	// lru.New fails only for a size that is not positive.
	rules.withAssumed, _ = lru.New[string, *Rules](maxVariants)
	rules.queries, _ = lru.New[queryKey, cachedQuery](maxCachedQueries)
	return rules
}

// find returns the rules with a schema version, among r and the older rules that
// are still in memory. It returns nil if there are none, and accepts a nil r.
func (r *Rules) find(version uint64) *Rules {
	for r != nil && r.version != version {
		r = r.previous.Value()
	}
	return r
}

// Compile compiles a query, or takes it from the cache. sequence numbers the
// snapshot that pool reads, and given names the variables that the request binds.
// A query that names a term missing from the dictionary is valid only with this
// pool, and is not cached.
func (r *Rules) Compile(pool *value.Pool, m *meter.Meter, sequence uint64, goal string, given []string, datalog bool) (*compile.Query, error) {
	key := queryKey{goal: goal, given: fmt.Sprintf("%q", given), datalog: datalog}
	return r.cached(key, sequence, func() (*compile.Query, error) { return r.Unit.Query(pool, m, goal, given, datalog) })
}

// Build is Compile for a query that build makes from terms. key must be comparable, and stand for
// that query alone.
func (r *Rules) Build(key any, sequence uint64, build func() (*compile.Query, error)) (*compile.Query, error) {
	return r.cached(queryKey{built: key}, sequence, build)
}

func (r *Rules) cached(key queryKey, sequence uint64, build func() (*compile.Query, error)) (*compile.Query, error) {
	if cached, ok := r.queries.Get(key); ok && cached.sequence <= sequence {
		return cached.query, nil
	}
	compiled, err := build()
	if err == nil && compiled.Portable && len(key.goal) <= maxCachedQueryLength {
		r.queries.Add(key, cachedQuery{compiled, sequence})
	}
	return compiled, err
}
