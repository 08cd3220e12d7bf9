package proof

import (
	"bufio"
	"fmt"
	"io"
	"strings"

	"github.com/ddbd/ddbd/internal/apitypes"
	"github.com/ddbd/ddbd/internal/reply"
)

// A box has lines of about boxWidth characters. Its size is bounded, since Graphviz refuses a very long label.
const (
	boxWidth    = 48
	longestText = 600
	mostLines   = 40
)

var (
	fills = map[apitypes.Truth]string{apitypes.True: "#d8f0d8", apitypes.Undefined: "#fff0c0", apitypes.False: "#f8d8d8"}
	// Graphviz reads entities even in a quoted label.
	dotEscapes = strings.NewReplacer(`\`, `\\`, `"`, `\"`, "&", "&amp;")
)

type graph struct {
	w     *bufio.Writer
	names map[*step]int
}

// Dot writes the trees as one graph, in which a repeated subtree is shared and a loop is an edge back.
func Dot(out io.Writer, roots []apitypes.Node) error {
	g := graph{bufio.NewWriter(out), map[*step]int{}}
	g.w.WriteString("digraph explanation {\n  ordering=out\n" +
		"  node [shape=box, style=\"rounded,filled\", fontname=Helvetica, fontsize=11]\n  edge [fontname=Helvetica, fontsize=10]\n")
	for _, root := range outline(roots) {
		name := g.add(root, ", penwidth=2")
		if len(root.Residual) > 0 {
			lines := append([]string{"Residual rules:"}, root.Residual...)
			fmt.Fprintf(g.w, "  r%d [shape=note, style=solid, label=%s]\n  n%[1]d -> r%[1]d [style=dotted, arrowhead=none]\n", name, label(lines, `\l`))
		}
	}
	g.w.WriteString("}\n")
	return g.w.Flush()
}

func (g graph) add(s *step, attributes string) int {
	name := len(g.names) + 1
	g.names[s] = name
	if s.Kind == apitypes.ElidedNode {
		attributes += `, style="rounded,filled,dashed"`
	}
	if s.Rule != "" {
		attributes += ", tooltip=" + label([]string{s.Rule}, " ")
	}
	said := strings.Join(append([]string{string(s.Truth)}, details(s.Node)...), ", ")
	lines := []string{s.Goal, said}
	if last := stopper(s.Node); last != nil {
		lines = []string{"rule " + place(s.Node) + " stops at", last.Goal}
	}
	fmt.Fprintf(g.w, "  n%d [label=%s, fillcolor=%q%s]\n", name, label(lines, `\n`), fills[s.Truth], attributes)
	for _, child := range s.children {
		switch {
		case child.same == nil:
			fmt.Fprintf(g.w, "  n%d -> n%d\n", name, g.add(child, ""))
		case child.Kind == apitypes.CycleNode:
			fmt.Fprintf(g.w, "  n%d -> n%d [style=dashed, color=\"#b05000\", fontcolor=\"#b05000\", label=%s]\n",
				name, g.names[child.same], label(details(child.Node), `\n`))
		default:
			fmt.Fprintf(g.w, "  n%d -> n%d\n", name, g.names[child.same])
		}
	}
	return name
}

// label returns a quoted string that has end after each line.
func label(texts []string, end string) string {
	var lines []string
	for _, text := range texts {
		lines = append(lines, wrap(reply.Printable(text))...)
	}
	if len(lines) > mostLines {
		lines = append(lines[:mostLines], "...")
	}
	return `"` + strings.ReplaceAll(dotEscapes.Replace(strings.Join(lines, "\n")+"\n"), "\n", end) + `"`
}

// wrap breaks a line after a comma or a space once it is long enough, and anywhere once it is far too long.
func wrap(text string) []string {
	characters := []rune(text)
	if len(characters) > longestText {
		characters = append(characters[:longestText], []rune("...")...)
	}
	var lines []string
	start := 0
	for i, r := range characters {
		width, last := i+1-start, i == len(characters)-1
		if last || width >= 2*boxWidth || width >= boxWidth && (r == ' ' || r == ',' && characters[i+1] != ' ') {
			lines, start = append(lines, string(characters[start:i+1])), i+1
		}
	}
	return lines
}
