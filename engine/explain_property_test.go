package engine_test

import (
	"cmp"
	"context"
	"fmt"
	"reflect"
	"regexp"
	"strings"
	"testing"

	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/internal/apitypes"
)

func explain(t *testing.T, db *engine.DB, query engine.Query, options engine.ExplainOptions) (*engine.Explanation, error) {
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	defer cancel()
	return db.Explain(ctx, query, options)
}

// explanationOf explains a query, and fails the test on an error.
func explanationOf(t *testing.T, db *engine.DB, query engine.Query, options engine.ExplainOptions) *engine.Explanation {
	t.Helper()
	e, err := explain(t, db, query, options)
	if err != nil {
		t.Fatalf("%.200s: %.400v", query.Goal, err)
	}
	return e
}

// eachNode visits a tree in preorder. depth is the depth that the first node is given.
func eachNode(node *engine.Node, depth int, visit func(node *engine.Node, depth int)) {
	visit(node, depth)
	for i := range node.Children {
		eachNode(&node.Children[i], depth+1, visit)
	}
}

func sizeOf(root engine.Node) (nodes, depth int) {
	eachNode(&root, 1, func(_ *engine.Node, level int) {
		nodes++
		depth = max(depth, level)
	})
	return nodes, depth
}

// outline returns the trees in the format of testdata/explain.
func outline(e *engine.Explanation) (lines []string) {
	for _, root := range e.Explanations {
		eachNode(&root, 0, func(n *engine.Node, depth int) {
			marks := []string{n.Kind}
			if n.Truth != engine.True && n.Kind != apitypes.FailedNode {
				marks = append(marks, string(n.Truth))
			}
			if n.Source != nil {
				marks = append(marks, fmt.Sprintf("%s:%d", n.Source.Program, n.Source.Line))
			}
			line := strings.Repeat("  ", depth) + n.Goal + "  % " + strings.TrimSpace(strings.Join(append(marks, n.Branch), " "))
			if n.Note != "" {
				line += ": " + n.Note
			}
			lines = append(lines, line)
		})
		for _, rule := range root.Residual {
			lines = append(lines, "residual "+rule)
		}
	}
	return lines
}

// checkedNodes bounds the nodes and the depth of the trees of random programs. Few trees reach it.
const checkedNodes = 400

// A trial is an explanation together with its question, the expected answers and the model to check it against.
type trial struct {
	model       *model
	question    question
	want        expectation
	explanation *engine.Explanation
}

// validate returns the first flaw of the explanation, or nil. Only a large tree may have elided nodes.
func (tr trial) validate() *flaw {
	large := false
	for _, root := range tr.explanation.Explanations {
		nodes, _ := sizeOf(root)
		// A tree that exceeded the bound may end up far below it, since it then shows no reasons twice.
		large = large || nodes > checkedNodes/20
	}
	return tr.model.validate(tr.question, tr.want, tr.explanation, large)
}

// An opener opens an empty database.
type opener interface {
	open(t *testing.T) *engine.DB
}

// eagerlyPlanned is a configuration in which the planner takes every rewrite, however small the data.
type eagerlyPlanned struct{ configuration }

func (c eagerlyPlanned) open(t *testing.T) *engine.DB {
	db := c.configuration.open(t)
	db.PlanEagerly(2)
	return db
}

// explainAll explains each question of a history on a database without a cache, and passes the
// explanation to check. A second database, configured by warm, must give the same explanation both
// before and after the question is asked as a query there. explainAll returns the first flaw, or nil.
func (h history) explainAll(t *testing.T, cold, warm opener, check func(trial) *flaw) *flaw {
	databases := []*engine.DB{cold.open(t), warm.open(t)}
	defer closeOrFail(t, databases[0])
	defer closeOrFail(t, databases[1])
	state := newWorld()
	programs := map[string]programChange{}
	var reference *model
	for _, event := range h.events {
		if c, ok := event.(change); ok {
			for _, db := range databases {
				if _, err := c.commit(t.Context(), db); err != nil {
					return &flaw{"write refused", err.Error()}
				}
			}
			if program, ok := c.(programChange); ok {
				programs[program.name] = program
			}
			c.mirror(state)
			reference = nil
			continue
		}
		asked := event.(question).withoutAggregate()
		want, ok := asked.expect(state, h.universe)
		if ok && reference == nil {
			reference, ok = newModel(programs, state, h.universe)
		}
		if !ok {
			return nil
		}
		query := engine.Query{Goal: asked.text(), Limit: asked.limit, Datalog: asked.isShuffled()}
		options := engine.ExplainOptions{MaxNodes: checkedNodes, MaxDepth: checkedNodes}
		first, err := explain(t, databases[0], query, options)
		if err != nil {
			return &flaw{codeOf(err), fmt.Sprintf("%s\n%v", asked, err)}
		}
		found := cmp.Or(check(trial{reference, asked, want, first}), checkNearMisses(t, databases[0], query, first))
		for round := 0; round < 2 && found == nil; round++ {
			again, err := explain(t, databases[1], query, options)
			switch {
			case err != nil:
				found = &flaw{codeOf(err), err.Error()}
			case reflect.DeepEqual(first, again):
			case h.differByOrder(first, again):
				first = again
				found = check(trial{reference, asked, want, again})
			default:
				found = &flaw{"it depends on the cache", strings.Join(outline(again), "\n") + "\nwith none it is:"}
			}
			original := query
			original.Goal = event.(question).text()
			if _, err := databases[1].Query(t.Context(), original); err != nil && codeOf(err) != "undefined_commit" {
				found = &flaw{codeOf(err), err.Error()}
			}
		}
		if found != nil {
			return &flaw{found.kind, fmt.Sprintf("%s\n%s\n%.6000s", asked, found.detail, strings.Join(outline(first), "\n"))}
		}
	}
	return nil
}

// commitPattern matches the constructs that commit to a first solution.
var commitPattern = regexp.MustCompile(`once\(|ignore\(| -> `)

// differByOrder reports whether two explanations first differ where the language leaves the
// order of rows open: in the answers that a limit keeps, or in which solution is first.
func (h history) differByOrder(a, b *engine.Explanation) bool {
	first, second := outline(a), outline(b)
	for i := range min(len(first), len(second)) {
		if first[i] != second[i] {
			residualMayDiffer := strings.HasPrefix(first[i], "residual") && commitPattern.MatchString(h.String())
			return a.Truncated || commitPattern.MatchString(first[i]) || residualMayDiffer
		}
	}
	return a.Truncated != b.Truncated
}

// coldAndWarmConfigurations returns a configuration without a cache and one with a cache.
// Successive seeds alternate between the join kernel and the term machine, and some plan eagerly.
func coldAndWarmConfigurations(seed uint64) (cold, warm opener) {
	colds := []opener{configurations[2], configurations[3], eagerlyPlanned{configurations[2]}}
	warms := []opener{
		eagerlyPlanned{configurations[0]}, configurations[1], configurations[4], configurations[5],
		configurations[0], eagerlyPlanned{configurations[4]}, configurations[1],
	}
	round := int(seed / uint64(len(styles)))
	return colds[round%len(colds)], warms[round%len(warms)]
}

// TestRandomExplanationsAreValid takes -seed and -seeds, like the other property tests, but tries half as many.
func TestRandomExplanationsAreValid(t *testing.T) {
	t.Parallel()
	requireValidExplanations(t, func(seed uint64) history { return randomHistory(seed, historyLength/2) })
}

func TestShuffledDatalogExplanationsAreValid(t *testing.T) {
	t.Parallel()
	requireValidExplanations(t, shuffledDatalogHistory)
}

// requireValidExplanations checks the explanations of a history for each seed, and that they have every kind of node.
func requireValidExplanations(t *testing.T, historyOf func(seed uint64) history) {
	seen := map[string]int{}
	failures := 0
	seeds := uint64(sized(int(*seedCount)/3, shortSeeds))
	for seed := *firstSeed; seed < *firstSeed+seeds && failures < maxFailures; seed++ {
		h := historyOf(seed)
		cold, warm := coldAndWarmConfigurations(seed)
		found := h.explainAll(t, cold, warm, func(tr trial) *flaw {
			for _, root := range tr.explanation.Explanations {
				eachNode(&root, 1, func(n *engine.Node, _ int) { seen[fmt.Sprint(n.Kind, " ", n.Truth, n.Branch)]++ })
			}
			return tr.validate()
		})
		if found == nil {
			continue
		}
		h = shrink(h, func(candidate history) bool {
			again := candidate.explainAll(t, cold, warm, trial.validate)
			if again == nil || again.kind != found.kind {
				return false
			}
			found = again
			return true
		})
		t.Errorf("%s; to repeat, pass -seed %d -seeds 2\n%s\n%s", found.kind, seed, h, found.detail)
		failures++
	}
	t.Log(seen)
	for _, kind := range []string{
		"fact true", "rule true", "rule undefined", "failed false", "cycle false", "cycle undefined",
		"negation true", "negation false", "negation undefined", "builtin truethen", "builtin falseelse", "builtin undefinedelse",
	} {
		if seeds >= defaultSeeds/2 && !t.Failed() && seen[kind] < 5 {
			t.Errorf("only %d nodes were %s", seen[kind], kind)
		}
	}
}
