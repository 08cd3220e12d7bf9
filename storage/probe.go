package storage

import (
	"encoding/binary"
	"math"

	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/storage/internal/block"
	"github.com/ddbd/ddbd/storage/internal/record"
	"github.com/ddbd/ddbd/storage/internal/tree"
)

// probe is the part of an Access that reads from disk.
type probe struct {
	access *Access
	layout layout
	// whole is the tree that rows are read from, and natural is where their columns are.
	whole   *tree.Tree
	natural []int
	// byColumn has the tree that starts with each bound column, if no one tree serves them all.
	byColumn []*tree.Tree

	fingerprint [1]value.Word
	cost        int64 // of the last read

	// Equal bookmarks share a cursor, and each follows a full chunk of rows, so
	// their number is bounded by the data however many are abandoned.
	bookmarks []bookmark
	cursors   map[bookmark]Cursor
}

// bookmark is where an answer goes on. The zero value is the start.
type bookmark struct {
	key      string
	position tree.Position
	column   int // the index in byColumn of the tree being scanned, if it is one of those
}

func (b bookmark) restoreKey(key []value.Word) {
	for i := range key {
		key[i] = value.Word(binary.LittleEndian.Uint64([]byte(b.key[8*i : 8*i+8])))
	}
}

func newProbe(a *Access) *probe {
	l := a.descriptor.layout()
	return &probe{access: a, layout: l, natural: l.natural(a.tree)}
}

// cursor returns the Cursor for where read stopped.
func (p *probe) cursor(mark bookmark) Cursor {
	if mark.position == "" {
		return 0
	}
	var key []byte
	for _, w := range p.access.key {
		key = binary.LittleEndian.AppendUint64(key, uint64(w))
	}
	mark.key = string(key)
	c, ok := p.cursors[mark]
	if !ok {
		if p.cursors == nil {
			p.cursors = map[bookmark]Cursor{}
		}
		p.bookmarks = append(p.bookmarks, mark)
		c = Cursor(len(p.bookmarks))
		p.cursors[mark] = c
	}
	return c
}

func (p *probe) openTrees() error {
	forest, err := openForest(p.access.snapshot.tx, p.layout.forest)
	if err != nil {
		return err
	}
	if a := p.access; !a.presorted && len(a.bound) < p.layout.arity {
		for _, col := range a.bound {
			p.byColumn = append(p.byColumn, tree.Open(forest, p.layout.startingWith(col)))
		}
	}
	p.whole = tree.Open(forest, p.layout.shape(p.access.tree))
	return nil
}

// read gathers in the slab a chunk of the rows that match the Access's key, and moves mark past them.
func (p *probe) read(mark *bookmark) (err error) {
	if p.whole == nil {
		if err := p.openTrees(); err != nil {
			return err
		}
	}
	a := p.access
	if mark.position != "" { // the answer has outgrown one chunk
		a.snapshot.expectScan(a.descriptor)
	}
	a.snapshot.slab.discard()
	p.cost = seekCost
	if mark.position == "" && len(p.byColumn) > 1 {
		if mark.column, err = p.rarestColumn(); err != nil {
			return err
		}
	}
	prefix := a.key
	switch {
	case a.presorted:
	case p.byColumn == nil:
		p.fingerprint[0] = fingerprint(a.key)
		prefix = p.fingerprint[:]
	case p.layout.hashed():
		return p.readListed(mark)
	default:
		prefix = a.key[mark.column:][:1]
		if rarest := p.byColumn[mark.column]; rarest != p.whole {
			p.whole, p.natural = rarest, p.layout.natural(rarest.Number)
		}
	}
	for p.whole.Scan(prefix, mark.position); !p.full() && p.whole.Next(); {
		p.gather()
	}
	mark.position = p.whole.Rest()
	return p.whole.Err()
}

func (p *probe) full() bool {
	s := p.access.snapshot
	return len(s.slab.open) >= s.store.tuning.chunkWords
}

// gather adds the rows of the current block of p.whole that match the key.
func (p *probe) gather() {
	a, b := p.access, &p.whole.Block
	from, to := p.whole.From, p.whole.To
	p.cost += int64((to - from) * p.layout.arity)
	if a.presorted {
		a.snapshot.slab.add(b, from, to, p.natural)
		return
	}
	for row := from; row < to; row++ {
		if p.matches(b, row) {
			a.snapshot.slab.add(b, row, row+1, p.natural)
		}
	}
}

func (p *probe) matches(b *block.Block, row int) bool {
	for i, w := range p.access.key {
		if b.At(row, p.natural[p.access.order[i]]) != w {
			return false
		}
	}
	return true
}

// readListed follows the fingerprints that one bound column lists for its word.
func (p *probe) readListed(mark *bookmark) error {
	listing := p.byColumn[mark.column]
	for listing.Scan(p.access.key[mark.column:][:1], mark.position); !p.full() && listing.Next(); {
		for entry := listing.From; entry < listing.To; entry++ {
			if err := p.gatherFingerprint(listing.Block.At(entry, 1)); err != nil {
				return err
			}
		}
	}
	mark.position = listing.Rest()
	return listing.Err()
}

func (p *probe) gatherFingerprint(fingerprint value.Word) error {
	p.fingerprint[0] = fingerprint
	p.cost += seekCost
	found := false
	for p.whole.Scan(p.fingerprint[:], ""); p.whole.Next(); {
		found = found || p.whole.From < p.whole.To
		p.gather()
	}
	if err := p.whole.Err(); err != nil || found {
		return err
	}
	return record.Damaged("an index of %s lists a fact that is missing", p.access.descriptor.indicator)
}

// rarestColumn returns the bound column that lists the fewest rows for its word,
// as far as a few blocks of each can tell.
func (p *probe) rarestColumn() (int, error) {
	const blocks = 4
	best, fewest := 0, math.MaxInt
	for i, listing := range p.byColumn {
		count := 0
		listing.Scan(p.access.key[i:i+1], "")
		for n := 0; n < blocks && count < fewest && listing.Next(); n++ {
			count += listing.To - listing.From
			p.cost += seekCost
		}
		if err := listing.Err(); err != nil {
			return 0, err
		}
		if !listing.More() && count < fewest {
			best, fewest = i, count
		}
		if fewest <= 1 {
			break
		}
	}
	return best, nil
}
