package tabular

import (
	"slices"
	"strings"

	"github.com/ddbd/ddbd/internal/fault"
)

// selectByName returns the index in names, the file's own, of each column that the option
// columns lists.
func selectByName(wanted, names []string) ([]int, error) {
	var indexes []int
	for _, name := range wanted {
		index := indexOfName(names, trim(name))
		if index < 0 || slices.Contains(indexes, index) {
			return nil, fault.New(fault.BadData, "the option columns lists %s, which is not among the file's columns %.400q",
				quote(name), strings.Join(names, ","))
		}
		indexes = append(indexes, index)
	}
	return indexes, nil
}

// selectByPosition returns the indexes and names of the columns to load from a file that has width
// columns and no names. wanted must have an entry for each, and an empty one leaves its column out.
func selectByPosition(wanted []string, width int) (indexes []int, names []string, err error) {
	if len(wanted) != width {
		return nil, nil, fault.New(fault.BadData, "the option columns lists %d name(s), but the file has %d column(s) and no header "+
			"with those names; give an entry for each column, and leave it empty to leave that column out", len(wanted), width)
	}
	for i, name := range wanted {
		if name != "" {
			indexes = append(indexes, i)
			names = append(names, trim(name))
		}
	}
	return indexes, names, nil
}

// typesOfSelected returns the entries of types for the columns at indexes. types may have an entry
// for each of them, or for each of the file's width columns.
func typesOfSelected(types []string, indexes []int, width int) []string {
	if len(types) != width || len(types) == len(indexes) {
		return types
	}
	selected := make([]string, len(indexes))
	for i, index := range indexes {
		selected[i] = types[index]
	}
	return selected
}

// checkColumnNames refuses a list of columns that names none, or one twice.
func checkColumnNames(names []string) error {
	if len(names) > 0 && countFilled(names) == 0 {
		return fault.New(fault.BadRequest, "the option columns names no column")
	}
	seen := map[string]bool{}
	for _, name := range names {
		if seen[name] && name != "" {
			return fault.New(fault.BadRequest, "the option columns lists %s twice", quote(name))
		}
		seen[name] = true
	}
	return nil
}
