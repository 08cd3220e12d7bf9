package tabular

import (
	"cmp"
	"fmt"
	"iter"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/ddbd/ddbd/internal/apitypes"
	"github.com/ddbd/ddbd/internal/term"
)

// record is a row of JSON or Prolog, whose values are terms as given. Its slices are reused.
type record struct {
	at     place
	shape  shape
	keys   []string // of an object, one for each value
	values []term.Term
	// flaw says why this row alone cannot be read.
	flaw error
}

// shape is what all the rows of a file must have in common.
type shape struct {
	isObject bool
	width    int       // of an array or a fact
	name     term.Atom // of a fact
}

func (s shape) String() string {
	switch {
	case s.isObject:
		return "an object"
	case s.name != "":
		return "a fact of " + term.Indicator{Name: s.name, Arity: s.width}.String()
	}
	return "an array of " + strconv.Itoa(s.width) + " value(s)"
}

// records yields a file's rows from its start, or an error that ends the file.
type records = iter.Seq2[*record, error]

// maxShapes bounds the memory of a survey of a file in which every row differs.
const maxShapes = 64

func (t *Table) examineTerms(format, start string) (err error) {
	if err := t.options.refuseCellOptions(format); err != nil {
		return err
	}
	rows := prologRecords(t.source)
	if format != formatProlog {
		if rows, err = t.jsonRecords(start); err != nil {
			return err
		}
	}
	found, err := t.surveyRecords(rows)
	if err != nil {
		return err
	}
	if found == nil {
		// Unlike an empty file, [] says that there are no rows.
		if stored := t.storedLike(-1); stored != nil && format == formatJSON && strings.TrimSpace(start) != "" {
			t.Columns = stored
		}
		return nil
	}
	arrange := t.planPositions
	if found.shape.isObject {
		arrange = t.planKeys
	}
	toRow, err := arrange(found)
	t.warnOfStrayText(found)
	t.Rows = func(yield func([]term.Term, error) bool) { t.yieldRecords(rows, found, toRow, yield) }
	return err
}

// surveyRecords returns the family that the file is taken to be of, or nil if it has no rows.
func (t *Table) surveyRecords(rows records) (*family, error) {
	families := map[shape]*family{}
	var last *family
	var firstFlaw error
	for r, err := range rows {
		if err != nil {
			return nil, err
		}
		if r.flaw != nil {
			if firstFlaw = cmp.Or(firstFlaw, r.flaw); !t.options.SkipBadRows {
				return nil, r.flaw
			}
			continue
		}
		if last == nil || last.shape != r.shape {
			if last = families[r.shape]; last == nil && len(families) < maxShapes {
				last = &family{shape: r.shape, first: r.at, opening: slices.Clone(r.values), byKey: map[string]int{}}
				families[r.shape] = last
			}
		}
		if last != nil {
			if err := last.observe(r); err != nil {
				return nil, err
			}
		}
	}
	if len(families) == 0 {
		return nil, firstFlaw
	}
	return slices.MaxFunc(slices.Collect(maps.Values(families)), func(a, b *family) int {
		return cmp.Or(t.fit(a.shape)-t.fit(b.shape), a.rows-b.rows, b.first.line-a.first.line, b.first.column-a.first.column)
	}), nil
}

// fit is greater for a shape that has the relation's name, and then for one of its arity.
func (t *Table) fit(s shape) (score int) {
	if s.name == term.Atom(t.options.Relation) {
		score += 2
	}
	if _, stored := t.options.Stored[s.width]; stored || s.isObject && len(t.options.Stored) > 0 {
		score++
	}
	return score
}

// storedLike returns the stored columns of that arity, or else of the only one there is.
func (t *Table) storedLike(arity int) []apitypes.Column {
	if len(t.options.Stored) == 1 {
		for _, columns := range t.options.Stored {
			return columns
		}
	}
	return t.options.Stored[arity]
}

// A rowMaker puts the values of a record in the order of the arguments.
type rowMaker func(*record) ([]term.Term, error)

func (t *Table) planPositions(found *family) (rowMaker, error) {
	stored := make([]apitypes.Column, found.shape.width)
	copy(stored, t.options.Stored[found.shape.width])
	t.Columns = make([]apitypes.Column, len(stored))
	for i, f := range found.fields {
		t.Columns[i] = f.column(stored[i])
	}
	switch name := found.shape.name; {
	case name != "" && t.options.Relation != "" && string(name) != t.options.Relation:
		t.warn("the facts are named %s, and were loaded as facts of %s", quote(string(name)), quote(t.options.Relation))
	case name == "" && t.options.Header == nil && found.opensWithNames():
		t.warn("the row on line %d looks like a header, but JSON has none and it was read as data; remove it, or set header=false", found.first.line)
	}
	return func(r *record) ([]term.Term, error) { return r.values, nil }, nil
}

func (t *Table) warnOfStrayText(found *family) {
	if found.shape.name != "" || found.opensWithNames() {
		return
	}
	for i, f := range found.fields {
		if f.text.count > 0 && f.kinds[kindInt]+f.kinds[kindFloat] > f.text.count {
			t.warn("%s: %s on line %d is text, and most values are numbers; all were stored as given",
				cmp.Or(fmt.Sprintf("%.40s", f.key), fmt.Sprint("column ", i+1)), quote(f.text.text), f.text.line)
		}
	}
}

func (t *Table) yieldRecords(rows records, found *family, toRow rowMaker, yield func([]term.Term, error) bool) {
	for r, err := range rows {
		if err != nil {
			yield(nil, err)
			return
		}
		var row []term.Term
		switch flaw := r.flaw; {
		case flaw != nil:
			err = flaw
		case r.shape != found.shape:
			err = r.at.errorf("the row is %s, but the one on line %d is %s; a load takes rows of one kind", r.shape, found.first.line, found.shape)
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
