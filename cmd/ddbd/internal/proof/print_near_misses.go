package proof

import (
	"bytes"
	"fmt"
	"io"
	"strings"

	"github.com/ddbd/ddbd/internal/apitypes"
	"github.com/ddbd/ddbd/internal/reply"
)

// maxShortLines is the length of the longest tree that follows the near misses unasked.
const maxShortLines = 20

// Text says how to write an explanation as text.
type Text struct {
	Palette reply.Palette
	// Width is that of the terminal, or 0 for no limit.
	Width int
	// Full asks for the tree of a false goal however long it is. FullSyntax is what the user
	// types for that, such as "--format full".
	Full       bool
	FullSyntax string
}

// Write writes the near misses of a false goal, if it has any, and then the trees.
func (t Text) Write(out io.Writer, explanation *apitypes.Explanation) error {
	roots := explanation.Explanations
	if len(explanation.NearMisses) == 0 && (explanation.Truth != apitypes.False || t.Full) {
		return Tree(out, roots, t.Palette, t.Width)
	}
	var tree, text bytes.Buffer
	if err := Tree(&tree, roots, t.Palette, t.Width); err != nil {
		return err
	}
	lines := strings.SplitAfter(strings.TrimSuffix(tree.String(), "\n"), "\n")
	if len(explanation.NearMisses) > 0 {
		t.writeNearMisses(&text, roots[0].Goal, explanation.NearMisses)
	}
	switch {
	case t.Full || len(lines) <= maxShortLines:
		text.Write(tree.Bytes())
	case len(explanation.NearMisses) > 0:
		fmt.Fprintf(&text, "The tree of all attempts has %d lines; %s shows it.\n", len(lines), t.FullSyntax)
	case len(lines) <= 2*maxShortLines:
		text.Write(tree.Bytes())
	default:
		text.WriteString(strings.Join(lines[:maxShortLines], ""))
		fmt.Fprintf(&text, "\nNo attempt came close. The tree has %d lines; %s shows them all.\n", len(lines), t.FullSyntax)
	}
	_, err := out.Write(text.Bytes())
	return err
}

func (t Text) writeNearMisses(text *bytes.Buffer, goal string, misses []apitypes.NearMiss) {
	fmt.Fprintf(text, "%s is %s. %s\n\n", reply.Printable(goal), t.Palette.Truth(apitypes.False, "false"), t.Palette.Strong("Nearest misses:"))
	for i, miss := range misses {
		margin := fmt.Sprintf("%d. ", i+1)
		for _, obstacle := range miss.Missing {
			label := "fails   "
			if obstacle.Kind == apitypes.FactNode {
				label = "missing "
			}
			place := ""
			if obstacle.Source != nil {
				place = t.Palette.Faint(reply.Printable(fmt.Sprintf("  rule %s:%d", obstacle.Source.Program, obstacle.Source.Line)))
			}
			fmt.Fprintf(text, "%s%s %s%s\n", margin, t.Palette.Truth(apitypes.False, label), reply.Printable(obstacle.Goal), place)
			margin = "   "
			t.writeGoals(text, "because ", obstacle.Because)
		}
		t.writeGoals(text, "held    ", miss.Held)
		text.WriteByte('\n')
	}
}

// writeGoals writes a labelled list of goals, wrapped between goals.
func (t Text) writeGoals(text *bytes.Buffer, label string, goals []string) {
	const indent = 12
	if len(goals) > 0 {
		layout := page{width: t.Width}
		list := layout.wrap(reply.Printable(strings.Join(goals, ", ")), indent, 0)
		fmt.Fprintf(text, "   %s %s\n", t.Palette.Faint(label), list)
	}
}
