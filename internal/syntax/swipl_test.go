package syntax

import (
	"os"
	"os/exec"
	"strings"
	"testing"
)

// readWithSWI returns each text as SWI-Prolog understands it, without operators.
func readWithSWI(t *testing.T, texts []string) []string {
	t.Helper()
	if _, err := exec.LookPath("swipl"); err != nil {
		t.Skip("swipl is not installed, so there is nothing to compare with")
	}
	swipl := exec.CommandContext(t.Context(), "swipl", "-f", "none", "testdata/canonical.pl")
	swipl.Stdin = strings.NewReader(strings.Join(texts, "\n") + "\n")
	swipl.Stderr = t.Output()
	out, err := swipl.Output()
	answers := splitLines(out)
	if err != nil || len(answers) != len(texts) {
		t.Fatalf("swipl answered %d of %d texts: %v", len(answers), len(texts), err)
	}
	return answers
}

func splitLines(text []byte) []string {
	return strings.FieldsFunc(string(text), func(r rune) bool { return r == '\n' || r == '\r' })
}

func TestAgreesWithSWIProlog(t *testing.T) {
	cases, err := os.ReadFile("testdata/agreed.txt")
	if err != nil {
		t.Fatal(err)
	}
	var texts, ours []string
	for _, text := range splitLines(cases) {
		clause, err := ReadTerm(text)
		if err != nil {
			texts = append(texts, text)
			ours = append(ours, "<rejected>")
			continue
		}
		texts = append(texts, text, Quoted(clause.Term))
		ours = append(ours, structure(clause.Term), structure(clause.Term))
	}
	for i, answer := range readWithSWI(t, texts) {
		if theirs := structure(mustRead(t, answer).Term); theirs != ours[i] {
			t.Errorf("%s\n  reads as %s\n  SWI-Prolog: %s", texts[i], ours[i], theirs)
		}
	}
}
