package tabular

import (
	"slices"
	"strings"

	"github.com/ddbd/ddbd/internal/apitypes"
)

// matchNames reports whether names includes, in any order, the name of every column in
// stored, the columns of the existing relation. If so, it returns the index in names of
// each stored column.
func matchNames(names []string, stored []apitypes.Column) (indexes []int, ok bool) {
	if len(stored) == 0 {
		return nil, false
	}
	for _, column := range stored {
		index := indexOfName(names, column.Name)
		if index < 0 || slices.Contains(indexes, index) {
			return nil, false
		}
		indexes = append(indexes, index)
	}
	return indexes, true
}

// indexOfName returns the index of name in names, or -1. An exact match wins over a match by
// sameName, since x and X may be two columns.
func indexOfName(names []string, name string) int {
	if name == "" {
		return -1
	}
	if index := slices.Index(names, name); index >= 0 {
		return index
	}
	return slices.IndexFunc(names, func(other string) bool { return sameName(name, other) })
}

var nameSeparators = strings.NewReplacer("_", " ", "-", " ")

// sameName compares column names, ignoring case and treating spaces, hyphens and underscores
// alike, so that Unit Price matches unit_price.
func sameName(a, b string) bool {
	normalise := func(name string) string { return strings.Join(strings.Fields(nameSeparators.Replace(name)), " ") }
	return strings.EqualFold(normalise(a), normalise(b))
}
