package rows

import (
	"math/bits"
	"slices"

	"github.com/ddbd/ddbd/internal/grow"
	"github.com/ddbd/ddbd/internal/value"
)

// Distinct is a Log without duplicates, built for input that is mostly duplicates.
// Beyond the first few rows, it recognises a duplicate without reading the Log.
//
// A join produces rows in runs in which only some columns vary. Distinct groups the
// rows by the other columns, so each run is checked against one small set of words that
// stays in the processor's cache.
type Distinct struct {
	Log
	varying Columns
	groups  *groups // nil while the rows are few enough to scan
}

// groups is the index of a Distinct: one wordSet for each combination of words in the
// columns that do not vary.
type groups struct {
	fixed   []int        // the columns that do not vary
	key     []value.Word // the words in those columns for the current group
	current *wordSet     // the group that was used last
	keys    Set          // numbers the groups
	sets    []wordSet    // indexed by group number
	spare   spareCells
	bytes   int // the memory in the cells of sets

	// If one column varies, column is its number and the sets hold its words. If several
	// vary, tuples numbers their combinations and the sets hold those numbers.
	column int
	tuples *Set
	tuple  []value.Word // scratch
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

// Add appends a row unless it is already present, and reports whether it did.
func (d *Distinct) Add(row []value.Word) bool {
	if d.groups == nil {
		if d.scan(row) >= 0 {
			return false
		}
		d.Append(row)
		if d.count > 4*maxScanned {
			d.startGrouping()
		}
		return true
	}
	set := d.groups.groupOf(row)
	w := d.member(row)
	if set.has(w) {
		return false
	}
	d.groups.bytes += set.insert(w, &d.groups.spare)
	d.Append(row)
	return true
}

// Contains reports whether a row is present. It changes only scratch, which must have room for
// a row, so several goroutines may call it while none adds.
func (d *Distinct) Contains(row, scratch []value.Word) bool {
	g := d.groups
	if g == nil {
		return d.scan(row) >= 0
	}
	key := scratch[:len(g.fixed)]
	for i, column := range g.fixed {
		key[i] = row[column]
	}
	number := g.keys.Find(key)
	if number < 0 || g.tuples == nil {
		return number >= 0 && g.sets[number].has(row[g.column])
	}
	tuple := g.tuples.Find(d.varying.Project(scratch[:0], row))
	return tuple >= 0 && g.sets[number].has(value.Int(int64(tuple)))
}

// AddEach adds many rows that differ only in the varying columns. Each is row with
// those columns taken from words, starting at offset 0, stride, 2*stride and so on.
// AddEach may overwrite those columns of row.
func (d *Distinct) AddEach(row, words []value.Word, stride int) {
	at := 0
	// While a Distinct of single words is small, scan and append without calling Add.
	for ; at < len(words) && d.width == 1 && d.count < 4*maxScanned; at += stride {
		if !slices.Contains(d.last, words[at]) {
			d.last = grow.Append(d.last, words[at])
			d.count++
		}
	}
	// Rows go through Add until there are groups, and always if several columns vary.
	for ; at < len(words) && (d.groups == nil || d.groups.tuples != nil); at += stride {
		d.varying.Scatter(row, words[at:])
		d.Add(row)
	}
	if at >= len(words) {
		return
	}
	// The remaining rows all belong to one group, so runs of duplicates can be skipped in a
	// tight loop.
	for set := d.groups.groupOf(row); at < len(words); at += stride {
		at += set.skipPresent(words[at:], stride)
		if at < len(words) {
			row[d.groups.column] = words[at]
			d.groups.bytes += set.insert(words[at], &d.groups.spare)
			d.Append(row)
		}
	}
}

// startGrouping builds d.groups from the rows so far.
func (d *Distinct) startGrouping() {
	g := &groups{keys: NewSet(d.width - d.varying.Len()), column: bits.TrailingZeros64(uint64(d.varying))}
	for i := range d.width {
		if !d.varying.Has(i) {
			g.fixed = append(g.fixed, i)
			g.key = append(g.key, value.None)
		}
	}
	if d.varying.Len() > 1 {
		g.tuples = new(NewSet(d.varying.Len()))
	}
	d.groups = g
	g.switchGroup(d.Row(0))
	for i := range d.count {
		row := d.Row(i)
		g.bytes += g.groupOf(row).insert(d.member(row), &g.spare)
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

// groupOf returns the set of a row's group. It does no lookup if the previous row was
// in the same group.
func (g *groups) groupOf(row []value.Word) *wordSet {
	for i, column := range g.fixed {
		if row[column] != g.key[i] {
			g.switchGroup(row)
			break
		}
	}
	return g.current
}

// switchGroup makes the group of row the current one, creating it if it is new.
func (g *groups) switchGroup(row []value.Word) {
	for i, column := range g.fixed {
		g.key[i] = row[column]
	}
	i, added := g.keys.Add(g.key)
	if added {
		g.sets = grow.Append(g.sets, wordSet{})
	}
	g.current = &g.sets[i]
}
