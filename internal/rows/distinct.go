package rows

import (
	"github.com/ddbd/ddbd/internal/grow"
	"github.com/ddbd/ddbd/internal/value"
)

// Distinct is a Log without duplicates, built for input that is mostly
// duplicates. It recognises a row without reading the Log.
//
// Derivations come in runs in which only one column varies. So rows are grouped
// by the other columns, and each run works on one small set of words that stays
// in the processor's cache.
type Distinct struct {
	Log
	varying int
	groups  *groups // nil while the rows are few
}

type groups struct {
	current *wordSet
	row     []value.Word // one of the current group
	key     []value.Word
	keys    Set
	sets    []wordSet
	bytes   int
}

// NewDistinct returns an empty Distinct. It is quickest for runs of rows that
// differ only in the column varying.
func NewDistinct(width, varying int) Distinct { return Distinct{Log: NewLog(width), varying: varying} }

// Bytes returns the memory that the Distinct holds.
func (d *Distinct) Bytes() int {
	if d.groups == nil {
		return d.Log.Bytes()
	}
	return d.Log.Bytes() + d.groups.bytes + d.groups.keys.Bytes() + wordSetBytes*cap(d.groups.sets)
}

// Seal frees all but the Log. Add must not be called afterwards.
func (d *Distinct) Seal() { d.groups = nil }

// Add appends a row unless it is there, and reports whether it did.
func (d *Distinct) Add(row []value.Word) bool {
	if d.groups == nil {
		if d.scan(row) >= 0 {
			return false
		}
		if d.Append(row); d.count > 2*few {
			d.startGrouping()
		}
		return true
	}
	set := d.group(row)
	if set.has(row[d.varying]) {
		return false
	}
	d.groups.bytes += set.insert(row[d.varying])
	d.Append(row)
	return true
}

// AddEach adds row once for each of the words at a multiple of stride, with that
// word in the varying column.
func (d *Distinct) AddEach(row, words []value.Word, stride int) {
	at := 0
	for ; d.groups == nil && at < len(words); at += stride {
		row[d.varying] = words[at]
		d.Add(row)
	}
	if at >= len(words) {
		return
	}
	for set := d.group(row); at < len(words); at += stride {
		if at += set.skip(words[at:], stride); at < len(words) {
			row[d.varying] = words[at]
			d.groups.bytes += set.insert(words[at])
			d.Append(row)
		}
	}
}

func (d *Distinct) startGrouping() {
	d.groups = &groups{keys: NewSet(d.width - 1)}
	d.enter(d.Row(0))
	for i := range d.count {
		d.groups.bytes += d.group(d.Row(i)).insert(d.Row(i)[d.varying])
	}
}

func (d *Distinct) group(row []value.Word) *wordSet {
	for i, w := range d.groups.row {
		if w != row[i] && i != d.varying {
			d.enter(row)
			break
		}
	}
	return d.groups.current
}

func (d *Distinct) enter(row []value.Word) {
	g := d.groups
	if len(row) == 1 {
		g.current = new(wordSet)
		return
	}
	g.row, g.key = g.row[:0], g.key[:0]
	for i, w := range row {
		if g.row = append(g.row, w); i != d.varying {
			g.key = append(g.key, w)
		}
	}
	i, added := g.keys.Add(g.key)
	if added {
		g.sets = grow.Append(g.sets, wordSet{})
	}
	g.current = &g.sets[i]
}
