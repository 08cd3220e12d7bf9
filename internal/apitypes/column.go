package apitypes

// Column describes one column of a relation or a file. Name is empty if no header named the
// column. Type is empty unless the column's values are all of one type.
type Column struct{ Name, Type string }
