package tabular

import (
	"cmp"
	"fmt"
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
	toRow, err := plan(stats)
	t.warnOfStrayText(stats)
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
				last = &shapeStats{shape: r.shape, first: r.at, firstValues: slices.Clone(r.values), byKey: map[string]int{}}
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
// already in the order of the arguments.
func (t *Table) planPositions(stats *shapeStats) (rowMaker, error) {
	stored := make([]apitypes.Column, stats.shape.width)
	copy(stored, t.options.Stored[stats.shape.width])
	t.Columns = make([]apitypes.Column, len(stored))
	for i, f := range stats.fields {
		t.Columns[i] = f.column(stored[i])
	}
	switch name := stats.shape.name; {
	case name != "" && t.options.Relation != "" && string(name) != t.options.Relation:
		t.warn("the facts are named %s, and were loaded as facts of %s", quote(string(name)), quote(t.options.Relation))
	case name == "" && t.options.Header == nil && stats.firstLooksLikeHeader():
		t.warn("the row on line %d looks like a header, but JSON has none and it was read as data; remove it, or set header=false", stats.first.line)
	}
	return func(r *record) ([]term.Term, error) { return r.values, nil }, nil
}

// warnOfStrayText warns of each JSON column that holds mostly numbers but also some text.
func (t *Table) warnOfStrayText(stats *shapeStats) {
	if stats.shape.name != "" || stats.firstLooksLikeHeader() {
		return
	}
	for i, f := range stats.fields {
		if f.text.count > 0 && f.kinds[kindInt]+f.kinds[kindFloat] > f.text.count {
			column := cmp.Or(fmt.Sprintf("%.40s", f.key), fmt.Sprint("column ", i+1))
			t.warn("%s: %s on line %d is text, and most values are numbers; all were stored as given",
				column, quote(f.text.text), f.text.line)
		}
	}
}

// yieldRecords implements Table.Rows. It reads the records again and yields those of the chosen
// shape. Any other record is a bad row.
func (t *Table) yieldRecords(rows records, stats *shapeStats, toRow rowMaker, yield func([]term.Term, error) bool) {
	for r, err := range rows {
		if err != nil {
			yield(nil, err)
			return
		}
		var row []term.Term
		switch {
		case r.err != nil:
			err = r.err
		case r.shape != stats.shape:
			err = r.at.errorf("the row is %s, but the one on line %d is %s; a load takes rows of one kind", r.shape, stats.first.line, stats.shape)
		default:
			row, err = toRow(r)
		}
		if err != nil && t.options.SkipBadRows {
			t.reject(err)
		} else if !yield(row, err) || err != nil {
			return
		}
	}
}
