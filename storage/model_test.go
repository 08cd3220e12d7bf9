package storage

import (
	"context"
	"fmt"
	"maps"
	"math/big"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
)

// universe holds the values of the model's facts. A fact is a string of indexes into it.
var universe = func() []term.Term {
	terms := ints(0, 1, 2, 3, 4, 5, 6, 7, -1, -2, 1000, value.MinInt>>32)
	terms = append(terms, term.Int(value.MaxInt), term.Int(value.MinInt), term.Int(1<<62),
		term.Integer(new(big.Int).Lsh(big.NewInt(-3), 100)), term.Float(2), term.Float(-1e300), term.Nil, term.Atom(""),
		term.Atom(strings.Repeat("long", 300)), term.List(ints(1, 2)...), term.New("f", term.Atom("x"), term.Float(1e-200)))
	for i := range 12 {
		terms = append(terms, term.Atom(fmt.Sprint("atom", i)))
	}
	return terms
}()

// model is what a store should hold.
type model struct {
	revision, schemaVersion uint64
	relations               map[term.Indicator]modelRelation
	programs                map[string]Program
}

type modelRelation struct {
	facts   map[string]bool
	version uint64
	columns []Column
}

func (m model) clone() model {
	m.relations, m.programs = maps.Clone(m.relations), maps.Clone(m.programs)
	return m
}

// change gives a relation the facts of next, and returns what a store should report.
func (m *model) change(relation term.Indicator, next map[string]bool, create bool, given int, columns []Column) Result {
	r, exists := m.relations[relation]
	if !exists && !create {
		return Result{Revision: m.revision}
	}
	inserted := 0
	for fact := range next {
		if !r.facts[fact] {
			inserted++
		}
	}
	deleted := len(r.facts) + inserted - len(next)
	if !exists {
		m.schemaVersion++
	}
	if !exists || inserted+deleted > 0 {
		m.revision++
		r.facts, r.version = next, m.revision
	} else if columns != nil && !slices.Equal(columns, r.columns) {
		m.revision++
	}
	if columns != nil {
		r.columns = columns
	}
	m.relations[relation] = r
	return Result{m.revision, inserted, deleted, given - inserted}
}

// edited returns the facts of a relation without some and with others.
func (m *model) edited(relation term.Indicator, without, with []string) map[string]bool {
	next := map[string]bool{}
	maps.Copy(next, m.relations[relation].facts)
	for _, fact := range without {
		delete(next, fact)
	}
	for _, fact := range with {
		next[fact] = true
	}
	return next
}

func terms(fact string) []term.Term {
	row := make([]term.Term, len(fact))
	for i := range len(fact) {
		row[i] = universe[fact[i]]
	}
	return row
}

func factsOf(relation term.Indicator, all []string) []Facts {
	var rows [][]term.Term
	for _, fact := range all {
		rows = append(rows, terms(fact))
	}
	return facts(relation, rows...)
}

// trial drives a store and a model through the same random history.
type trial struct {
	*testing.T
	random *rand.Rand
	store  *Store
	model  model
	held   map[*Snapshot]model
}

func TestAgainstModel(t *testing.T) {
	configurations := []struct {
		name    string
		options Options
		tuning  tuning
	}{
		{"disk", onDisk, tinyTuning},
		{"cache", cached, tinyTuning},
		{"tiny cache", Options{IndexCacheBytes: 6000, NoSync: true}, tinyTuning},
		{"defaults", cached, defaultTuning},
	}
	for _, c := range configurations {
		for seed := range uint64(3) {
			t.Run(fmt.Sprint(c.name, "/", seed), func(t *testing.T) {
				dir := t.TempDir()
				tr := &trial{T: t, random: rand.New(rand.NewPCG(seed, 1)), held: map[*Snapshot]model{}}
				tr.model = model{relations: map[term.Indicator]modelRelation{}, programs: map[string]Program{}}
				for round := range uint64(3) {
					tr.store = openStore(t, dir, c.options, c.tuning)
					tr.run(60)
					closeStore(t, tr.store)
					dir = tr.maintain(dir, (seed+round)%3)
				}
			})
		}
	}
}

// maintain leaves a closed store alone, compacts it or restores a backup of it, and returns its folder.
func (tr *trial) maintain(dir string, choice uint64) string {
	switch choice {
	case 1:
		if _, _, err := compact(tr.Context(), dir, tr.store.tuning); err != nil {
			tr.Fatal(err)
		}
	case 2:
		s := openStore(tr, dir, onDisk, tr.store.tuning)
		defer closeStore(tr, s)
		dir = tr.TempDir()
		must(Restore(tr.Context(), backupFile(tr, s), dir, false))
	}
	s := openStore(tr, dir, onDisk, tr.store.tuning)
	defer closeStore(tr, s)
	snap := must(s.Snapshot())
	defer snap.Close()
	for _, relation := range slices.SortedFunc(maps.Keys(tr.model.relations), term.Indicator.Compare) {
		tr.compare(snap, tr.model, relation)
	}
	return dir
}

// interrupting runs a function whenever a load looks at its context, which it does between all its steps.
type interrupting struct {
	context.Context
	interrupt func()
}

func (c interrupting) Err() error {
	c.interrupt()
	return c.Context.Err()
}

// writeDuring changes a few of a load's own rows, or of any, unless that would have to wait for the load.
func (tr *trial) writeDuring(relation term.Indicator, rows []string) {
	t := txn{store: tr.store, tuning: &tr.store.tuning, catalog: *tr.store.committed.Load()}
	if tr.random.IntN(8) > 0 || t.admit(nil, relation) != nil {
		return
	}
	some := func() []string {
		if len(rows) > 0 && tr.random.IntN(2) == 0 {
			return []string{rows[tr.random.IntN(min(len(rows), 5))]}
		}
		return tr.someFacts(tr.model, relation, 1)
	}
	tr.apply(relation, some(), some())
}

func (tr *trial) run(steps int) {
	defer func() {
		for snap := range tr.held {
			snap.Close()
		}
		clear(tr.held)
	}()
	for step := range steps {
		// Staying with one relation for a while lets its indexes live through writes.
		relation := term.Indicator{Name: "r", Arity: (step/10 + tr.random.IntN(12)/10) % 7}
		switch n := tr.random.IntN(30); {
		case n == 0:
			tr.drop(relation)
		case n == 1:
			tr.putProgram()
		case n < 9:
			tr.load(relation)
		default:
			tr.write(relation)
		}
		snap := must(tr.store.Snapshot())
		tr.held[snap] = tr.model.clone()
		tr.compare(snap, tr.model, relation)
		if step%8 != 0 {
			snap.Close()
			delete(tr.held, snap)
			continue
		}
		// This one is first read after later versions have had their indexes built.
		tr.held[must(tr.store.Snapshot())] = tr.model.clone()
		byRevision := func(a, b *Snapshot) int { return int(a.Revision()) - int(b.Revision()) }
		for _, old := range slices.SortedFunc(maps.Keys(tr.held), byRevision) {
			if old.Revision() < snap.Revision() {
				tr.compare(old, tr.held[old], relation)
				old.Close()
				delete(tr.held, old)
			}
		}
	}
}

// someFacts returns up to most facts: stored ones, and new ones from a few or all values.
func (tr *trial) someFacts(m model, relation term.Indicator, most int) []string {
	stored := slices.Sorted(maps.Keys(m.relations[relation].facts))
	values, known := []int{3, 8, len(universe)}[tr.random.IntN(3)], tr.random.IntN(4)
	some := make([]string, tr.random.IntN(most+1))
	for i := range some {
		if len(stored) > 0 && tr.random.IntN(3) < known {
			some[i] = stored[tr.random.IntN(len(stored))]
			continue
		}
		for range relation.Arity {
			some[i] += string(rune(tr.random.IntN(values)))
		}
	}
	return some
}

func (tr *trial) expect(got Result, err error, want Result) {
	tr.Helper()
	if err != nil || got != want {
		tr.Fatalf("got %+v, %v; want %+v", got, err, want)
	}
}

func (tr *trial) write(relation term.Indicator) {
	most := []int{1, 3, 3, 80}[tr.random.IntN(4)]
	tr.apply(relation, tr.someFacts(tr.model, relation, most), tr.someFacts(tr.model, relation, most))
}

func (tr *trial) apply(relation term.Indicator, deletes, inserts []string) {
	w := Write{Delete: factsOf(relation, deletes)}
	if len(inserts) > 0 {
		w.Insert = slices.Concat(factsOf(relation, inserts[:1]), factsOf(relation, inserts[1:]))
	}
	got, err := tr.store.Apply(tr.Context(), w)
	tr.expect(got, err, tr.model.change(relation, tr.model.edited(relation, deletes, inserts), len(inserts) > 0, len(inserts), nil))
}

func (tr *trial) load(relation term.Indicator) {
	rows := tr.someFacts(tr.model, relation, []int{8, 300}[tr.random.IntN(2)])
	l := Load{Relation: relation, Mode: []Mode{Append, Append, Replace, Delete}[tr.random.IntN(4)]}
	l.Rows = generate(len(rows), func(i int) []term.Term { return terms(rows[i]) })
	l.Columns = [][]Column{nil, {{Name: "a", Type: "int"}}, {{Name: "b", Type: "text"}}}[tr.random.IntN(3)]
	ctx := tr.Context()
	if tr.random.IntN(3) > 0 {
		ctx = interrupting{ctx, func() { tr.writeDuring(relation, rows) }}
	}
	got, err := tr.store.Load(ctx, l)
	var want Result
	switch l.Mode {
	case Append:
		want = tr.model.change(relation, tr.model.edited(relation, nil, rows), true, len(rows), l.Columns)
	case Replace:
		want = tr.model.change(relation, tr.model.edited(term.Indicator{}, nil, rows), true, len(rows), l.Columns)
	case Delete:
		want = tr.model.change(relation, tr.model.edited(relation, rows, nil), false, 0, nil)
	}
	tr.expect(got, err, want)
}

func (tr *trial) drop(relation term.Indicator) {
	if old, exists := tr.model.relations[relation]; exists {
		delete(tr.model.relations, relation)
		tr.model.revision++
		tr.model.schemaVersion++
		got, err := tr.store.Apply(tr.Context(), Write{Drop: []term.Indicator{relation}})
		tr.expect(got, err, Result{Revision: tr.model.revision, Deleted: len(old.facts)})
	}
}

func (tr *trial) putProgram() {
	change := ProgramChange{Name: fmt.Sprint("p", tr.random.IntN(3)), Source: fmt.Sprint(tr.random.IntN(2))}
	if m := &tr.model; m.programs[change.Name].Source != change.Source {
		m.revision++
		m.schemaVersion++
		m.programs[change.Name] = Program{change.Name, change.Source, m.revision}
	}
	got, err := tr.store.Apply(tr.Context(), Write{Programs: []ProgramChange{change}})
	tr.expect(got, err, Result{Revision: tr.model.revision})
}

// compare checks the catalog, and one relation through every set of bound columns.
func (tr *trial) compare(snap *Snapshot, m model, relation term.Indicator) {
	programs := slices.SortedFunc(maps.Values(m.programs), func(a, b Program) int { return strings.Compare(a.Name, b.Name) })
	if snap.Revision() != m.revision || snap.SchemaVersion() != m.schemaVersion ||
		!slices.Equal(must(snap.Programs()), programs) || len(must(snap.Relations())) != len(m.relations) {
		tr.Fatalf("got the catalog %+v, want %+v", snap.catalog, m)
	}
	for indicator, want := range m.relations {
		r := must(snap.Relation(indicator))
		if r == nil || r.Count() != len(want.facts) || r.Version() != want.version || !slices.Equal(r.Columns(), want.columns) {
			tr.Fatalf("got %+v for %s, want %+v", r, indicator, want)
		}
	}
	if _, exists := m.relations[relation]; !exists || relation.Arity == 0 {
		return
	}
	pool := value.NewPool(snap)
	encode := func(fact string) (row []value.Word) {
		for _, t := range terms(fact) {
			row = append(row, pool.Intern(t))
		}
		return row
	}
	var stored, samples [][]value.Word
	for fact := range m.relations[relation].facts {
		stored = append(stored, encode(fact))
	}
	slices.SortFunc(stored, slices.Compare)
	for range 2 {
		for _, fact := range tr.someFacts(m, relation, 4) {
			samples = append(samples, encode(fact))
		}
	}
	for subset := range 1 << relation.Arity {
		bound := slices.DeleteFunc([]int{0, 1, 2, 3, 4, 5, 6}, func(col int) bool { return subset>>col&1 == 0 })
		for _, sample := range samples {
			tr.compareLookup(access(snap, relation, bound...), bound, sample, stored)
		}
	}
}

func (tr *trial) compareLookup(a *Access, bound []int, sample []value.Word, stored [][]value.Word) {
	var want [][]value.Word
	for _, row := range stored {
		if !slices.ContainsFunc(bound, func(col int) bool { return row[col] != sample[col] }) {
			want = append(want, row)
		}
	}
	rows := must(lookup(a, project(sample, len(sample), bound)))
	if got := slices.SortedFunc(slices.Chunk(rows, len(sample)), slices.Compare); !slices.EqualFunc(got, want, slices.Equal) {
		tr.Fatalf("columns %v of %v: got %v, want %v", bound, sample, got, want)
	}
}
