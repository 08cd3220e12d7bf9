package main

import (
	"math/bits"
	"slices"
	"sort"
	"strconv"
	"sync"
)

// positions is the number of positions in the game that the soak run stores as move/2 facts. There
// is one for each bit of a uint32.
const positions = 32

// A board is the relation move/2: for each position, a bit set of the positions that it has a move to.
// Its methods work out the answers by graph search, with none of the engine's code.
type board [positions]uint32

func positionName(p int) string { return "p" + strconv.Itoa(p) }

func (b *board) has(from, to int) bool { return b[from]>>to&1 != 0 }

// reached returns the positions that one or more moves lead to.
func (b *board) reached(from int) (reached []int) {
	set := b[from]
	for before := uint32(0); before != set; {
		before = set
		for rest := before; rest != 0; rest &= rest - 1 {
			set |= b[bits.TrailingZeros32(rest)]
		}
	}
	for ; set != 0; set &= set - 1 {
		reached = append(reached, bits.TrailingZeros32(set))
	}
	return reached
}

// outcomes returns the truth of win/1 at each position. A position is won (true) if some move
// leads to a lost position, lost (false) if every move leads to a won position, and otherwise
// drawn (undefined).
func (b *board) outcomes() []string {
	truths := slices.Repeat([]string{"undefined"}, positions)
	var won, lost uint32
	for range positions {
		for p, moves := range b {
			if moves&lost != 0 {
				won |= 1 << p
				truths[p] = "true"
			} else if moves&^won == 0 {
				lost |= 1 << p
				truths[p] = "false"
			}
		}
	}
	return truths
}

// A history records the board after each write. The writer holds the lock from sending a write
// until it has recorded the write, so a reader finds every revision that a reply can name.
type history struct {
	sync.RWMutex
	revisions []uint64
	boards    []board
}

func newHistory() *history { return &history{revisions: []uint64{0}, boards: []board{{}}} }

// at returns the board as it was at a revision.
func (h *history) at(revision uint64) board {
	h.RLock()
	defer h.RUnlock()
	firstLater := sort.Search(len(h.revisions), func(i int) bool { return h.revisions[i] > revision })
	return h.boards[firstLater-1]
}
