package tabular

import (
	"slices"

	"github.com/ddbd/ddbd/internal/apitypes"
)

// withoutNumberColumn returns the stored columns that the file's own columns must match when a
// column of line numbers comes before them.
func withoutNumberColumn(stored map[int][]apitypes.Column) map[int][]apitypes.Column {
	rest := map[int][]apitypes.Column{}
	for arity, columns := range stored {
		if arity > 0 {
			rest[arity-1] = columns[1:]
		}
	}
	return rest
}

// withNumberColumn puts the column of line numbers before columns. It keeps its name in stored,
// the columns of the existing relation, or else gets one that no other column has.
func withNumberColumn(columns, stored []apitypes.Column) []apitypes.Column {
	number := apitypes.Column{Name: "line", Type: typeInt}
	for slices.ContainsFunc(columns, func(c apitypes.Column) bool { return sameName(c.Name, number.Name) }) {
		number.Name = "file_" + number.Name
	}
	if len(stored) > 0 && stored[0].Name != "" {
		number.Name = stored[0].Name
	}
	return append([]apitypes.Column{number}, columns...)
}

// GivenColumns returns the columns that the options alone describe, for a file that has no rows.
func (o Options) GivenColumns() []apitypes.Column {
	var columns []apitypes.Column
	for i := range max(len(o.Types), len(o.Columns)) {
		var column apitypes.Column
		if i < len(o.Types) {
			column.Type = o.Types[i]
		}
		if i < len(o.Columns) {
			column.Name = o.Columns[i]
		}
		if len(o.Columns) == 0 || column.Name != "" {
			columns = append(columns, column)
		}
	}
	if o.NumberRows && columns != nil {
		return withNumberColumn(columns, nil)
	}
	return columns
}
