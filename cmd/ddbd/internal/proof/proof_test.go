package proof

import (
	"encoding/json"
	"fmt"
	"os/exec"
	"regexp"
	"strings"
	"testing"

	"github.com/ddbd/ddbd/internal/apitypes"
	"github.com/ddbd/ddbd/internal/reply"
)

func stored(goal string) apitypes.Node {
	return apitypes.Node{Goal: goal, Truth: apitypes.True, Kind: apitypes.FactNode, Note: "stored"}
}

func derived(goal string, truth apitypes.Truth, children ...apitypes.Node) apitypes.Node {
	return apitypes.Node{Goal: goal, Truth: truth, Kind: apitypes.RuleNode, Source: &apitypes.Source{Program: "r", Line: 3}, Rule: "h :- b", Children: children}
}

func drawTree(t *testing.T, palette reply.Palette, roots ...apitypes.Node) string {
	t.Helper()
	var out strings.Builder
	if err := Tree(&out, roots, palette, 80); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

// sample returns a tree with a repeated subtree, a different subtree for the same goal, and a loop.
func sample() apitypes.Node {
	root := derived("p", apitypes.Undefined,
		derived("q", apitypes.True, stored("e(1)")), derived("q", apitypes.True, stored("e(1)")), derived("q", apitypes.True, stored("e(2)")),
		apitypes.Node{Goal: "tnot(p)", Truth: apitypes.Undefined, Kind: apitypes.NegationNode, Children: []apitypes.Node{
			{Goal: "p", Truth: apitypes.Undefined, Kind: apitypes.CycleNode},
		}})
	root.Residual = []string{"p :- tnot(p)"}
	return root
}

func TestRepeatsAndLoops(t *testing.T) {
	const want = `[1] p  undefined, rule r:3
├─ [2] q  true, rule r:3
│  └─ e(1)  true, stored fact
├─ q  true, see [2]
├─ q  true, rule r:3
│  └─ e(2)  true, stored fact
└─ tnot(p)  undefined
   └─ p  undefined, a loop through negation, back to [1]

Residual rules, which nothing decides:
  p :- tnot(p)

Rules:
  r:3  h :- b
`
	if got := drawTree(t, false, sample()); got != want {
		t.Errorf("got\n%s", got)
	}
	coloured := drawTree(t, true, sample())
	if coloured == want || regexp.MustCompile("\x1b\\[[0-9;]*m").ReplaceAllString(coloured, "") != want {
		t.Errorf("got %q", coloured)
	}
}

func TestALongChainStaysNearTheMargin(t *testing.T) {
	const length = 4000
	chain := stored("e(0)")
	for i := 1; i <= length; i++ {
		chain = derived(fmt.Sprintf("p(%d)", i), apitypes.True, chain, stored(fmt.Sprintf("e(%d)", i)))
	}
	text := drawTree(t, false, chain)
	for line := range strings.Lines(text) {
		if reply.DisplayWidth(line) > 80 {
			t.Fatalf("too wide: %s", line)
		}
	}
	if facts := strings.Count(text, "stored fact"); facts != length+1 {
		t.Errorf("%d facts are shown", facts)
	}
	references := regexp.MustCompile(`(p\(\d+\))  true, continued at (\[\d+\])`).FindAllStringSubmatch(text, -1)
	for _, reference := range references {
		if !strings.Contains(text, "\n\n"+reference[2]+" "+reference[1]+" ") {
			t.Errorf("%s leads nowhere", reference[0])
		}
	}
	if len(references) == 0 {
		t.Error("no part refers to the next")
	}
}

func TestAFailedRuleNamesItsFailingGoal(t *testing.T) {
	long := "big([" + strings.Repeat("1,", 100) + "2])"
	attempt := derived("p :- e(1), "+long, apitypes.False, stored("e(1)"), apitypes.Node{Goal: long, Truth: apitypes.False, Kind: apitypes.FailedNode})
	attempt.Kind = apitypes.FailedNode
	const want = `p  false
└─ rule r:3 stops at big([1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,…1,1,1,1,1,1,1,1,2])
   ├─ e(1)  true, stored fact
   └─ big([1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1…,1,1,1,1,1,1,1,1,1,2])  false
`
	if got := drawTree(t, false, apitypes.Node{Goal: "p", Truth: apitypes.False, Children: []apitypes.Node{attempt}}); !strings.HasPrefix(got, want) {
		t.Errorf("got\n%s", got)
	}
}

func TestALongRuleIsWrapped(t *testing.T) {
	root := derived("p", apitypes.True)
	root.Rule = "p :- " + strings.Repeat("a_goal(X,Y), ", 6) + "last"
	const want = "  r:3  p :- a_goal(X,Y), a_goal(X,Y), a_goal(X,Y), a_goal(X,Y), a_goal(X,Y), \n           a_goal(X,Y), last\n"
	if got := drawTree(t, false, root); !strings.HasSuffix(got, want) {
		t.Errorf("got\n%s", got)
	}
}

func TestControlCharactersInDataAreEscaped(t *testing.T) {
	const bad = "\x1b[2J\r\u009b"
	root := apitypes.Node{Goal: bad, Truth: bad, Source: &apitypes.Source{Program: bad}, Rule: bad, Branch: bad, Note: bad, Residual: []string{bad}}
	if got := drawTree(t, false, root); strings.ContainsAny(got, "\x1b\r\u009b") {
		t.Errorf("got %q", got)
	}
}

func TestGraphvizReadsTheGraph(t *testing.T) {
	if _, err := exec.LookPath("dot"); err != nil {
		t.Skip("Graphviz is not installed")
	}
	const odd = `'a"\N\\ &lt; {|}'`
	var source strings.Builder
	if err := Dot(&source, []apitypes.Node{sample(), stored(odd), stored(strings.Repeat("long,", 10_000))}); err != nil {
		t.Fatal(err)
	}
	dot := exec.Command("dot", "-Tjson")
	dot.Stdin = strings.NewReader(source.String())
	output, err := dot.CombinedOutput()
	var layout struct {
		Objects []struct {
			Drawn []struct{ Text string } `json:"_ldraw_"`
		}
		Edges []struct{ Tail, Head int }
	}
	if err != nil || json.Unmarshal(output, &layout) != nil {
		t.Fatalf("%v: %.500s", err, output)
	}
	firstLine := func(object int) string {
		for _, stroke := range layout.Objects[object].Drawn {
			if stroke.Text != "" {
				return stroke.Text
			}
		}
		return ""
	}
	edges := map[string]int{}
	for _, edge := range layout.Edges {
		edges[firstLine(edge.Tail)+" > "+firstLine(edge.Head)]++
	}
	const want = "map[p > Residual rules::1 p > q:3 p > tnot(p):1 q > e(1):1 q > e(2):1 tnot(p) > p:1]"
	if got := fmt.Sprint(edges); got != want || len(layout.Objects) != 9 || firstLine(7) != odd {
		t.Errorf("got %s among %d nodes, from\n%.2000s", got, len(layout.Objects), &source)
	}
}
