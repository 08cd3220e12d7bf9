package fixpoint

import (
	"math/bits"

	"github.com/ddbd/ddbd/internal/grow"
	"github.com/ddbd/ddbd/internal/value"
)

// grouper reorders rows so that those with the same fixed columns come together. It is a
// counting sort by their hash, so two groups may now and then stay mixed.
type grouper struct {
	buckets, starts []int32
	copied          []value.Word
}

func (g *grouper) group(r *relation, flat []value.Word) {
	count := len(flat) / r.width
	size := 1 << bits.Len(uint(2*count))
	g.copied = append(g.copied[:0], flat...)
	g.buckets = grow.By(g.buckets[:0], count)
	g.starts = grow.By(g.starts[:0], size+1)
	clear(g.starts)
	for i := range count {
		g.buckets[i] = int32(r.hashFixed(flat[i*r.width:])>>32) & int32(size-1)
		g.starts[g.buckets[i]+1] += int32(r.width)
	}
	for i := range size {
		g.starts[i+1] += g.starts[i]
	}
	for i, bucket := range g.buckets {
		for _, w := range g.copied[i*r.width:][:r.width] {
			flat[g.starts[bucket]] = w
			g.starts[bucket]++
		}
	}
}
