package engine

import (
	"fmt"

	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/ddbd/ddbd/engine/internal/compile"
	"github.com/ddbd/ddbd/internal/meter"
	"github.com/ddbd/ddbd/internal/value"
)

const (
	cachedQueries      = 1024
	longestCachedQuery = 4096
)

// queryCache keeps compiled queries for as long as the rules stay the same.
type queryCache = lru.Cache[queryKey, cachedQuery]

type queryKey struct{ goal, given string }

type cachedQuery struct {
	*compile.Query
	// turn is the one it was compiled in. An earlier one may lack its constants.
	turn uint64
}

func newQueryCache() *queryCache {
	cache, _ := lru.New[queryKey, cachedQuery](cachedQueries) // a positive size is no error
	return cache
}

// compile returns a compiled query. One that names a term which the dictionary
// lacks is good for this Pool alone, and is not kept.
func (rules *linkedRules) compile(pool *value.Pool, m *meter.Meter, turn uint64, goal string, given []string) (*compile.Query, error) {
	key := queryKey{goal, fmt.Sprintf("%q", given)}
	if cached, ok := rules.queries.Get(key); ok && cached.turn <= turn {
		return cached.Query, nil
	}
	compiled, err := rules.unit.Query(pool, m, goal, given)
	if err == nil && compiled.Portable && len(goal) <= longestCachedQuery {
		rules.queries.Add(key, cachedQuery{compiled, turn})
	}
	return compiled, err
}
