package tabling

import (
	"slices"

	"github.com/ddbd/ddbd/internal/answer"
	"github.com/ddbd/ddbd/internal/grow"
	"github.com/ddbd/ddbd/internal/rows"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/wfs"
)

// Cover says that the answers of a family's calls are among those of a more
// general family. A call whose general table exists then takes its answers from
// that, through an index, and runs no clause.
type Cover struct {
	General *Family
	// WhileFilling allows reading a general table that is incomplete. That puts the
	// caller in its component, so there must be no negation in their recursion.
	WhileFilling bool
	// Key picks the general call's key out of the specific one's.
	Key []int
	// Filter picks the rest of that, which must equal the Matched words of a general answer.
	Filter, Matched []int
	// Reported picks the specific answer out of a general one.
	Reported []int
}

// AddCover adds a way to answer the family's calls.
func (f *Family) AddCover(c Cover) { f.covers = append(f.covers, &c) }

// view is an index on a general table, for the calls of one Cover.
type view struct {
	*Cover
	general Table
	keys    rows.Set
	chains  []chain // by number of key
	// later has for each indexed answer the next one with its key.
	later    []int32
	key, row []value.Word
}

// chain is the answers with one key, and the specific table that is fed them.
type chain struct {
	first, last int32 // -1 while there is none
	table       Table
}

func (v *view) bytes() int { return v.keys.Bytes() + 12*cap(v.chains) + 4*cap(v.later) }

func pick(to, from []value.Word, places []int) []value.Word {
	for _, i := range places {
		to = append(to, from[i])
	}
	return to
}

// generalOf returns the table that covers a call, or 0.
func (s *Space) generalOf(cover *Cover, key []value.Word) Table {
	s.row = pick(s.row[:0], key, cover.Key)
	if number := cover.General.keys.Find(s.row); number >= 0 {
		return cover.General.tables[number]
	}
	return 0
}

// subsume fills a new table from a more general one, if there is any.
func (s *Space) subsume(f *Family, t Table) bool {
	for _, cover := range f.covers {
		if !cover.General.hasComplete && !cover.WhileFilling {
			continue
		}
		general := s.generalOf(cover, s.Key(t))
		if g := s.standings[general]; g.state == complete && s.worthIndexing(general) || g.state == incomplete && cover.WhileFilling {
			s.derive(t, s.viewOf(general, cover))
			return true
		}
	}
	return false
}

// worthIndexing is asked for each call that a complete table covers. Indexing one
// from the cache could cost far more than a call, but not than a great many.
func (s *Space) worthIndexing(general Table) bool {
	const fewCalls = 16
	if !s.standings[general].reused {
		return true
	}
	set := s.setOf(general)
	set.covered = min(set.covered+1, fewCalls)
	return set.covered == fewCalls
}

// probe decides a call of width 0 by a complete general table. Such calls come
// in great numbers, and so need no table of their own.
func (s *Space) probe(f *Family, key []value.Word) (truth wfs.Truth, known bool) {
	const worthScanning = 64
	for _, cover := range f.covers {
		if !cover.General.hasComplete {
			continue
		}
		general := s.generalOf(cover, key)
		if !s.Complete(general) {
			continue
		}
		switch set := s.sets[s.tables[general].answers]; {
		case set == nil || set.Len() == 0:
			return wfs.False, true
		case set.Len() <= worthScanning:
			return cover.scan(set, key), true
		case s.worthIndexing(general):
			return s.viewOf(general, cover).search(set, key), true
		}
	}
	return wfs.False, false
}

// overtaken ends the blocked clauses of a call of width 0 if a table that they
// called has come to decide it, as path(a, _) decides a left-recursive path(a, b).
func (s *Space) overtaken() bool {
	task := &s.tasks[len(s.tasks)-1]
	t, f := task.running, s.Family(task.running)
	if f.Width > 0 || len(f.covers) == 0 || s.tables[t].owned != 0 {
		return false
	}
	truth, known := s.probe(f, s.Key(t))
	if !known {
		return false
	}
	f.Runner.Abandon()
	s.top().loose = true
	switch truth {
	case wfs.True:
		s.addEmpty(t, 0)
	case wfs.Undefined:
		s.addEmpty(t, wfs.Delays(0).WithUndefined())
	}
	return true
}

func (c *Cover) scan(set *answerSet, key []value.Word) (best wfs.Truth) {
	flat, width := set.FirstPage(), c.General.Width
	if width == 1 && len(c.Matched) == 1 {
		if i := slices.Index(flat, key[c.Filter[0]]); i >= 0 {
			return truthOf[set.Status(i)]
		}
		return wfs.False
	}
answers:
	for i := 0; i < set.Len() && best != wfs.True; i++ {
		for k, word := range c.Matched {
			if flat[i*width+word] != key[c.Filter[k]] {
				continue answers
			}
		}
		best = max(best, truthOf[set.Status(i)])
	}
	return best
}

func (v *view) search(set *answerSet, key []value.Word) (best wfs.Truth) {
	v.key = pick(v.key[:0], key, v.Filter)
	if number := v.keys.Find(v.key); number >= 0 {
		for i := v.chains[number].first; i >= 0 && best != wfs.True; i = v.later[i] {
			best = max(best, truthOf[set.Status(int(i))])
		}
	}
	return best
}

// constant returns a complete table of width 0 that stands for every call with that truth.
func (s *Space) constant(f *Family, truth wfs.Truth) Table {
	if f.constants[truth] == 0 {
		f.constants[truth] = s.newTable(f, 0)
		s.standings[f.constants[truth]] = standing{state: complete, truth: truth}
	}
	return f.constants[truth]
}

func (s *Space) viewOf(general Table, cover *Cover) *view {
	set := s.setOf(general)
	for _, v := range set.views {
		if v.Cover == cover {
			return v
		}
	}
	v := &view{Cover: cover, general: general, keys: rows.NewSet(len(cover.Matched))}
	set.views = append(set.views, v)
	s.extend(v)
	s.recount(set)
	return v
}

func (v *view) chainOf(from []value.Word, places []int) *chain {
	v.key = pick(v.key[:0], from, places)
	number, added := v.keys.Add(v.key)
	if added {
		v.chains = grow.Append(v.chains, chain{first: -1, last: -1})
	}
	return &v.chains[number]
}

// extend indexes the new answers of a general table, and passes them on.
func (s *Space) extend(v *view) {
	set := s.setOf(v.general)
	s.meter.Spend(set.Len() - len(v.later))
	for i := int32(len(v.later)); int(i) < set.Len(); i++ {
		c := v.chainOf(set.Row(int(i)), v.Matched)
		if v.later = grow.Append(v.later, -1); c.last < 0 {
			c.first = i
		} else {
			v.later[c.last] = i
		}
		if c.last = i; c.table != 0 {
			s.pass(v, set, int(i), c.table)
		}
	}
}

// derive gives a specific table the answers that there are, and signs it up for those to come.
func (s *Space) derive(t Table, v *view) {
	filling := !s.Complete(v.general)
	c := v.chainOf(s.Key(t), v.Filter)
	// Nothing lowers this count, so the table completes with the whole component.
	s.standings[t].state, s.tables[t].pending = incomplete, 1
	if filling {
		s.DependOn(v.general)
		s.tables[t].position, c.table = int32(len(s.stack)), t
		s.stack = grow.Append(s.stack, t)
	}
	set, atoms, rules := s.setOf(v.general), len(s.atoms), len(s.rules)
	for i := c.first; i >= 0; i = v.later[i] {
		s.meter.Tick()
		s.pass(v, set, int(i), t)
	}
	if !filling {
		s.complete([]Table{t})
		s.atoms, s.rules = s.atoms[:atoms], s.rules[:rules]
	}
}

func (s *Space) pass(v *view, set *answerSet, i int, t Table) {
	if s.Complete(t) || set.Status(i) == answer.Dropped {
		return
	}
	var delays wfs.Delays
	if set.Status(i) == answer.Undefined {
		delays = s.restingOn(v.general, set.atomOf(i), 0)
	}
	v.row = pick(v.row[:0], set.Row(i), v.Reported)
	s.Add(t, v.row, delays)
}
