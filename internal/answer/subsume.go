package answer

import (
	"slices"

	"github.com/ddbd/ddbd/internal/rows"
	"github.com/ddbd/ddbd/internal/value"
)

// generalGroup holds true answers that have variables and are ground in the same
// columns. Such an answer can subsume only answers that agree with it in those columns,
// so the group is indexed by their hash.
type generalGroup struct {
	ground rows.Columns
	byHash map[uint64][][]value.Word
	key    []value.Word // scratch
}

func (g *generalGroup) hash(row []value.Word) uint64 {
	g.key = g.ground.Project(g.key[:0], row)
	return value.HashRow(g.key)
}

// DropSubsumed drops each undefined answer that a true answer subsumes, according to
// covers. Only answers with variables are tried as the general one. The last word of
// every answer must be its constraints.
func (s *Set) DropSubsumed(covers func(general, specific []value.Word) bool) {
	if !slices.Contains(s.status, Undefined) {
		return
	}
	groups := s.groupGeneralAnswers()
	for i, status := range s.status {
		if status != Undefined {
			continue
		}
		row := s.Row(i)
		subsumesRow := func(general []value.Word) bool { return covers(general, row) }
		for _, group := range groups {
			if slices.ContainsFunc(group.byHash[group.hash(row)], subsumesRow) {
				s.status[i] = Dropped
				break
			}
		}
	}
}

// groupGeneralAnswers groups the true answers that have variables by their ground
// columns.
func (s *Set) groupGeneralAnswers() (groups []*generalGroup) {
	// Every undefined answer is looked up in every group, so the number of groups is
	// limited. Answers that would need another group share one that indexes no column.
	const maxGroups = 64
	byGround := map[rows.Columns]*generalGroup{}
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
		if byGround[ground] == nil && len(groups) >= maxGroups {
			ground = 0
		}
		g := byGround[ground]
		if g == nil {
			g = &generalGroup{ground: ground, byHash: map[uint64][][]value.Word{}}
			byGround[ground] = g
			groups = append(groups, g)
		}
		hash := g.hash(row)
		g.byHash[hash] = append(g.byHash[hash], row)
	}
	return groups
}
