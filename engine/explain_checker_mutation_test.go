package engine_test

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"

	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/internal/apitypes"
)

// A mutation makes a node wrong, to test the checker. It reports false if it does not apply to the node.
// parent is nil for a root.
type mutation func(n, parent *engine.Node) bool

// when calls mutate if applies is true, and returns applies.
func when(applies bool, mutate func()) bool {
	if applies {
		mutate()
	}
	return applies
}

func isRule(n *engine.Node) bool { return n.Kind == apitypes.RuleNode && n.Source != nil }

var mutations = map[string]mutation{
	"another truth": func(n, _ *engine.Node) bool {
		n.Truth = map[engine.Truth]engine.Truth{engine.True: engine.Undefined, engine.Undefined: engine.False, engine.False: engine.True}[n.Truth]
		return true
	},
	"another line":    func(n, _ *engine.Node) bool { return when(n.Source != nil, func() { n.Source.Line += 1000 }) },
	"another program": func(n, _ *engine.Node) bool { return when(n.Source != nil, func() { n.Source.Program += "x" }) },
	"another rule":    func(n, _ *engine.Node) bool { return when(isRule(n), func() { n.Rule += ", true" }) },
	"another binding": func(n, _ *engine.Node) bool {
		return when(isRule(n) && n.Bindings["A"] != "", func() { n.Bindings["A"] = "nothing" })
	},
	"the other branch": func(n, _ *engine.Node) bool {
		return when(n.Branch != "", func() { n.Branch = map[string]string{"then": "else", "else": "then"}[n.Branch] })
	},
	"a goal too many": func(n, _ *engine.Node) bool {
		return when(isRule(n) && len(n.Children) > 0 && !strings.Contains(n.Rule, ";"), func() { n.Children = append(n.Children, n.Children[0]) })
	},
	"a goal left out": func(n, _ *engine.Node) bool {
		return when(isRule(n) && len(n.Children) > 0 && !strings.Contains(n.Rule, ";"), func() { n.Children = n.Children[1:] })
	},
	"a rule passed off as a fact": func(n, _ *engine.Node) bool {
		return when(isRule(n) && n.Truth == engine.True, func() { *n = leafFor(n, apitypes.FactNode, "stored") })
	},
	"a negation without its reason": func(n, _ *engine.Node) bool {
		return when(n.Kind == apitypes.NegationNode && len(n.Children) > 0 && n.Children[0].Source != nil, func() { n.Children = n.Children[:0] })
	},
	"clauses left out": func(n, _ *engine.Node) bool {
		return when(n.Kind == apitypes.FailedNode && len(n.Children) > 0 && n.Children[0].Kind == apitypes.FailedNode && n.Children[0].Source != nil, func() {
			first := *n.Children[0].Source
			n.Children = slices.DeleteFunc(n.Children, func(a engine.Node) bool { return a.Source != nil && *a.Source == first })
		})
	},
	"an attempt that nothing stops": func(n, _ *engine.Node) bool {
		return when(n.Kind == apitypes.FailedNode && n.Source != nil, func() { n.Children = n.Children[:len(n.Children)-1] })
	},
	"a loop to nowhere": func(n, parent *engine.Node) bool {
		return when(parent != nil && isRule(n), func() { *n = leafFor(n, apitypes.CycleNode, "a loop") })
	},
	"a loop taken for a reason": func(n, parent *engine.Node) bool {
		return when(n.Kind == apitypes.CycleNode && n.Truth == engine.Undefined && parent.Kind == apitypes.NegationNode, func() {
			*n = leafFor(n, apitypes.ElidedNode, "explained above")
		})
	},
	"a cut for no reason": func(n, _ *engine.Node) bool {
		return when(isRule(n), func() { *n = leafFor(n, apitypes.ElidedNode, "it could not be found again") })
	},
	"a generated name": func(n, _ *engine.Node) bool { return when(n.Note == "", func() { n.Note = "by '$goal'/2" }) },
	"an invented residual rule": func(n, _ *engine.Node) bool {
		return when(len(n.Residual) > 0, func() { n.Residual[0] += ", 1 < 2" })
	},
}

// leafFor returns a node without children that has the goal and the truth of n.
func leafFor(n *engine.Node, kind, note string) engine.Node {
	return engine.Node{Goal: n.Goal, Truth: n.Truth, Kind: kind, Note: note, Children: []engine.Node{}}
}

// mutated returns a copy of a trial in which the last node of the first tree that the mutation
// applies to is mutated. It reports false if there is no such node.
func (tr trial) mutated(t *testing.T, mutate mutation) (_ trial, ok bool) {
	text, _ := json.Marshal(tr.explanation)
	tr.explanation = new(engine.Explanation)
	if err := json.Unmarshal(text, tr.explanation); err != nil {
		t.Fatal(err)
	}
	var try func(n, parent *engine.Node) bool
	try = func(n, parent *engine.Node) bool {
		for i := range slices.Backward(n.Children) {
			if try(&n.Children[i], n) {
				return true
			}
		}
		return mutate(n, parent)
	}
	return tr, try(&tr.explanation.Explanations[0], nil)
}

func TestCheckerRejectsMutatedExplanations(t *testing.T) {
	t.Parallel()
	rejected, accepted := map[string]int{}, map[string]int{}
	count := func(name string, tr trial) {
		if tr.validate() != nil {
			rejected[name]++
			return
		}
		accepted[name]++
		if accepted[name] == 1 {
			t.Errorf("a tree with %s was accepted:\n%s", name, strings.Join(outline(tr.explanation), "\n"))
		}
	}
	for seed := range uint64(16) {
		found := randomHistory(seed, 8).explainAll(t, configurations[2], configurations[0], func(tr trial) *flaw {
			if nodes, _ := sizeOf(tr.explanation.Explanations[0]); nodes > 40 {
				return nil
			}
			for name, mutate := range mutations {
				if mutated, ok := tr.mutated(t, mutate); ok {
					count(name, mutated)
				}
			}
			fewer := *tr.explanation
			fewer.Explanations = fewer.Explanations[1:]
			count("an answer left out", trial{tr.model, tr.question, tr.want, &fewer})
			return tr.validate()
		})
		if found != nil {
			t.Fatal(*found)
		}
	}
	for name := range mutations {
		if rejected[name] == 0 {
			t.Errorf("no tree had %s", name)
		}
	}
}
