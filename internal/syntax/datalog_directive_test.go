package syntax

import "testing"

func TestAsDatalog(t *testing.T) {
	for _, source := range []string{":- datalog.", "\ufeff:-datalog.\np(", "% Rules.\n/* More. */ :- datalog . p."} {
		if got := AsDatalog(source); got != source {
			t.Errorf("%q became %q", source, got)
		}
	}
	for _, source := range []string{"", "p.", "p(", "% :- datalog.\np.", "p. :- datalog.", ":- datalog(1).", "datalog."} {
		for _, mark := range []string{"", "\ufeff"} {
			if got := AsDatalog(mark + source); got != ":- datalog. "+source {
				t.Errorf("%q became %q", mark+source, got)
			}
		}
	}
}
