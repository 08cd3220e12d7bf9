package aggregate

import (
	"cmp"
	"slices"

	"github.com/ddbd/ddbd/engine/internal/arith"
	"github.com/ddbd/ddbd/engine/internal/eval"
	"github.com/ddbd/ddbd/internal/exception"
	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/value"
)

// cell is the state of one operation in one group.
type cell struct {
	count int64
	// word is the sum or the extreme so far, or value.None. In Datalog, a sum keeps its
	// floats apart.
	word, witness value.Word
	extra         *cellExtra
}

type cellExtra struct {
	floats exactSum
	items  []value.Word
}

func (c *Collector) extraOf(state *cell) *cellExtra {
	if state.extra == nil {
		const extraWords = 10
		state.extra = &cellExtra{}
		c.itemWords += extraWords
	}
	return state.extra
}

func (c *Collector) addToCell(number int, kind rule.OperationKind, args []value.Word) (err error) {
	state := &c.cells[number]
	if kind == rule.Count {
		state.count++
		return nil
	}
	w := args[0]
	if w == c.null && kind != rule.ListOf && kind != rule.DistinctListOf {
		return nil
	}
	switch kind {
	case rule.Sum, rule.Average:
		err = c.addToSum(state, w)
	case rule.Maximum, rule.Minimum, rule.MaxWitness, rule.MinWitness:
		err = c.addToExtreme(state, kind, args)
	default:
		if !kind.CountsRepeats() {
			if _, isNew := c.members.Add([]value.Word{value.Int(int64(number)), w}); !isNew {
				return nil
			}
		}
		if kind != rule.CountDistinct {
			extra := c.extraOf(state)
			extra.items = append(extra.items, w)
			c.itemWords += 2
		}
	}
	state.count++
	return err
}

// addSmall adds to a sum if both numbers and the result fit in a word, and reports whether it did.
func (state *cell) addSmall(w value.Word) bool {
	if w.Tag() != value.TagInt || state.word.Tag() != value.TagInt || !value.FitsInt(w.Int()+state.word.Int()) {
		return false
	}
	state.word = value.Int(w.Int() + state.word.Int())
	return true
}

func (c *Collector) addToSum(state *cell, w value.Word) (err error) {
	if state.word == value.None {
		state.word = value.Int(0)
	}
	if state.addSmall(w) {
		return nil
	}
	if c.spec.Datalog && !c.context.IsInteger(w) {
		c.extraOf(state).floats.add(floatOf(c.context.Pool, w))
		return nil
	}
	state.word, err = c.context.Calculator.Apply(arith.Add, state.word, w)
	return err
}

func (c *Collector) addToExtreme(state *cell, kind rule.OperationKind, args []value.Word) error {
	w, witness := args[0], value.None
	if kind == rule.MaxWitness || kind == rule.MinWitness {
		witness = args[1]
	}
	wantsGreater := kind == rule.Maximum || kind == rule.MaxWitness
	switch {
	case !c.spec.Datalog && wantsGreater:
		return c.addToPrologExtreme(state, arith.Max, w)
	case !c.spec.Datalog:
		return c.addToPrologExtreme(state, arith.Min, w)
	case state.word == value.None:
		state.word, state.witness = w, witness
	case heap.IsNumber(w) != heap.IsNumber(state.word):
		return c.context.MixedComparison(state.word, w)
	default:
		// Of equal values, the one with the least witness wins.
		order := c.compare(w, state.word)
		if order != 0 && (order > 0) == wantsGreater || order == 0 && c.compare(witness, state.witness) < 0 {
			state.word, state.witness = w, witness
		}
	}
	return nil
}

// addToPrologExtreme keeps an eval.Extreme in the cell: its Result in word, and its Text in witness.
func (c *Collector) addToPrologExtreme(state *cell, choose arith.Function, w value.Word) (err error) {
	if state.word != value.None && state.witness == value.None && heap.IsNumber(w) { // the common case
		state.word, err = c.context.Calculator.Apply(choose, state.word, w)
		return err
	}
	extreme := eval.Extreme{Text: state.witness}
	if state.word != state.witness {
		extreme.Number = state.word
	}
	single, err := c.context.ExtremeOf(w)
	if err == nil {
		extreme, err = c.context.MergeExtremes(choose, extreme, single)
	}
	state.word, state.witness = extreme.Result(), extreme.Text
	return err
}

// finishTotals appends a row for each group, in the standard order of the keys.
func (c *Collector) finishTotals() error {
	hasSolutions := len(c.marks) > 0
	if !hasSolutions && !c.spec.NeedsSolution {
		c.groupOf(nil)
	}
	order := c.sequence.numbers(len(c.marks))
	if c.spec.Keys > 0 {
		slices.SortFunc(order, func(a, b int) int { return slices.CompareFunc(c.groups.Row(a), c.groups.Row(b), c.compareKeys) })
	}
	for _, group := range order {
		c.context.Meter.Tick()
		if c.spec.Keys > 0 {
			c.result = append(c.result, c.groups.Row(group)...)
		}
		for i, operation := range c.spec.Operations {
			total := value.None
			if c.marks[group] == 0 {
				var err error
				total, err = c.total(&c.cells[group*len(c.spec.Operations)+i], operation)
				if err != nil {
					return err
				}
				if total == c.null && !hasSolutions {
					c.result = c.result[:0] // there is no maximum or average of nothing
					return nil
				}
			}
			c.result = append(c.result, total)
		}
		c.result = append(c.result, c.marks[group])
	}
	return nil
}

// compareKeys also orders value.None, which is the key of a solution that could not be computed.
func (c *Collector) compareKeys(a, b value.Word) int {
	if a == value.None || b == value.None {
		return int(min(a, 1)) - int(min(b, 1))
	}
	return c.compare(a, b)
}

// total returns the result of an operation, or c.null if it has no values.
func (c *Collector) total(state *cell, operation rule.Operation) (value.Word, error) {
	pool := c.context.Pool
	switch kind := operation.Kind; {
	case kind == rule.Count || kind == rule.CountDistinct:
		return value.Int(state.count), nil
	case kind >= rule.SetOf:
		return c.sortedList(state), nil
	case kind == rule.Sum && state.extra == nil:
		return cmp.Or(state.word, value.Int(0)), nil
	case state.word == value.None:
		return c.null, nil
	case kind == rule.Maximum || kind == rule.Minimum:
		return state.word, nil
	case kind == rule.MaxWitness || kind == rule.MinWitness:
		return pool.Compound(operation.Functor, []value.Word{state.word, state.witness}), nil
	}
	divisor := int64(1)
	if operation.Kind == rule.Average {
		divisor = state.count
	}
	total, ok := c.extraOf(state).floats.quotient(pool.AtomicTerm(state.word), divisor)
	if !ok {
		return value.None, exception.Evaluation("float_overflow")
	}
	return pool.Float(total), nil
}

func (c *Collector) sortedList(state *cell) value.Word {
	list := value.Nil
	if state.extra != nil {
		slices.SortFunc(state.extra.items, c.compare)
		for _, item := range slices.Backward(state.extra.items) {
			c.context.Meter.Tick()
			list = c.context.Pool.Compound(value.ConsFunctor, []value.Word{item, list})
		}
	}
	return list
}
