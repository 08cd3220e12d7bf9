package rows

import (
	"github.com/ddbd/ddbd/internal/grow"
	"github.com/ddbd/ddbd/internal/value"
)

// Distinct is a Log without duplicates, built for input that is mostly
// duplicates. Unlike a Set it cannot tell the number of a row that it has seen,
// which lets it recognise single words and pairs without reading the Log.
type Distinct struct {
	set    Set
	narrow *narrow // takes over from the Set's own search beyond a few rows of width 1 or 2
}

// narrow groups pairs by their first word. Derivations come in runs that share
// it, so each run works on one small set that stays in the processor's cache.
type narrow struct {
	current    *wordSet
	currentKey value.Word
	keys       Set
	groups     []wordSet
	bytes      int
}

// NewDistinct returns an empty Distinct.
func NewDistinct(width int) Distinct { return Distinct{set: NewSet(width)} }

// Log returns the rows. Appending to it bypasses the check for duplicates.
func (d *Distinct) Log() *Log { return &d.set.Log }

// Bytes returns the memory that the Distinct holds.
func (d *Distinct) Bytes() int {
	if d.narrow == nil {
		return d.set.Bytes()
	}
	return d.set.Bytes() + d.narrow.bytes + d.narrow.keys.Bytes() + wordSetBytes*cap(d.narrow.groups)
}

// Seal frees all but the Log. Add must not be called afterwards.
func (d *Distinct) Seal() { d.narrow, d.set.slots = nil, nil }

// Add appends a row unless it is there, and reports whether it did.
func (d *Distinct) Add(row []value.Word) bool {
	if d.narrow == nil {
		if d.set.count < few || len(row) > 2 || len(row) == 0 {
			_, added := d.set.Add(row)
			return added
		}
		d.startGrouping()
	}
	if !d.narrow.add(row) {
		return false
	}
	d.set.Append(row)
	return true
}

func (d *Distinct) startGrouping() {
	d.narrow = &narrow{keys: NewSet(1)}
	if d.set.width == 1 {
		d.narrow.current = new(wordSet)
	}
	for i := range d.set.count {
		d.narrow.add(d.set.Row(i))
	}
}

func (n *narrow) add(row []value.Word) bool {
	if len(row) == 2 && row[0] != n.currentKey {
		n.enter(row[:1])
	}
	w := row[len(row)-1]
	if n.current.has(w) {
		return false
	}
	n.bytes += n.current.insert(w)
	return true
}

func (n *narrow) enter(key []value.Word) {
	i, added := n.keys.Add(key)
	if added {
		n.groups = grow.Append(n.groups, wordSet{})
	}
	n.current, n.currentKey = &n.groups[i], key[0]
}
