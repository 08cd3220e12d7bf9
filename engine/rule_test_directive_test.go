package engine_test

import (
	"testing"

	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/engine/internal/compile"
)

func TestRuleTestsAddNothingToADatabase(t *testing.T) {
	const tests = ":- test(one, absent(Once, secret), [misspelt]).\n:- test(two, staff{name: N}, [answers(N, [ana])]).\n"
	db, err := engine.Open("", engine.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer db.Close()
	for _, text := range []string{tests, ":- datalog.\n" + tests} {
		stored, err := db.PutProgram(t.Context(), "tests", text)
		if err != nil || len(stored.Warnings) > 0 {
			t.Fatalf("error %v, warnings %q", err, stored.Warnings)
		}
		if predicates, err := db.Predicates(t.Context()); err != nil || len(predicates) > 0 {
			t.Errorf("error %v, predicates %v", err, predicates)
		}
		if source, _ := compile.Read("tests", text); len(source.Constants()) > 0 {
			t.Errorf("constants %v", source.Constants())
		}
	}
}
