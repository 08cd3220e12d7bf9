package storage

import (
	"context"
	"fmt"
	"maps"
	"math/big"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
)

// modelValues holds the values that the model's facts use. The model represents a fact
// as a string, each byte of which is an index into modelValues.
var modelValues = func() []term.Term {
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

// change sets the facts of a relation to next, and returns the Result that a store
// should report. given is the number of rows that the write tried to insert.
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
		// Each of the test's lists of columns has its own names.
		if exists && !slices.Equal(columns, r.columns) {
			m.schemaVersion++
		}
		r.columns = columns
	}
	m.relations[relation] = r
	return Result{m.revision, inserted, deleted, given - inserted}
}

// edited returns a copy of the facts of a relation, after deleting without and then
// inserting with.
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
		row[i] = modelValues[fact[i]]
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

// modelTest drives a store and a model through the same random history.
type modelTest struct {
	*testing.T
	random *rand.Rand
	store  *Store
	model  model
	held   map[*Snapshot]model
	past   []model // by revision
}

func newModelTest(t *testing.T, random *rand.Rand) *modelTest {
	empty := model{relations: map[term.Indicator]modelRelation{}, programs: map[string]Program{}}
	return &modelTest{T: t, random: random, model: empty, past: []model{empty.clone()}, held: map[*Snapshot]model{}}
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
		{"history", withHistory(cached, 1<<30), tinyTuning},
		{"short history", withHistory(onDisk, 40_000), tinyTuning},
	}
	seeds := uint64(2)
	if testing.Short() {
		seeds = 1
	}
	for _, c := range configurations {
		for seed := range seeds {
			t.Run(fmt.Sprint(c.name, "/", seed), func(t *testing.T) {
				dir := t.TempDir()
				mt := newModelTest(t, rand.New(rand.NewPCG(seed, 1)))
				for round := range uint64(3) {
					mt.store = openStore(t, dir, c.options, c.tuning)
					mt.run(60)
					closeStore(t, mt.store)
					dir = mt.maintain(dir, (seed+round)%3)
				}
			})
		}
	}
}

// maintain leaves a closed store alone, compacts it or restores a backup of it, and returns its folder.
func (mt *modelTest) maintain(dir string, choice uint64) string {
	options := Options{NoSync: true, History: mt.store.retention}
	switch choice {
	case 1:
		if _, _, err := compact(mt.Context(), dir, mt.store.tuning); err != nil {
			mt.Fatal(err)
		}
	case 2:
		store := openStore(mt, dir, options, mt.store.tuning)
		defer closeStore(mt, store)
		dir = mt.TempDir()
		must(Restore(mt.Context(), backupFile(mt, store), dir, false))
	}
	store := openStore(mt, dir, options, mt.store.tuning)
	defer closeStore(mt, store)
	mt.compareChanges(store)
	snap := must(store.Snapshot())
	defer snap.Close()
	for _, relation := range slices.SortedFunc(maps.Keys(mt.model.relations), term.Indicator.Compare) {
		mt.compare(snap, mt.model, relation)
	}
	return dir
}

// interruptingContext calls interrupt on every call of Err. Loads and compactions call
// Err between all their steps.
type interruptingContext struct {
	context.Context
	interrupt func()
}

func (c interruptingContext) Err() error {
	c.interrupt()
	return c.Context.Err()
}

// writeDuring sometimes makes a small write to a relation that is being loaded, of the
// load's own rows or of random ones. It skips a write that would have to wait for the
// load.
func (mt *modelTest) writeDuring(relation term.Indicator, rows []string) {
	txn := writeTxn{store: mt.store, tuning: &mt.store.tuning, catalog: *mt.store.committed.Load()}
	if mt.random.IntN(8) > 0 || txn.checkBlockedByLoad(nil, relation) != nil {
		return
	}
	some := func() []string {
		if len(rows) > 0 && mt.random.IntN(2) == 0 {
			return []string{rows[mt.random.IntN(min(len(rows), 5))]}
		}
		return mt.someFacts(mt.model, relation, 1)
	}
	mt.apply(relation, some(), some())
}

func (mt *modelTest) run(steps int) {
	defer func() {
		for snap := range mt.held {
			snap.Close()
		}
		clear(mt.held)
	}()
	for step := range steps {
		// Staying with one relation for a while lets its indexes live through writes.
		relation := term.Indicator{Name: "r", Arity: (step/10 + mt.random.IntN(12)/10) % 7}
		switch n := mt.random.IntN(30); {
		case n == 0:
			mt.drop(relation)
		case n == 1:
			mt.putProgram()
		case n < 9:
			mt.load(relation)
		default:
			mt.write(relation)
		}
		snap := must(mt.store.Snapshot())
		mt.held[snap] = mt.model.clone()
		mt.compare(snap, mt.model, relation)
		if step%3 == 0 {
			mt.comparePast(must(mt.store.Snapshot()), relation)
		} else if step%6 == 1 {
			mt.compareAssumed(relation)
		}
		if step%8 != 0 {
			snap.Close()
			delete(mt.held, snap)
			continue
		}
		// This snapshot is first read after indexes have been built from later versions.
		mt.held[must(mt.store.Snapshot())] = mt.model.clone()
		byRevision := func(a, b *Snapshot) int { return int(a.Revision()) - int(b.Revision()) }
		for _, old := range slices.SortedFunc(maps.Keys(mt.held), byRevision) {
			if old.Revision() < snap.Revision() {
				mt.compare(old, mt.held[old], relation)
				mt.comparePast(old, relation)
				delete(mt.held, old)
			}
		}
	}
}

// someFacts returns up to maxCount random facts. Some are stored already, and the
// others are drawn from a few of modelValues or from all.
func (mt *modelTest) someFacts(m model, relation term.Indicator, maxCount int) []string {
	stored := slices.Sorted(maps.Keys(m.relations[relation].facts))
	values, known := []int{3, 8, len(modelValues)}[mt.random.IntN(3)], mt.random.IntN(4)
	some := make([]string, mt.random.IntN(maxCount+1))
	for i := range some {
		if len(stored) > 0 && mt.random.IntN(3) < known {
			some[i] = stored[mt.random.IntN(len(stored))]
			continue
		}
		for range relation.Arity {
			some[i] += string(rune(mt.random.IntN(values)))
		}
	}
	return some
}

func (mt *modelTest) expect(got Result, err error, want Result) {
	mt.Helper()
	if err != nil || got != want {
		mt.Fatalf("got %+v, %v; want %+v", got, err, want)
	}
	if mt.model.revision == uint64(len(mt.past)) {
		mt.past = append(mt.past, mt.model.clone())
	}
}

func (mt *modelTest) write(relation term.Indicator) {
	maxCount := []int{1, 3, 3, 80}[mt.random.IntN(4)]
	mt.apply(relation, mt.someFacts(mt.model, relation, maxCount), mt.someFacts(mt.model, relation, maxCount))
}

func (mt *modelTest) apply(relation term.Indicator, deletes, inserts []string) {
	write := Write{Delete: factsOf(relation, deletes)}
	if len(inserts) > 0 {
		write.Insert = slices.Concat(factsOf(relation, inserts[:1]), factsOf(relation, inserts[1:]))
	}
	rehearsed := must(mt.store.Rehearse(mt.Context(), write))
	got, err := mt.store.Apply(mt.Context(), write)
	if rehearsed != got {
		mt.Fatalf("got %+v after a rehearsal that gave %+v", got, rehearsed)
	}
	mt.expect(got, err, mt.model.change(relation, mt.model.edited(relation, deletes, inserts), len(inserts) > 0, len(inserts), nil))
}

func (mt *modelTest) load(relation term.Indicator) {
	rows := mt.someFacts(mt.model, relation, []int{8, 40, 300}[mt.random.IntN(3)])
	mt.loadRows(relation, []Mode{Append, Append, Append, Append, Replace, Delete}[mt.random.IntN(6)], rows)
}

func (mt *modelTest) loadRows(relation term.Indicator, mode Mode, rows []string) {
	load := Load{Relation: relation, Mode: mode}
	load.Rows = generate(len(rows), func(i int) []term.Term { return terms(rows[i]) })
	load.Columns = [][]Column{nil, {{Name: "a", Type: "int"}}, {{Name: "b", Type: "text"}}}[mt.random.IntN(3)]
	ctx := mt.Context()
	if mt.random.IntN(3) > 0 {
		var turn sync.Mutex // a load has several goroutines
		ctx = interruptingContext{ctx, func() {
			turn.Lock()
			defer turn.Unlock()
			mt.writeDuring(relation, rows)
		}}
	} else {
		load.Admit = mt.comparePending(load, rows)
	}
	got, err := mt.store.Load(ctx, load)
	var want Result
	switch load.Mode {
	case Append:
		want = mt.model.change(relation, mt.model.edited(relation, nil, rows), true, len(rows), load.Columns)
	case Replace:
		want = mt.model.change(relation, mt.model.edited(term.Indicator{}, nil, rows), true, len(rows), load.Columns)
	case Delete:
		want = mt.model.change(relation, mt.model.edited(relation, rows, nil), false, 0, nil)
	}
	mt.expect(got, err, want)
}

func (mt *modelTest) drop(relation term.Indicator) {
	if old, exists := mt.model.relations[relation]; exists {
		delete(mt.model.relations, relation)
		mt.model.revision++
		mt.model.schemaVersion++
		got, err := mt.store.Apply(mt.Context(), Write{Drop: []term.Indicator{relation}})
		mt.expect(got, err, Result{Revision: mt.model.revision, Deleted: len(old.facts)})
	}
}

func (mt *modelTest) putProgram() {
	change := ProgramChange{Name: fmt.Sprint("p", mt.random.IntN(3)), Source: fmt.Sprint(mt.random.IntN(2))}
	if m := &mt.model; m.programs[change.Name].Source != change.Source {
		m.revision++
		m.schemaVersion++
		m.programs[change.Name] = Program{change.Name, change.Source, m.revision}
	}
	got, err := mt.store.Apply(mt.Context(), Write{Programs: []ProgramChange{change}})
	mt.expect(got, err, Result{Revision: mt.model.revision})
}

// compare checks the catalog, and one relation through every set of bound columns.
func (mt *modelTest) compare(snap *Snapshot, m model, relation term.Indicator) {
	programs := slices.SortedFunc(maps.Values(m.programs), func(a, b Program) int { return strings.Compare(a.Name, b.Name) })
	if snap.Revision() != m.revision || snap.SchemaVersion() != m.schemaVersion ||
		!slices.Equal(must(snap.Programs()), programs) || len(must(snap.Relations())) != len(m.relations) {
		mt.Fatalf("got the catalog %+v, want %+v", snap.catalog, m)
	}
	for indicator, want := range m.relations {
		r := must(snap.Relation(indicator))
		if r == nil || r.Count() != len(want.facts) || r.Version() != want.version || !slices.Equal(r.Columns(), want.columns) {
			mt.Fatalf("got %+v for %s, want %+v", r, indicator, want)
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
		for _, fact := range mt.someFacts(m, relation, 4) {
			samples = append(samples, encode(fact))
		}
	}
	for subset := range 1 << relation.Arity {
		bound := slices.DeleteFunc([]int{0, 1, 2, 3, 4, 5, 6}, func(col int) bool { return subset>>col&1 == 0 })
		for _, sample := range samples {
			mt.compareLookup(access(snap, relation, bound...), bound, sample, stored)
		}
	}
}

func (mt *modelTest) compareLookup(a *Access, bound []int, sample []value.Word, stored [][]value.Word) {
	var want [][]value.Word
	for _, row := range stored {
		if !slices.ContainsFunc(bound, func(col int) bool { return row[col] != sample[col] }) {
			want = append(want, row)
		}
	}
	rows := must(lookup(a, project(sample, len(sample), bound)))
	if got := slices.SortedFunc(slices.Chunk(rows, len(sample)), slices.Compare); !slices.EqualFunc(got, want, slices.Equal) {
		mt.Fatalf("columns %v of %v: got %v, want %v", bound, sample, got, want)
	}
}
