package client

import (
	"strings"
	"testing"

	"github.com/ddbd/ddbd/config"
	"github.com/ddbd/ddbd/engine"
)

var awkwardNames = []string{
	"/", "//", ".", "..", "a/b", "a/", "/a", "a/../b", "a/1", "%", "%2F", "%2e", "?", "#", " ", "+", ";", `\`, "{name}", "*", "é/日",
}

func TestEveryRelationNameCanBeUsed(t *testing.T) {
	_, c := engineAndClient(t, config.Default())
	for _, name := range append([]string{"\x00", "a\nb"}, awkwardNames...) {
		t.Run(name, func(t *testing.T) {
			must(c.Write(t.Context(), engine.Transaction{Insert: map[string][][]any{name: {{1, 2, 3}}}}))
			_, err := c.Load(t.Context(), name, strings.NewReader("4,5,6\n"), engine.LoadOptions{Mode: "replace"})
			if err != nil {
				t.Fatal(err)
			}
			var out strings.Builder
			wantEqual(t, c.Export(t.Context(), &out, name, 3, "jsonl"), nil)
			wantEqual(t, out.String(), "[4,5,6]\n")
			wantEqual(t, must(c.DropRelation(t.Context(), name, 3)).Deleted, 1)
		})
	}
}

func TestEveryProgramNameCanBeUsed(t *testing.T) {
	_, c := engineAndClient(t, config.Default())
	for _, name := range awkwardNames {
		t.Run(name, func(t *testing.T) {
			stored, err := c.PutProgram(t.Context(), name, "p.")
			if err != nil {
				t.Fatal(err)
			}
			wantEqual(t, must(c.Programs(t.Context())), []engine.Program{{Name: name, Source: "p.", Revision: stored.Revision}})
			must(c.DeleteProgram(t.Context(), name))
		})
	}
}

func TestTheEmptyNameIsRefused(t *testing.T) {
	_, c := engineAndClient(t, config.Default())
	_, err := c.Write(t.Context(), engine.Transaction{Insert: map[string][][]any{"": {{1}}}})
	wantCode(t, err, "bad_request")
	_, err = c.Load(t.Context(), "", strings.NewReader("1\n"), engine.LoadOptions{})
	wantCode(t, err, "not_found")
	_, err = c.PutProgram(t.Context(), "", "p.")
	wantCode(t, err, "not_found")
}
