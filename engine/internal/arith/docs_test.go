package arith

import (
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/term"
)

var (
	// describedRow matches a table row that starts with code and has a description. It captures the first cell.
	describedRow = regexp.MustCompile("(?m)^\\| (`[^|]*) \\| [^|\\s]")
	codeSpan     = regexp.MustCompile("`([^`]+)`")
)

// documentedFunctions returns the name and arity of each expression, such as `X mod Y`, in the
// first column of the tables under the heading "Arithmetic functions" of docs/library.md.
func documentedFunctions(t *testing.T) map[term.Indicator]bool {
	page, err := os.ReadFile("../../../docs/library.md")
	if err != nil {
		t.Fatal(err)
	}
	_, section, _ := strings.Cut(string(page), "\n## Arithmetic functions\n")
	section, _, _ = strings.Cut(section, "\n## ")
	documented := map[term.Indicator]bool{}
	for _, row := range describedRow.FindAllStringSubmatch(section, -1) {
		for _, span := range codeSpan.FindAllStringSubmatch(row[1], -1) {
			for clause, err := range syntax.Clauses(span[1] + " .") {
				if err != nil {
					t.Fatalf("docs/library.md has %s, which is not an expression: %v", span[0], err)
				}
				name, args, _ := term.Callable(clause.Term)
				documented[term.Indicator{Name: name, Arity: len(args)}] = true
			}
		}
	}
	return documented
}

func TestLibraryPageNamesEveryFunction(t *testing.T) {
	documented := documentedFunctions(t)
	for function := range byIndicator {
		if !documented[function] {
			t.Errorf("docs/library.md lacks the function %s", function)
		}
	}
	for function := range documented {
		if _, exists := byIndicator[function]; !exists {
			t.Errorf("docs/library.md has the function %s, which does not exist", function)
		}
	}
}
