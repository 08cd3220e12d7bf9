package constraint

import (
	"cmp"
	"slices"
)

// set is a set of integers, as non-empty intervals in ascending order that neither
// overlap nor are adjacent.
type set []interval

// union returns the set that the intervals cover. It overwrites the slice.
func union(intervals []interval) set {
	slices.SortFunc(intervals, func(x, y interval) int { return cmp.Compare(x.low, y.low) })
	result := intervals[:0]
	for _, x := range intervals {
		switch last := len(result) - 1; {
		case x.isEmpty():
		case last >= 0 && x.low <= result[last].high+1:
			result[last] = result[last].join(x)
		default:
			result = append(result, x)
		}
	}
	return result
}

func (a set) intersection(b set) set {
	var result set
	for len(a) > 0 && len(b) > 0 {
		if common := a[0].intersection(b[0]); !common.isEmpty() {
			result = append(result, common)
		}
		if a[0].high < b[0].high {
			a = a[1:]
		} else {
			b = b[1:]
		}
	}
	return result
}

// gaps returns what lies between the intervals.
func (a set) gaps() set {
	var result set
	for i := 1; i < len(a); i++ {
		result = append(result, interval{a[i-1].high + 1, a[i].low - 1})
	}
	return result
}

// complement returns the integers outside the set. Where the set ends at ±limit, the result
// includes that bound too, because it cannot start beyond it.
func (a set) complement() set {
	if len(a) == 0 {
		return set{allIntegers}
	}
	pieces := a.gaps()
	if low := a[0].low; low != -infinity {
		pieces = append(pieces, outward(-infinity, low-1))
	}
	if high := a[len(a)-1].high; high != infinity {
		pieces = append(pieces, outward(high+1, infinity))
	}
	return union(pieces)
}

func (a set) has(n number) bool {
	if !n.isSmall() {
		n.small = int64(n.sign()) * infinity
	}
	i, _ := slices.BinarySearchFunc(a, n.small, func(x interval, n int64) int { return cmp.Compare(x.high, n) })
	return i < len(a) && a[i].has(n.small)
}
