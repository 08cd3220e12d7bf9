package answer

import (
	"slices"

	"github.com/ddbd/ddbd/internal/rows"
	"github.com/ddbd/ddbd/internal/value"
)

// generals is the true answers that have variables in the same columns, by the
// hash of their other words. They can cover only an answer with those words.
type generals struct {
	ground rows.Columns
	byHash map[uint64][][]value.Word
	key    []value.Word
}

func (g *generals) hash(row []value.Word) uint64 {
	g.key = g.ground.Project(g.key[:0], row)
	return value.HashRow(g.key)
}

// DropCovered drops each undefined answer that a true one covers. Only an answer
// with variables can cover another. The last word of each is its constraints.
func (s *Set) DropCovered(covers func(general, specific []value.Word) bool) {
	if !slices.Contains(s.status, Undefined) {
		return
	}
	groups := s.generals()
	for i, status := range s.status {
		row := s.Row(i)
		for k := 0; status == Undefined && k < len(groups); k++ {
			if slices.ContainsFunc(groups[k].byHash[groups[k].hash(row)], func(general []value.Word) bool { return covers(general, row) }) {
				s.status[i], status = Dropped, Dropped
			}
		}
	}
}

func (s *Set) generals() (groups []*generals) {
	// Every undefined answer looks in every group, so further ones share a group with no index.
	const mostGroups = 64
	byGround := map[rows.Columns]*generals{}
	for i, status := range s.status {
		row := s.Row(i)
		if status != True || !slices.ContainsFunc(row, value.Word.Open) {
			continue
		}
		var ground rows.Columns
		for column, w := range row[:len(row)-1] {
			if !w.Open() {
				ground = ground.With(column)
			}
		}
		if byGround[ground] == nil && len(groups) >= mostGroups {
			ground = 0
		}
		g := byGround[ground]
		if g == nil {
			g = &generals{ground: ground, byHash: map[uint64][][]value.Word{}}
			byGround[ground], groups = g, append(groups, g)
		}
		hash := g.hash(row)
		g.byHash[hash] = append(g.byHash[hash], row)
	}
	return groups
}
