package engine_test

import (
	"maps"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/ddbd/ddbd/engine/internal/builtin"
	"github.com/ddbd/ddbd/engine/internal/compile"
	"github.com/ddbd/ddbd/engine/internal/library"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
)

// fullDictionary has every entry that it is asked for.
type fullDictionary struct{ entries []string }

func (d *fullDictionary) Find(entry []byte) (uint64, bool, error) {
	if !slices.Contains(d.entries, string(entry)) {
		d.entries = append(d.entries, string(entry))
	}
	return uint64(value.FirstID + slices.Index(d.entries, string(entry))), true, nil
}

func (d *fullDictionary) Entry(id uint64) ([]byte, error) {
	return []byte(d.entries[id-value.FirstID]), nil
}

// publicPredicates returns what programs can call, apart from the control constructs.
func publicPredicates(t *testing.T) map[string]*rule.Predicate {
	source, err := compile.Read("", library.Source())
	if err != nil {
		t.Fatal(err)
	}
	names := slices.Collect(maps.Keys(builtin.All()))
	unit, err := compile.Library(value.NewPool(&fullDictionary{}), source, names)
	if err != nil {
		t.Fatal(err)
	}
	for clause, err := range syntax.Clauses(library.Source()) {
		if err != nil {
			t.Fatal(err)
		}
		head := clause.Term
		if parts, ok := term.Match(head, ":-", 2); ok {
			head = parts[0]
		}
		name, args, _ := term.Callable(head)
		names = append(names, term.Indicator{Name: name, Arity: len(args)})
	}
	public := map[string]*rule.Predicate{}
	for _, name := range names {
		if p := unit.Find(name); p != nil && name.Name[0] != '$' {
			public[name.String()] = p
		}
	}
	return public
}

// The compiler takes a call without the declaration to reach no table.
func TestLibraryDeclaresTheArgumentsItCalls(t *testing.T) {
	for name, p := range publicPredicates(t) {
		called := slices.ContainsFunc(p.Meta, func(extra int) bool { return extra != rule.NotCalled })
		calls := slices.ContainsFunc(p.Clauses, func(c *rule.Clause) bool { return c.Body.Reach()&rule.ReachesUnknown != 0 })
		if calls != called {
			t.Errorf("%s calls an argument: %t; its meta_predicate directive says so: %t", name, calls, called)
		}
	}
}

// documentedPredicates reads names such as `nth0/3,4` from the rows of the first table.
func documentedPredicates(t *testing.T) map[string]bool {
	page, err := os.ReadFile("../docs/library.md")
	if err != nil {
		t.Fatal(err)
	}
	_, section, _ := strings.Cut(string(page), "## Predicates\n")
	section, _, _ = strings.Cut(section, "\n## ")
	documented := map[string]bool{}
	for _, cell := range regexp.MustCompile(`(?m)^\|[^|]*\|([^|]*)\|`).FindAllStringSubmatch(section, -1) {
		for _, entry := range regexp.MustCompile("`([^` ]+)/([0-9,]+)`").FindAllStringSubmatch(cell[1], -1) {
			for arity := range strings.SplitSeq(entry[2], ",") {
				documented[entry[1]+"/"+arity] = true
			}
		}
	}
	return documented
}

func TestLibraryPageNamesEveryPredicate(t *testing.T) {
	public, documented := publicPredicates(t), documentedPredicates(t)
	for name := range public {
		if !documented[name] {
			t.Errorf("docs/library.md lacks %s", name)
		}
	}
	for name := range documented {
		if public[name] == nil {
			t.Errorf("docs/library.md has %s, which does not exist", name)
		}
	}
}

func TestSharedCodeIsRefusedAConstantThatTheDictionaryLacks(t *testing.T) {
	read := func(name, text string) *compile.Source {
		source, err := compile.Read(name, text)
		if err != nil {
			t.Fatal(err)
		}
		return source
	}
	full, empty := value.NewPool(&fullDictionary{}), value.NewPool(value.NoDictionary{})
	unit, err := compile.Library(full, read("", ""), nil)
	if err != nil {
		t.Fatal(err)
	}
	for _, text := range []string{"p(a).", "p(X) :- X = f(_).", "p(X) :- X = 1.0e300."} {
		if _, err := compile.Library(empty, read("", text), nil); codeOf(err) != "internal" {
			t.Errorf("as the library, %s gave %v", text, err)
		}
		if _, err := unit.Link(empty, []*compile.Source{read("main", text)}, nil); codeOf(err) != "internal" {
			t.Errorf("as a program, %s gave %v", text, err)
		}
		if _, err := unit.Link(full, []*compile.Source{read("main", text)}, nil); err != nil {
			t.Errorf("with its constants, %s gave %v", text, err)
		}
	}
}
