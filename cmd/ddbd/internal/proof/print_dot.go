package proof

import (
	"bufio"
	"fmt"
	"io"
	"strings"

	"github.com/ddbd/ddbd/internal/apitypes"
	"github.com/ddbd/ddbd/internal/reply"
)

// The label of a box is wrapped at about boxWidth characters. Its length and its number of lines
// are limited, because Graphviz refuses very long labels.
const (
	boxWidth      = 48
	maxTextLength = 600
	maxLines      = 40
)

var (
	fillColours = map[apitypes.Truth]string{apitypes.True: "#d8f0d8", apitypes.Undefined: "#fff0c0", apitypes.False: "#f8d8d8"}
	// "&" is escaped too, because Graphviz expands HTML entities even in a quoted label.
	dotEscapes = strings.NewReplacer(`\`, `\\`, `"`, `\"`, "&", "&amp;")
)

// A graph writes an explanation in Graphviz's DOT language. Each step, which is a node of the
// explanation, becomes a box. A step that only refers to another step becomes an edge to that box.
type graph struct {
	w   *bufio.Writer
	ids map[*step]int // the step with id 1 is the node n1
}

// Dot writes the explanation trees as one graph, in which a repeated subtree appears once and a
// loop is an edge back to an ancestor.
func Dot(out io.Writer, roots []apitypes.Node) error {
	g := graph{bufio.NewWriter(out), map[*step]int{}}
	g.w.WriteString("digraph explanation {\n  ordering=out\n" +
		"  node [shape=box, style=\"rounded,filled\", fontname=Helvetica, fontsize=11]\n  edge [fontname=Helvetica, fontsize=10]\n")
	for _, root := range buildSteps(roots) {
		id := g.add(root, ", penwidth=2")
		if len(root.Residual) > 0 {
			lines := append([]string{"Residual rules:"}, root.Residual...)
			fmt.Fprintf(g.w, "  r%d [shape=note, style=solid, label=%s]\n  n%[1]d -> r%[1]d [style=dotted, arrowhead=none]\n", id, label(lines, `\l`))
		}
	}
	g.w.WriteString("}\n")
	return g.w.Flush()
}

// add writes a step and its descendants, and returns the id of the step. attributes is appended
// to the DOT attributes of its node.
func (g graph) add(current *step, attributes string) int {
	id := len(g.ids) + 1
	g.ids[current] = id
	if current.Kind == apitypes.ElidedNode {
		attributes += `, style="rounded,filled,dashed"`
	}
	if current.Rule != "" {
		attributes += ", tooltip=" + label([]string{current.Rule}, " ")
	}
	caption := strings.Join(append([]string{string(current.Truth)}, details(current.Node)...), ", ")
	lines := []string{shownGoal(current.Node), caption}
	if last := failingGoal(current.Node); last != nil {
		lines = []string{"rule " + location(current.Node) + " stops at", shownGoal(last)}
	}
	fmt.Fprintf(g.w, "  n%d [label=%s, fillcolor=%q%s]\n", id, label(lines, `\n`), fillColours[current.Truth], attributes)
	for _, child := range current.children {
		switch {
		case child.target == nil:
			fmt.Fprintf(g.w, "  n%d -> n%d\n", id, g.add(child, ""))
		case child.Kind == apitypes.CycleNode:
			fmt.Fprintf(g.w, "  n%d -> n%d [style=dashed, color=\"#b05000\", fontcolor=\"#b05000\", label=%s]\n",
				id, g.ids[child.target], label(details(child.Node), `\n`))
		default:
			fmt.Fprintf(g.w, "  n%d -> n%d\n", id, g.ids[child.target])
		}
	}
	return id
}

// label wraps the texts and returns them as one quoted DOT string, with lineEnd after each line.
func label(texts []string, lineEnd string) string {
	var lines []string
	for _, text := range texts {
		lines = append(lines, wrap(reply.Printable(text))...)
	}
	if len(lines) > maxLines {
		lines = append(lines[:maxLines], "...")
	}
	escaped := dotEscapes.Replace(strings.Join(lines, "\n") + "\n")
	return `"` + strings.ReplaceAll(escaped, "\n", lineEnd) + `"`
}

// wrap splits text into lines. A line ends at the first space or comma after boxWidth characters,
// or at twice that width if there is none.
func wrap(text string) []string {
	characters := []rune(text)
	if len(characters) > maxTextLength {
		characters = append(characters[:maxTextLength], []rune("...")...)
	}
	var lines []string
	start := 0
	for i, r := range characters {
		width := i + 1 - start
		isLast := i == len(characters)-1
		isBreak := isLast || r == ' ' || r == ',' && characters[i+1] != ' '
		if isLast || width >= 2*boxWidth || isBreak && width >= boxWidth {
			lines = append(lines, string(characters[start:i+1]))
			start = i + 1
		}
	}
	return lines
}
