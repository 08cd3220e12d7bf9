package rows

import (
	"math/bits"
	"slices"

	"github.com/ddbd/ddbd/internal/grow"
	"github.com/ddbd/ddbd/internal/value"
)

// Distinct is a Log without duplicates, built for input that is mostly
// duplicates. It recognises a row without reading the Log.
//
// Derivations come in runs in which only some columns vary. So rows are grouped
// by the other columns, and each run works on one small set of words that stays
// in the processor's cache.
type Distinct struct {
	Log
	varying Columns
	groups  *groups // nil while the rows are few
}

type groups struct {
	fixed   []int        // the columns that do not vary
	key     []value.Word // their words in the current group
	current *wordSet
	keys    Set
	sets    []wordSet
	spare   spareCells
	bytes   int

	// The sets hold the word of the varying column or, if there are several, the
	// number that tuples gives to their words.
	column int
	tuples *Set
	tuple  []value.Word
}

// NewDistinct returns an empty Distinct. It is quickest for runs of rows that
// differ only in the varying columns, of which there must be at least one.
func NewDistinct(width int, varying Columns) Distinct {
	return Distinct{Log: NewLog(width), varying: varying}
}

// Bytes returns the memory that the Distinct holds.
func (d *Distinct) Bytes() int {
	bytes := d.Log.Bytes()
	if g := d.groups; g != nil {
		bytes += g.bytes + 8*cap(g.spare.words) + g.keys.Bytes() + wordSetBytes*cap(g.sets)
		if g.tuples != nil {
			bytes += g.tuples.Bytes()
		}
	}
	return bytes
}

// Seal frees all but the Log. Add must not be called afterwards.
func (d *Distinct) Seal() { d.groups = nil }

// Add appends a row unless it is there, and reports whether it did.
func (d *Distinct) Add(row []value.Word) bool {
	if d.groups == nil {
		if d.scan(row) >= 0 {
			return false
		}
		if d.Append(row); d.count > 4*few {
			d.startGrouping()
		}
		return true
	}
	set, w := d.groups.of(row), d.member(row)
	if set.has(w) {
		return false
	}
	d.groups.bytes += set.insert(w, &d.groups.spare)
	d.Append(row)
	return true
}

// AddEach adds row once for each multiple of stride, with the words from there in the varying columns.
func (d *Distinct) AddEach(row, words []value.Word, stride int) {
	at := 0
	for ; at < len(words) && d.width == 1 && d.count < 4*few; at += stride {
		if !slices.Contains(d.last, words[at]) {
			d.last, d.count = grow.Append(d.last, words[at]), d.count+1
		}
	}
	for ; at < len(words) && (d.groups == nil || d.groups.tuples != nil); at += stride {
		d.varying.Scatter(row, words[at:])
		d.Add(row)
	}
	if at >= len(words) {
		return
	}
	for set := d.groups.of(row); at < len(words); at += stride {
		if at += set.skip(words[at:], stride); at < len(words) {
			row[d.groups.column] = words[at]
			d.groups.bytes += set.insert(words[at], &d.groups.spare)
			d.Append(row)
		}
	}
}

func (d *Distinct) startGrouping() {
	g := &groups{keys: NewSet(d.width - d.varying.Len()), column: bits.TrailingZeros64(uint64(d.varying))}
	for i := range d.width {
		if !d.varying.Has(i) {
			g.fixed, g.key = append(g.fixed, i), append(g.key, value.None)
		}
	}
	if d.varying.Len() > 1 {
		g.tuples = new(NewSet(d.varying.Len()))
	}
	d.groups = g
	g.enter(d.Row(0))
	for i := range d.count {
		g.bytes += g.of(d.Row(i)).insert(d.member(d.Row(i)), &g.spare)
	}
}

// member returns the word that stands for a row in its group.
func (d *Distinct) member(row []value.Word) value.Word {
	g := d.groups
	if g.tuples == nil {
		return row[g.column]
	}
	g.tuple = d.varying.Project(g.tuple[:0], row)
	number, _ := g.tuples.Add(g.tuple)
	return value.Int(int64(number))
}

// of returns the group of a row.
func (g *groups) of(row []value.Word) *wordSet {
	for i, column := range g.fixed {
		if row[column] != g.key[i] {
			g.enter(row)
			break
		}
	}
	return g.current
}

func (g *groups) enter(row []value.Word) {
	for i, column := range g.fixed {
		g.key[i] = row[column]
	}
	i, added := g.keys.Add(g.key)
	if added {
		g.sets = grow.Append(g.sets, wordSet{})
	}
	g.current = &g.sets[i]
}
