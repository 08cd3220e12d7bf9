package engine_test

import (
	"strings"
	"testing"

	"github.com/ddbd/ddbd/engine"
)

func TestOversizedInputIsRefused(t *testing.T) {
	db := openWithProgram(t, engine.Options{}, "")
	codes, digits := "p(`"+strings.Repeat("a", 17<<20)+"`)", "p("+strings.Repeat("7", 1<<20+1)+")"
	for text, want := range map[string]string{codes: "the term exceeds the size", digits: "more than 1048576 digits"} {
		_, asQuery := db.Query(t.Context(), engine.Query{Goal: text})
		_, asProgram := db.PutProgram(t.Context(), "large", text+".")
		_, asFacts := db.InsertFacts(t.Context(), text+".")
		for _, err := range []error{asQuery, asProgram, asFacts} {
			if codeOf(err) != "too_large" || !strings.Contains(err.Error(), want) {
				t.Errorf("%.10s gave %.200v, want too_large with %q", text, err, want)
			}
		}
	}
	if _, err := db.InsertFacts(t.Context(), numbered(10_001, "p#.", " ")); codeOf(err) != "too_large" {
		t.Errorf("too many relations gave %v", err)
	}
	if _, err := db.PutProgram(t.Context(), "large", strings.Repeat("a.\n", 1<<20)); codeOf(err) != "too_large" {
		t.Errorf("too many clauses gave %v", err)
	}
	if predicates, err := db.Predicates(t.Context()); err != nil || len(predicates) > 0 {
		t.Errorf("%d predicates were stored, and the error is %v", len(predicates), err)
	}
}

// The texts end in a syntax error, which only a reader that ignores its limits reaches.
func TestReadingKeepsToTheLimits(t *testing.T) {
	db := openWithProgram(t, engine.Options{QueryMemory: 4 << 20}, "")
	text := "p([" + numbered(200_000, "#", ", ") + "))."
	if _, err := db.Query(t.Context(), engine.Query{Goal: text}); codeOf(err) != "resource_error" {
		t.Errorf("the query gave %v", err)
	}
	_, asQuery := db.Query(expiringAfter(t, 5), engine.Query{Goal: text})
	_, asProgram := db.PutProgram(expiringAfter(t, 5), "long", text)
	_, asFacts := db.InsertFacts(expiringAfter(t, 5), text)
	for _, err := range []error{asQuery, asProgram, asFacts} {
		if codeOf(err) != "timeout" {
			t.Errorf("got %v, want a timeout", err)
		}
	}
}

func TestCompilingAProgramHonoursItsContext(t *testing.T) {
	db := openWithProgram(t, engine.Options{}, "")
	// Parsing the program checks the context only a few times. Its nesting makes compilation check
	// many more times.
	program := "p :- " + strings.Repeat(`\+ `, 30) + "is_list([" + numbered(20_000, "#", ", ") + "])."
	if _, err := db.PutProgram(expiringAfter(t, 30), "nested", program); codeOf(err) != "timeout" {
		t.Errorf("got %v, want a timeout", err)
	}
}

func TestWarningsStayShort(t *testing.T) {
	db := openWithProgram(t, engine.Options{}, "")
	name := strings.Repeat("a", 100_000)
	result, err := db.PutProgram(t.Context(), "long", name+"("+numbered(1000, "X#", ", ")+") :- b"+name+".")
	if size := len(strings.Join(result.Warnings, "")); err != nil || size == 0 || size > 50_000 {
		t.Errorf("got %d bytes of warnings, and the error %.200v", size, err)
	}
}

func TestARelationThatHidesTheLibraryIsWarnedOf(t *testing.T) {
	db := openWithProgram(t, engine.Options{}, "")
	expect := func(what string, warnings []string, err error, want bool) {
		t.Helper()
		if got := strings.Contains(strings.Join(warnings, "\n"), "hides the library predicate"); err != nil || got != want {
			t.Errorf("%s gave the warnings %q and the error %v", what, warnings, err)
		}
	}
	for _, c := range []struct {
		relation string
		want     bool
	}{{"member", true}, {"member", false}, {"belongs", false}} {
		loaded, err := db.Load(t.Context(), c.relation, strings.NewReader("who,club\nana,chess\n"), engine.LoadOptions{Format: "csv"})
		expect("loading "+c.relation, loaded.Warnings, err, c.want)
	}
	for goal, want := range map[string]bool{"member(_, [1, 2])": true, "member(ana, _)": false, "belongs(_, [1, 2])": false} {
		stored, err := db.PutProgram(t.Context(), "main", "p :- "+goal+".")
		expect("a rule with "+goal, stored.Warnings, err, want)
		expect("the query "+goal, resultOf(t, db, engine.Query{Goal: goal}).Warnings, nil, want)
	}
}
