package tabular

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/ddbd/ddbd/internal/apitypes"
	"github.com/ddbd/ddbd/internal/term"
)

// maxShapes limits the shapes for which statistics are kept, so that a file in which every row
// differs cannot fill memory. A row's shape is its kind: a JSON object, an array of a given
// length, or a fact of a given relation.
const maxShapes = 64

// analyseRecords reads a JSON or Prolog file once to find its rowShape and columns, and sets the
// table's Columns and Rows.
func (t *Table) analyseRecords(format, start string) (err error) {
	if err := t.options.refuseCSVOptions(format); err != nil {
		return err
	}
	rows := prologRecords(t.source)
	if format != formatProlog {
		rows, err = t.jsonRecords(start)
		if err != nil {
			return err
		}
	}
	if len(t.options.Null) > 0 {
		rows = withNullRecords(rows, t.options.Null)
	}
	stats, err := t.dominantShape(rows)
	if err != nil {
		return err
	}
	if stats == nil {
		// An empty JSON array says explicitly that the relation has no rows, so the table gets
		// the stored columns. An empty file says nothing, and gets none.
		isEmptyArray := format == formatJSON && strings.TrimSpace(start) != ""
		if stored := t.storedColumns(-1); stored != nil && isEmptyArray {
			t.Columns = stored
		}
		return nil
	}
	plan := t.planPositions
	if stats.shape.isObject {
		plan = t.planKeys
	}
	fields, toRow, err := plan(stats)
	if err != nil {
		return err
	}
	toRow, err = t.planConversions(stats, fields, toRow)
	t.Rows = func(yield func([]term.Term, error) bool) { t.yieldRecords(rows, stats, toRow, yield) }
	return err
}

// dominantShape reads all records and returns the statistics of the shape to load, or nil if
// there are no rows. It prefers the shape that best matches the target relation, then the
// commonest, then the earliest.
func (t *Table) dominantShape(rows records) (*shapeStats, error) {
	byShape := map[rowShape]*shapeStats{}
	var last *shapeStats
	var firstRowErr error
	for r, err := range rows {
		if err != nil {
			return nil, err
		}
		if r.err != nil {
			firstRowErr = cmp.Or(firstRowErr, r.err)
			if !t.options.SkipBadRows {
				return nil, r.err
			}
			continue
		}
		if last == nil || last.shape != r.shape {
			last = byShape[r.shape]
			if last == nil && len(byShape) < maxShapes {
				last = &shapeStats{
					shape: r.shape, first: r.at, firstValues: slices.Clone(r.values),
					firstKeys: slices.Concat(r.keys, r.skipped), byKey: map[string]int{}, parents: map[string]bool{},
				}
				byShape[r.shape] = last
			}
		}
		if last != nil {
			if err := last.observe(r); err != nil {
				return nil, err
			}
		}
	}
	if len(byShape) == 0 {
		return nil, firstRowErr
	}
	return slices.MaxFunc(slices.Collect(maps.Values(byShape)), func(a, b *shapeStats) int {
		return cmp.Or(
			t.matchScore(a.shape)-t.matchScore(b.shape),
			a.rows-b.rows,
			b.first.line-a.first.line,
			b.first.column-a.first.column,
		)
	}), nil
}

// matchScore rates how well a shape matches the target relation. Having the relation's name
// counts for more than having a stored arity.
func (t *Table) matchScore(s rowShape) (score int) {
	if s.name == term.Atom(t.options.Relation) {
		score += 2
	}
	if _, stored := t.options.Stored[s.width]; stored || s.isObject && len(t.options.Stored) > 0 {
		score++
	}
	return score
}

// storedColumns returns the columns of the existing relation that has the given arity. If
// the relation is stored with only one arity, it returns those columns whatever arity is
// asked for.
func (t *Table) storedColumns(arity int) []apitypes.Column {
	if len(t.options.Stored) == 1 {
		for _, columns := range t.options.Stored {
			return columns
		}
	}
	return t.options.Stored[arity]
}

// A rowMaker puts the values of a record in the order of the arguments.
type rowMaker func(*record) ([]term.Term, error)

// planPositions sets the table's columns for rows that are arrays or facts, whose values are
// already in the order of the arguments. It returns the field of each column.
func (t *Table) planPositions(stats *shapeStats) ([]recordField, rowMaker, error) {
	wanted := t.options.Columns
	var indexes []int
	var names []string
	toRow := func(r *record) ([]term.Term, error) { return r.values, nil }
	if len(wanted) > 0 {
		var err error
		indexes, names, err = selectByPosition(wanted, stats.shape.width)
		if err != nil {
			return nil, nil, err
		}
		t.options.Types = typesOfSelected(t.options.Types, indexes, stats.shape.width)
	} else {
		for i := range stats.fields {
			indexes = append(indexes, i)
			names = append(names, "")
		}
	}
	stored := make([]apitypes.Column, len(indexes))
	copy(stored, t.options.Stored[len(indexes)])
	order, byName := matchNames(names, stored)
	t.Columns = make([]apitypes.Column, len(stored))
	fields := make([]recordField, len(stored))
	for i := range stored {
		index := i
		if byName {
			index = order[i]
		}
		fields[i] = recordField{fieldStats: stats.fields[indexes[index]], index: index, stored: stored[i].Type}
		fields[i].key = names[index]
		t.Columns[i] = fields[i].column(stored[i])
	}
	if len(wanted) > 0 {
		row := make([]term.Term, len(fields))
		toRow = func(r *record) ([]term.Term, error) {
			for i := range fields {
				row[i] = r.values[indexes[fields[i].index]]
			}
			return row, nil
		}
	}
	switch name := stats.shape.name; {
	case name != "" && t.options.Relation != "" && string(name) != t.options.Relation:
		t.warn("the facts are named %s, and were loaded as facts of %s", quote(string(name)), quote(t.options.Relation))
	case name == "" && t.options.Header == nil && stats.firstLooksLikeHeader():
		t.warn("the row on line %d looks like a header, but JSON has none and it was read as data; remove it, or set header=false", stats.first.line)
	}
	return fields, toRow, nil
}

// yieldRecords implements Table.Rows. It reads the records again and yields those of the chosen
// shape. Any other record is a bad row.
func (t *Table) yieldRecords(rows records, stats *shapeStats, toRow rowMaker, yield func([]term.Term, error) bool) {
	// Rows are numbered by their place in the file, since one line may hold many.
	var numbered []term.Term
	number := 0
	for r, err := range rows {
		if err != nil {
			yield(nil, err)
			return
		}
		number++
		var row []term.Term
		switch {
		case r.err != nil:
			err = r.err
		case r.shape != stats.shape:
			err = r.at.errorf("the row is %s, but the one on line %d is %s; a load takes rows of one kind", r.shape, stats.first.line, stats.shape)
		default:
			row, err = toRow(r)
		}
		if err == nil && t.options.NumberRows {
			numbered = append(append(numbered[:0], term.Int(number)), row...)
			row = numbered
		}
		if err == nil {
			if problem := t.misfit(row); problem != "" {
				err = r.at.errorf("%s", problem)
			}
		}
		if err != nil && t.options.SkipBadRows {
			t.reject(err)
		} else if !yield(row, err) || err != nil {
			return
		}
	}
}
