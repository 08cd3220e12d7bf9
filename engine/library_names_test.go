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

// fullDictionary is a dictionary in which every lookup succeeds, because Find adds missing entries.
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

// publicPredicates returns the built-in and library predicates that programs can call,
// keyed by name/arity. Control constructs are not included.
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

// A library predicate that calls one of its arguments needs a meta_predicate directive.
// Without the directive, the compiler assumes that the predicate cannot reach a table.
func TestLibraryDeclaresTheArgumentsItCalls(t *testing.T) {
	for name, p := range publicPredicates(t) {
		declared := slices.ContainsFunc(p.Meta, func(extra int) bool { return extra != rule.NotCalled })
		calls := slices.ContainsFunc(p.Clauses, func(c *rule.Clause) bool { return c.Body.Reach()&rule.ReachesUnknown != 0 })
		if calls != declared {
			t.Errorf("%s calls an argument: %t; its meta_predicate directive says so: %t", name, calls, declared)
		}
	}
}

var (
	// describedRow matches a table row that starts with code and has a description. It captures the first cell.
	describedRow = regexp.MustCompile("(?m)^\\| (`[^|]*) \\| [^|\\s]")
	codeSpan     = regexp.MustCompile("`([^`]+)`")
)

// documentedPredicates returns the name/arity of each goal, such as `nth0(Index, List, X)`,
// in the first column of the tables under the heading "Predicates" of docs/library.md.
func documentedPredicates(t *testing.T) map[string]bool {
	page, err := os.ReadFile("../docs/library.md")
	if err != nil {
		t.Fatal(err)
	}
	_, section, _ := strings.Cut(string(page), "\n## Predicates\n")
	section, _, _ = strings.Cut(section, "\n## ")
	documented := map[string]bool{}
	for _, row := range describedRow.FindAllStringSubmatch(section, -1) {
		for _, span := range codeSpan.FindAllStringSubmatch(row[1], -1) {
			for clause, err := range syntax.Clauses(span[1] + " .") {
				if err != nil {
					t.Fatalf("docs/library.md has %s, which is not a goal: %v", span[0], err)
				}
				name, args, _ := term.Callable(clause.Term)
				documented[term.Indicator{Name: name, Arity: len(args)}.String()] = true
			}
		}
	}
	return documented
}

func TestLibraryPageNamesEveryPredicate(t *testing.T) {
	public := publicPredicates(t)
	documented := documentedPredicates(t)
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

// Compiled code is shared between queries, so it may refer only to constants that have an
// id in the stored dictionary. An id that is local to one query would be wrong in the others.
func TestSharedCodeIsRefusedAConstantThatTheDictionaryLacks(t *testing.T) {
	read := func(name, text string) *compile.Source {
		source, err := compile.Read(name, text)
		if err != nil {
			t.Fatal(err)
		}
		return source
	}
	full := value.NewPool(&fullDictionary{})
	empty := value.NewPool(value.NoDictionary{})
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
