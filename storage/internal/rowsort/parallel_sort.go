package rowsort

import (
	"math/bits"
	"sort"
	"sync"

	"github.com/ddbd/ddbd/internal/value"
)

const (
	// minPartitionWords is about the size beyond which rows and their scratch space no
	// longer fit in a processor's own cache.
	minPartitionWords = 1 << 16
	// partitionBits is the size of the digit by which large inputs are partitioned.
	partitionBits = 8
	// roundWords is how much two goroutines sort before they meet. One of them then waits,
	// which lets the scheduler attend to the network.
	roundWords = 1 << 17
)

// InParallel is ByColumns for a job that may use two processors. There must be at least one
// column.
func InParallel(rows []value.Word, width int, columns []int) {
	(&radixSorter{width: width, scratch: make([]value.Word, len(rows))}).sortAll(rows, columns)
}

// sortAll sorts any number of rows. It partitions a large input by the highest bits that
// vary, and then sorts the parts, which fit in the cache, on two goroutines.
func (r *radixSorter) sortAll(rows []value.Word, columns []int) {
	col := columns[0]
	if len(rows) < minPartitionWords {
		r.sort(rows, columns)
		return
	}
	varying, sorted := r.survey(rows, col)
	if sorted {
		r.sort(rows, columns)
		return
	}
	shift := uint(max(0, bits.Len64(varying)-partitionBits))
	parted := r.scratch[:len(rows)]
	r.distribute(parted, rows, col, shift, 1<<partitionBits-1)
	// partEnd returns the end of the part that starts at an offset.
	partEnd := func(offset int) int {
		row := offset / r.width
		part := parted[row*r.width+col] >> shift
		rest := parted[row*r.width:]
		return (row + sort.Search(len(rest)/r.width, func(i int) bool { return rest[i*r.width+col]>>shift != part })) * r.width
	}
	// sortParts sorts the parts that end at the given offsets back into rows.
	sortParts := func(start int, ends []int) {
		for _, end := range ends {
			copy(rows[start:end], parted[start:end])
			(&radixSorter{width: r.width, scratch: parted[start:end]}).sort(rows[start:end], columns)
			start = end
		}
	}
	// nextParts returns the ends of the parts that make up half a round, and the last of them.
	nextParts := func(start int) (ends []int, end int) {
		for end = start; end < min(len(rows), start+roundWords/2); {
			end = partEnd(end)
			ends = append(ends, end)
		}
		return ends, end
	}
	for start := 0; start < len(rows); {
		first, middle := nextParts(start)
		second, end := nextParts(middle)
		var other sync.WaitGroup
		other.Go(func() { sortParts(middle, second) })
		sortParts(start, first)
		other.Wait()
		start = end
	}
}
