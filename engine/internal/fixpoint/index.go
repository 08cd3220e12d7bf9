package fixpoint

import (
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/ddbd/ddbd/engine/internal/eval"
	"github.com/ddbd/ddbd/internal/meter"
	"github.com/ddbd/ddbd/internal/rows"
	"github.com/ddbd/ddbd/internal/value"
)

// stepsPerIndexedRow is about what it costs to put a row in an index.
const stepsPerIndexedRow = 4

// index finds the rows of a relation by some columns. It is brought up to date only when a rule
// is about to use it, so one that the plans have stopped using costs no more time.
type index struct {
	relation *relation
	key      rows.Columns
	// groups is used unless the key is the whole row, and members if it is.
	groups  *rows.GrowingIndex
	members rows.Distinct

	lock    sync.Mutex // held while it is brought up to date
	indexed []int      // how many rows of each shard it has
	bytes   int
	// exists says that it has been up to date at least once. wanted says that a rule which can do
	// without it has asked for it.
	exists, wanted atomic.Bool
}

// indexOn returns the index on some columns, which may be empty or behind.
func (r *relation) indexOn(key rows.Columns) *index {
	r.indexLock.Lock()
	defer r.indexLock.Unlock()
	x := r.indexes[key]
	if x == nil {
		x = &index{relation: r, key: key, indexed: make([]int, len(r.shards))}
		if key != rows.All(r.width) {
			x.groups = rows.NewGrowingIndex(r.width, key)
		} else if r.hasSets {
			x.members = rows.NewDistinct(r.width, r.varying)
		} else {
			x.members = rows.NewDistinct(r.width, rows.Last(r.width))
		}
		r.indexes[key] = x
	}
	return x
}

// behind returns how many rows the index lacks.
func (x *index) behind() (count int) {
	for i, s := range x.relation.shards {
		count += s.taken - x.indexed[i]
	}
	return count
}

// update adds the rows that the index lacks. If the Meter interrupts it, it can be called again.
func (x *index) update(usage *meter.Meter) {
	const rowsAtOnce = 1024
	x.lock.Lock()
	defer x.lock.Unlock()
	for i, s := range x.relation.shards {
		for x.indexed[i] < s.taken {
			flat, count := s.slice(x.indexed[i], min(s.taken-x.indexed[i], rowsAtOnce))
			x.add(flat)
			x.indexed[i] += count
			usage.Spend(stepsPerIndexedRow * count)
		}
	}
	x.exists.Store(true)
}

func (x *index) add(flat []value.Word) {
	var bytes int
	if x.groups != nil {
		x.groups.Add(flat)
		bytes = x.groups.Bytes()
	} else {
		for row := range slices.Chunk(flat, x.relation.width) {
			x.members.Add(row)
		}
		bytes = x.members.Bytes()
	}
	if bytes != x.bytes {
		x.relation.addBytes(bytes - x.bytes)
		x.bytes = bytes
	}
}

// reader returns an eval.Reader for one goroutine.
func (x *index) reader() eval.Reader {
	if x.groups != nil {
		return groupReader{groups: x.groups}
	}
	return &memberReader{members: &x.members, scratch: newScratch(x.relation.width)}
}

// reader returns an eval.Reader of a complete relation for one goroutine, and builds its index
// if need be.
func (r *relation) reader(key rows.Columns, usage *meter.Meter) eval.Reader {
	switch {
	case key == 0:
		return pageReader{&r.table}
	case key == rows.All(r.width) && r.hasSets:
		return &memberReader{relation: r, scratch: newScratch(r.width)}
	}
	x := r.indexOn(key)
	x.update(usage)
	return x.reader()
}

// newScratch returns room for a row, padded so that two goroutines share no cache line.
func newScratch(width int) []value.Word { return make([]value.Word, width+16)[8:] }

// oneBatch supplies More to the Readers that return all their rows at once.
type oneBatch struct{}

func (oneBatch) More(eval.Cursor) ([]value.Word, eval.Cursor, error) { return nil, 0, nil }

type groupReader struct {
	oneBatch
	groups *rows.GrowingIndex
}

func (g groupReader) Rows(key []value.Word) ([]value.Word, eval.Cursor, error) {
	return g.groups.Rows(key), 0, nil
}

// Prefetch implements eval.Prefetcher.
func (g groupReader) Prefetch(keys []value.Word, stride int) {
	var touched value.Word
	for at := 0; at < len(keys); at += stride {
		if found := g.groups.Rows(keys[at : at+1]); len(found) > 0 {
			touched ^= found[0]
		}
	}
	runtime.KeepAlive(touched)
}

// noColumns stands for a row that has no words.
var noColumns = []value.Word{value.Nil}

// memberReader looks for whole rows, either in members or in the shards of a complete relation.
type memberReader struct {
	oneBatch
	members  *rows.Distinct
	relation *relation
	scratch  []value.Word
}

func (m *memberReader) Rows(row []value.Word) ([]value.Word, eval.Cursor, error) {
	set := m.members
	if set == nil {
		set = &m.relation.shards[m.relation.shardOf(row)].Distinct
	}
	if set.Contains(row, m.scratch) {
		return noColumns, 0, nil
	}
	return nil, 0, nil
}

// pageReader reads all the rows of a Log. Its cursors are row numbers.
type pageReader struct{ log *rows.Log }

func (p pageReader) Rows([]value.Word) ([]value.Word, eval.Cursor, error) { return p.More(0) }

func (p pageReader) More(from eval.Cursor) ([]value.Word, eval.Cursor, error) {
	if int(from) == p.log.Len() {
		return nil, 0, nil
	}
	flat, count := p.log.From(int(from))
	return flat[:count*p.log.Width()], from + eval.Cursor(count), nil
}

// callReader is an eval.Family's Index. It answers the first few calls by a scan, which costs
// far less than building an index.
type callReader struct {
	oneBatch
	relation *relation
	key      rows.Columns
	meter    *meter.Meter
	calls    int
	indexed  eval.Reader // nil until there have been enough calls
}

func (c *callReader) Rows(key []value.Word) ([]value.Word, eval.Cursor, error) {
	const maxScans = 8
	if c.indexed != nil {
		return c.indexed.Rows(key)
	}
	r := c.relation
	c.calls++
	if c.calls > maxScans || c.key == 0 || c.key == rows.All(r.width) && r.hasSets {
		c.indexed = r.reader(c.key, c.meter)
		return c.indexed.Rows(key)
	}
	var found, projected []value.Word
	rest := rows.All(r.width) &^ c.key
	c.meter.Spend(r.table.Len() / 4)
	for i := range r.table.Len() {
		row := r.table.Row(i)
		projected = c.key.Project(projected[:0], row)
		if !slices.Equal(projected, key) {
			continue
		} else if rest == 0 {
			return noColumns, 0, nil
		}
		found = rest.Project(found, row)
	}
	return found, 0, nil
}
