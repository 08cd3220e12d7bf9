package eval

import (
	"fmt"
	"iter"
	"slices"

	"github.com/ddbd/ddbd/internal/exception"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/rows"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/tabling"
)

// Two answers overlap if they have an instance in common. Only answers with variables can
// overlap without being equal. Every row in this file is frozen, and ends in its constraints.

// OverlapIndex finds the rows that may overlap a given one.
type OverlapIndex struct {
	context *Context
	rows    [][]value.Word
	ground  rows.Columns // the columns that are ground in every row
	// byColumns holds the rows by the hash of some of those columns.
	byColumns map[rows.Columns]map[uint64][][]value.Word
}

// NewOverlapIndex returns an index of rows, which it keeps.
func (c *Context) NewOverlapIndex(all [][]value.Word) *OverlapIndex {
	index := &OverlapIndex{context: c, rows: all, ground: ^rows.Columns(0), byColumns: map[rows.Columns]map[uint64][][]value.Word{}}
	for _, row := range all {
		index.ground &= groundColumns(row)
	}
	return index
}

func groundColumns(row []value.Word) (ground rows.Columns) {
	for i, w := range row {
		if !w.Open() {
			ground = ground.With(i)
		}
	}
	return ground
}

// Candidates yields at least the rows whose first columns unify with the frozen terms.
func (x *OverlapIndex) Candidates(terms []value.Word) iter.Seq[[]value.Word] {
	columns := x.ground & groundColumns(terms)
	if x.byColumns[columns] == nil {
		x.context.Meter.Spend(len(x.rows))
		byHash := map[uint64][][]value.Word{}
		for _, row := range x.rows {
			hash := value.HashRow(columns.Project(nil, row))
			byHash[hash] = append(byHash[hash], row)
		}
		x.byColumns[columns] = byHash
	}
	return slices.Values(x.byColumns[columns][value.HashRow(columns.Project(nil, terms))])
}

// CheckKeys returns a floundering error if a complete moded table has two answers whose keys
// overlap and whose values differ. The table compared neither value with the other.
func (c *Context) CheckKeys(family *Family, t tabling.Table) error {
	if family.checked[t] {
		return nil
	}
	// Each answer is rearranged as its key, its constraints and its values.
	var answers [][]value.Word
	var keyColumns, valueColumns []int
	for i, mode := range family.Modes {
		if mode == tabling.Indexed {
			keyColumns = append(keyColumns, i)
		} else {
			valueColumns = append(valueColumns, i)
		}
	}
	order := slices.Concat(keyColumns, valueColumns)
	for batch, next := c.Space.Read(t, 0, 0); batch.Count > 0; batch, next = c.Space.Read(t, next, 0) {
		c.Meter.SpendHolding(batch.Count, int64(8*(len(answers)+batch.Count)*(len(order)+3)))
		for row := range slices.Chunk(batch.Rows, family.Width) {
			answer := make([]value.Word, len(order))
			for i, column := range order {
				answer[i] = row[column]
			}
			answers = append(answers, answer)
		}
	}
	width := len(keyColumns)
	index := c.NewOverlapIndex(answers)
	for _, answer := range answers {
		if !slices.ContainsFunc(answer, value.Word.Open) {
			continue
		}
		for other := range index.Candidates(answer[:width-1]) {
			c.Meter.Tick()
			if !slices.Equal(answer[width:], other[width:]) && c.overlap(answer[:width], other[:width]) {
				return exception.Unsound(fault.Floundering, fmt.Sprintf(
					"the moded table %s has an answer with a variable in its key, so one key has both the values %s and %s; "+
						"give the key a value before the call", family.Predicate, c.describe(answer[width:]), c.describe(other[width:])))
			}
		}
	}
	if family.checked == nil {
		family.checked = map[tabling.Table]bool{}
	}
	family.checked[t] = true
	return nil
}

// describe returns the text of ground values, for a message.
func (c *Context) describe(values []value.Word) string {
	if len(values) == 1 {
		return syntax.Brief(c.Term(values[0]))
	}
	return syntax.Brief(c.Term(c.List(values, value.Nil)))
}

// overlap reports whether two rows overlap, or may do so.
func (c *Context) overlap(a, b []value.Word) bool {
	mark := c.Mark()
	defer c.Release(mark)
	defer c.Undo(mark)
	terms := make([]value.Word, len(a)-1)
	for i := range terms {
		terms[i] = c.NewVar()
	}
	for _, row := range [][]value.Word{a, b} {
		if ok, _ := c.BindFrozen(terms, row); !ok { // an error is a value of the wrong type
			return false
		}
	}
	satisfiable, undecided := c.Store.Satisfiable(mark.Top())
	return satisfiable || undecided != nil
}

// Exclude constrains terms, by dif/2, to be no instance of the row. It reports false if every
// instance of terms is one, and returns a floundering error if dif/2 cannot describe the others.
func (c *Context) Exclude(terms, row []value.Word) (bool, error) {
	c.Meter.Tick()
	vars := c.Vars(nil, terms...)
	common, exact := c.commonInstance(terms, vars, row)
	if common == nil {
		return true, nil
	}
	// The instance must be stated in the variables of terms, since dif/2 cannot say "for all".
	var own []value.Word
	for number := 0; ; number++ {
		i := slices.Index(common, value.Make(value.TagVar, number))
		if i < 0 {
			break
		}
		own = append(own, vars[i])
	}
	known := len(own)
	for i, w := range common {
		common[i] = c.Thaw(w, &own)
	}
	if !exact || len(own) > known {
		return false, exception.Unsound(fault.Floundering,
			"call_tv/2 met an undefined answer with variables that is true for some of their values, and cannot describe the others; "+
				"give the variables values before the call, or ask only for the true answers")
	}
	return c.Store.Dif(c.List(vars, value.Nil), c.List(common, value.Nil))
}

// commonInstance returns the frozen values that vars, the variables of terms, take when terms
// are unified with a row. It returns nil if the two do not overlap. exact is false if the row
// also constrains those values further.
func (c *Context) commonInstance(terms, vars, row []value.Word) (common []value.Word, exact bool) {
	mark := c.Mark()
	defer c.Release(mark)
	defer c.Undo(mark)
	state := func() []value.Word {
		frozen, _ := c.Freeze(nil, append(slices.Clip(vars), c.List(c.Store.Residual(vars...), value.Nil))...)
		return frozen
	}
	if ok, _ := c.BindFrozen(terms, append(slices.Clone(row[:len(terms)]), value.Nil)); !ok {
		return nil, true
	}
	unified := state()
	if ok, _ := c.BindFrozen(terms, row); !ok {
		return nil, true
	}
	if satisfiable, undecided := c.Store.Satisfiable(mark.Top()); !satisfiable && undecided == nil {
		return nil, true
	}
	constrained := state()
	return constrained[:len(vars)], slices.Equal(unified, constrained) || !slices.ContainsFunc(constrained, value.Word.Open)
}
