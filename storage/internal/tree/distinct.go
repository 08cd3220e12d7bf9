package tree

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/ddbd/ddbd/internal/value"
)

// maxSamples is the most blocks that EstimateDistinct reads.
const maxSamples = 48

// CountDistinct reads the whole tree, and returns the number of distinct words in its
// first column.
func CountDistinct(t *Tree) (float64, error) {
	words, err := t.AppendMatches(nil, nil, []int{0})
	return float64(len(slices.Compact(words))), err
}

// EstimateDistinct estimates the number of distinct words in the first column of a tree
// that has the given number of rows.
//
// A tree cannot be sampled by position, and a sample of rows would miss the rare words
// of a skewed column. So this bisects the range of words instead. Each block read shows
// all the words between its fences, and leaves a gap on either side. The words in the
// gaps that remain at the end are interpolated from the blocks beside them.
func EstimateDistinct(t *Tree, rows int) (float64, error) {
	gaps := []gap{{low: value.None, high: fenceEnd}}
	seen := 0
	for n := 0; n < maxSamples && len(gaps) > 0; n++ {
		// Every fourth sample goes to the oldest gap, which may hide a dense cluster
		// between sparse neighbours.
		chosen := 0
		if n%4 != 0 {
			chosen = fullestGap(gaps)
		}
		g := gaps[chosen]
		gaps = slices.Delete(gaps, chosen, chosen+1)
		words, err := t.wordsAround(g.low + (g.high-g.low)/2)
		if err != nil {
			return 0, err
		}
		for _, word := range words {
			if g.low < word && word < g.high {
				seen++
			}
		}
		found := newSample(words, t.Block.Len())
		before := gap{low: g.low, high: words[0], below: g.below, above: found}
		after := gap{low: words[len(words)-1], high: g.high, below: found, above: g.above}
		for _, rest := range []gap{before, after} {
			if rest.low < rest.high && rest.high-rest.low > 1 {
				gaps = append(gaps, rest)
			}
		}
	}
	var unseen, impliedRows float64
	for _, g := range gaps {
		words, rowsPerWord := g.interpolate()
		words = min(words, float64(rows)/rowsPerWord)
		unseen += words
		impliedRows += words * rowsPerWord
	}
	// Words that come in many dense clusters make the gaps look fuller than the number of
	// rows allows.
	if impliedRows > float64(rows) {
		unseen *= float64(rows) / impliedRows
	}
	return float64(seen) + unseen, nil
}

// wordsAround reads the block that covers word. It returns the distinct first words of
// the block's lower fence, rows and upper fence, in that order. The tree's outermost
// fences appear as value.None and fenceEnd.
func (t *Tree) wordsAround(word value.Word) ([]value.Word, error) {
	if err := t.seek(t.appendKey(nil, word)); err != nil {
		return nil, err
	}
	words := []value.Word{firstWord(t.lowFence)}
	words = t.Block.AppendRows(words, 0, t.Block.Len(), []int{0})
	return slices.Compact(append(words, firstWord(t.highFence))), nil
}

func firstWord(fence []byte) value.Word {
	const numberBytes, wordBytes = 2, 8
	if len(fence) < numberBytes+wordBytes {
		return value.None
	}
	return value.Word(binary.BigEndian.Uint64(fence[numberBytes:]))
}

// sample describes the words of one block. The zero value means that nothing is known.
type sample struct {
	density     float64 // distinct words per unit of the range of words
	rowsPerWord float64
}

func newSample(words []value.Word, rows int) sample {
	words = slices.DeleteFunc(slices.Clone(words), func(w value.Word) bool { return w == value.None || w == fenceEnd })
	steps := len(words) - 1
	if steps < 1 {
		return sample{}
	}
	rowsPerWord := max(1, float64(rows)/float64(steps))
	span := words[steps] - words[0]
	// The longest step may cross the empty space between two clusters, so it is left out
	// if there are enough others.
	const enoughSteps = 4
	if steps >= enoughSteps {
		var longest value.Word
		for i := range steps {
			longest = max(longest, words[i+1]-words[i])
		}
		span -= longest
		steps--
	}
	return sample{density: float64(steps) / float64(span), rowsPerWord: rowsPerWord}
}

// gap is the words strictly between low and high, of which none has been read.
type gap struct {
	low, high    value.Word
	below, above sample
}

// fullestGap returns the position of the gap that may hold the most words.
func fullestGap(gaps []gap) int {
	fullest := 0
	most := 0.0
	for i, g := range gaps {
		density := max(g.below.density, g.above.density)
		if g.below.density == 0 || g.above.density == 0 {
			density = 1
		}
		if words := density * float64(g.high-g.low); words > most {
			fullest = i
			most = words
		}
	}
	return fullest
}

// interpolate estimates the number of distinct words in the gap, and the rows that each
// has.
func (g gap) interpolate() (words, rowsPerWord float64) {
	if g.below.density == 0 || g.above.density == 0 {
		return 0, 1
	}
	density := math.Sqrt(g.below.density * g.above.density)
	return max(0, density*float64(g.high-g.low)-1), min(g.below.rowsPerWord, g.above.rowsPerWord)
}
