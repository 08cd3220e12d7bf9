package schema

import (
	"maps"
	"slices"
	"testing"

	"github.com/ddbd/ddbd/engine/internal/builtin"
	"github.com/ddbd/ddbd/engine/internal/facts"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/storage"
)

func TestPrelinkedRulesServeOnlyTheExpectedWrite(t *testing.T) {
	store, err := storage.Open(t.TempDir(), storage.Options{NoSync: true})
	if err != nil {
		t.Fatal(err)
	}
	defer store.Close()
	r, err := Open(t.Context(), store, slices.Collect(maps.Keys(builtin.All())))
	if err != nil {
		t.Fatal(err)
	}
	creation := func(name term.Atom) storage.Write {
		return storage.Write{Insert: []storage.Facts{{Relation: term.Indicator{Name: name, Arity: 1}, Rows: [][]term.Term{{name}}}}}
	}
	for _, c := range []struct{ expected, applied term.Atom }{{"other", "other"}, {"another", "given"}} {
		r.prelink(creation(c.expected))
		prepared := r.latest.Load().prelinked.Load().unit
		if _, err := store.Apply(t.Context(), creation(c.applied)); err != nil {
			t.Fatal(err)
		}
		var rules *Rules
		err := facts.View(store, func(snapshot *storage.Snapshot) (err error) {
			rules, err = r.At(snapshot)
			return err
		})
		if err != nil {
			t.Fatal(err)
		}
		if used := rules.Unit == prepared; used != (c.expected == c.applied) {
			t.Errorf("after a write of %s, the use of the rules for %s is %t", c.applied, c.expected, used)
		}
		if missing := rules.newRelations(creation(c.applied).Insert); missing != nil {
			t.Errorf("the rules lack %v", missing)
		}
	}
}
