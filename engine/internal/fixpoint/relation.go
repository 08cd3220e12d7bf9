package fixpoint

import (
	"math/bits"
	"sync"
	"sync/atomic"

	"github.com/ddbd/ddbd/internal/rows"
	"github.com/ddbd/ddbd/internal/value"
)

// relation is a set of rows that is being computed, or is complete. A predicate of arity 0 has
// one column, whose word has no meaning.
type relation struct {
	width        int
	varying      rows.Columns
	varyingWidth int
	fixed        []int // the columns that choose the shard
	shards       []*shard
	shift        uint8 // hash >> shift is a row's shard
	// hasSets is false for a relation that was taken from a table, whose one shard is only a Log.
	hasSets  bool
	isShared bool     // with a table
	table    rows.Log // all the rows, once it is complete

	indexLock sync.Mutex // guards the map, once the relation is complete
	indexes   map[rows.Columns]*index

	distinct   []float64 // estimates, by column; 0 where there is none yet
	distinctAt int       // the number of rows when the estimates were begun
	// bytes is this relation's part of total.
	bytes atomic.Int64
	total *atomic.Int64
}

// shard is a part of a relation that one goroutine at a time adds to.
type shard struct {
	lock sync.Mutex
	rows.Distinct
	// taken counts the rows that have been put in a batch. Only those are in the indexes.
	taken            int
	bytes, recountAt int
}

func newRelation(arity int, varying rows.Columns, shards int, total *atomic.Int64) *relation {
	r := &relation{width: max(arity, 1), varying: varying, varyingWidth: varying.Len(), hasSets: true, indexes: map[rows.Columns]*index{}, total: total}
	for column := range r.width {
		if !varying.Has(column) {
			r.fixed = append(r.fixed, column)
		}
	}
	if len(r.fixed) == 0 {
		shards = 1
	}
	shardBits := bits.Len(uint(shards - 1))
	r.shift = uint8(64 - shardBits)
	for range 1 << shardBits {
		r.shards = append(r.shards, &shard{Distinct: rows.NewDistinct(r.width, varying)})
	}
	return r
}

func relationOfTable(answers rows.Log, total *atomic.Int64) *relation {
	only := &shard{Distinct: rows.Distinct{Log: answers}, taken: answers.Len()}
	return &relation{width: answers.Width(), shards: []*shard{only}, table: answers, indexes: map[rows.Columns]*index{}, total: total}
}

func (r *relation) shardOf(row []value.Word) int { return int(r.hashFixed(row) >> r.shift) }

func (r *relation) hashFixed(row []value.Word) (hash uint64) {
	for _, column := range r.fixed {
		hash = (hash>>29 ^ hash ^ uint64(row[column])) * 0x9e3779b97f4a7c15
	}
	return hash
}

// count returns the number of rows, and how many of them have been put in a batch.
func (r *relation) count() (all, taken int) {
	for _, s := range r.shards {
		all += s.Len()
		taken += s.taken
	}
	return all, taken
}

func (r *relation) addBytes(bytes int) {
	r.bytes.Add(int64(bytes))
	r.total.Add(int64(bytes))
}

// noteGrowth must follow additions to a shard.
func (r *relation) noteGrowth(s *shard) {
	if s.Len() >= s.recountAt {
		r.recount(s)
	}
}

func (r *relation) recount(s *shard) {
	const recountEvery = 512
	bytes := s.Bytes()
	r.addBytes(bytes - s.bytes)
	s.bytes = bytes
	s.recountAt = s.Len() + recountEvery
}

// finish marks the relation complete.
func (r *relation) finish() {
	logs := make([]*rows.Log, len(r.shards))
	for i, s := range r.shards {
		r.recount(s)
		s.taken = s.Len()
		logs[i] = &s.Log
	}
	r.table = rows.Concat(r.width, logs...)
}

// shareWithTable stops counting the memory of the rows, because a table now counts it.
func (r *relation) shareWithTable() {
	if r.hasSets && !r.isShared {
		r.isShared = true
		all, _ := r.count()
		r.addBytes(-8 * r.width * all)
	}
}

// Rows implements plan.Relation.
func (r *relation) Rows() float64 {
	all, _ := r.count()
	return float64(all)
}

// Distinct implements plan.Relation.
func (r *relation) Distinct(column int) float64 {
	all, _ := r.count()
	if r.distinct == nil || all > 2*r.distinctAt {
		r.distinct = make([]float64, r.width)
		r.distinctAt = all
	}
	if r.distinct[column] == 0 {
		r.distinct[column] = max(1, rows.EstimateDistinct(all, func(i int) value.Word { return r.row(i)[column] }))
	}
	return r.distinct[column]
}

// row numbers the rows shard by shard.
func (r *relation) row(i int) []value.Word {
	number := 0
	for ; i >= r.shards[number].Len(); number++ {
		i -= r.shards[number].Len()
	}
	return r.shards[number].Row(i)
}

// slice returns up to limit rows of a shard from one number on, and how many they are.
func (s *shard) slice(from, limit int) (flat []value.Word, count int) {
	flat, count = s.From(from)
	count = min(count, limit)
	return flat[:count*s.Width()], count
}
