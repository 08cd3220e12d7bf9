package engine_test

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/internal/apitypes"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/term"
)

// A checker validates one tree against the model. It knows nothing of how trees are made.
type checker struct {
	*model
	above []ancestor
	// explained has the shapes of the goals that have children somewhere in the tree.
	explained map[string]bool
	// mayBeCut allows elided nodes that stand for what the bounds left out.
	mayBeCut, wasCut bool
	// These say what the root is undefined through: a loop or undefined/0, and a rule.
	hasLoop, restsOnRule bool
}

type ancestor struct {
	node engine.Node
	// aside says that the path goes on through a goal that merely succeeded on the way to a false one.
	aside bool
}

// A flaw ends a check, as a panic.
type flaw struct{ kind, detail string }

func (c *checker) require(holds bool, node engine.Node, kind string) {
	if !holds {
		subtree := strings.Join(outline(&engine.Explanation{Explanations: []engine.Node{node}}), "\n")
		panic(flaw{kind, fmt.Sprintf("at depth %d, with %v:\n%.2000s\nin the tree:", len(c.above), node.Bindings, subtree)})
	}
}

// claim checks a node that has to say whether a goal has a solution.
func (c *checker) claim(goal term.Term, node engine.Node) {
	c.require(len(c.readings(goal, nil, []engine.Node{node})) > 0, node, "it is about another goal")
	c.require(node.Truth != engine.False || c.truth(goal) == engine.False, node, "wrong truth")
	c.node(node)
}

func (c *checker) node(node engine.Node) {
	goal := mustRead(node.Goal).Term
	functor, _ := functorOf(goal)
	inner, isNegation := negated(goal)
	_, _, _, isConditional := conditional(goal)
	c.requirePresentable(node)
	if !isConditional || node.Kind == apitypes.FailedNode { // which has the truth of the one path that it shows
		c.require(node.Truth == c.truth(goal), node, "wrong truth")
	}
	if node.Kind == apitypes.CycleNode || node.Kind == apitypes.ElidedNode {
		c.reference(node)
		return
	}
	for _, a := range slices.Backward(c.above) {
		if a.aside || !c.defines(functor) {
			break
		}
		c.require(a.node.Kind != node.Kind || a.node.Goal != node.Goal, node, "it rests on itself")
	}

	switch {
	case node.Kind == apitypes.FactNode:
		c.fact(node, goal)
	case node.Kind == apitypes.RuleNode && c.defines(functor):
		c.require(node.Truth != engine.False, node, "wrong kind")
		c.restsOnRule = c.restsOnRule || c.keepsRootUndefined(node)
		c.clause(node, goal)
	case node.Kind == apitypes.RuleNode:
		c.require(node.Truth != engine.False && node.Source == nil, node, "wrong kind")
		c.path(node, goal, nil)
	case node.Kind == apitypes.FailedNode:
		c.failure(node, goal)
	case node.Kind == apitypes.BuiltinNode && isConditional:
		c.path(node, branchOf(goal, node), nil)
	case node.Kind == apitypes.NegationNode && isNegation && len(node.Children) == 1:
		c.require(node.Children[0].Truth == c.truth(inner), node, "the child does not decide the negation")
		c.below(node, false, func() { c.claim(inner, node.Children[0]) })
	default: // A test, or the negation of some that if_/3 decided.
		isTest := node.Kind == apitypes.BuiltinNode && !c.defines(functor) && (!isNegation || isReified(goal))
		c.require((isTest || node.Kind == apitypes.NegationNode && isReified(goal)) && len(node.Children) == 0, node, "wrong kind")
		c.hasLoop = c.hasLoop || functor == "undefined/0" && c.keepsRootUndefined(node)
	}
}

func (c *checker) requirePresentable(node engine.Node) {
	c.require(node.Children != nil, node, "the children are not a list")
	c.require(node.Residual == nil || len(c.above) == 0, node, "a residual is not on a root")
	c.require(!strings.Contains(fmt.Sprint(node.Goal, node.Rule, node.Bindings, node.Note, node.Residual), "$"), node, "a generated name shows")
}

func (c *checker) below(node engine.Node, aside bool, check func()) {
	c.above = append(c.above, ancestor{node, aside})
	check()
	c.above = c.above[:len(c.above)-1]
}

// reference checks a leaf that stands for something else.
func (c *checker) reference(node engine.Node) {
	c.require(len(node.Children) == 0 && node.Note != "", node, "wrong kind")
	if isPassedOver(node) {
		return // and path requires another false goal after it
	}
	if node.Kind == apitypes.ElidedNode && !strings.Contains(node.Note, "explained above") {
		shared := strings.Contains(node.Note, "explained elsewhere")
		c.require(!shared || c.explained[shape(mustRead(node.Goal).Term)], node, "it is explained nowhere")
		c.require(c.mayBeCut && (shared || strings.Contains(node.Note, "max_")) || isSurplus(node), node, "it is cut for no reason")
		c.wasCut = c.wasCut || !shared && !isSurplus(node)
		return
	}
	first := slices.IndexFunc(c.above, func(a ancestor) bool { return a.node.Goal == node.Goal && a.node.Truth == node.Truth })
	c.require(first >= 0, node, "it names no ancestor")
	between := c.above[first:]
	negation := slices.ContainsFunc(between, func(a ancestor) bool { return a.node.Kind == apitypes.NegationNode })
	aside := slices.ContainsFunc(between, func(a ancestor) bool { return a.aside })
	if node.Kind == apitypes.ElidedNode {
		c.require(aside, node, "it rests on itself")
		return
	}
	c.require(node.Truth != engine.True, node, "it rests on itself")
	c.require(negation == (node.Truth == engine.Undefined), node, "the loop is of the other kind")
	c.hasLoop = c.hasLoop || c.keepsRootUndefined(node)
}

func (c *checker) keepsRootUndefined(node engine.Node) bool {
	return node.Truth == engine.Undefined && !slices.ContainsFunc(c.above, func(a ancestor) bool { return a.node.Truth != engine.Undefined })
}

func isSurplus(node engine.Node) bool { return strings.Contains(node.Note, "more attempt") }

func (c *checker) fact(node engine.Node, goal term.Term) {
	c.require(len(node.Children) == 0 && node.Truth == engine.True, node, "wrong kind")
	if node.Source == nil {
		c.require(node.Note != "" && c.facts[shape(goal)] == node.Note, node, "no such fact")
	} else {
		c.require(isInstance(goal, c.written(node, goal).Term), node, "no such fact")
	}
}

// written returns the clause that a node names.
func (c *checker) written(node engine.Node, goal term.Term) syntax.Clause {
	functor, _ := functorOf(goal)
	i := slices.IndexFunc(c.clauses[functor], func(w writtenClause) bool { return node.Source != nil && w.source == *node.Source })
	c.require(i >= 0, node, "no such clause")
	return c.clauses[functor][i].Clause
}

// clause checks that a node applies a clause to a goal, and returns the instances that it can be read as.
func (c *checker) clause(node engine.Node, goal term.Term) (instances []string) {
	clause := c.written(node, goal)
	c.require(syntax.Quoted(mustRead(node.Rule).Term) == syntax.Quoted(clause.Term), node, "the rule is misquoted")
	head, body := headAndBody(clause.Term)
	s, ok := (*substitution)(nil).unify(head, goal)
	c.require(ok, node, "the head does not match")
	for _, r := range c.path(node, body, s) {
		agree := true
		for name, text := range node.Bindings {
			i := slices.IndexFunc(clause.Vars, func(v *term.Var) bool { return v.Name == name })
			agree = agree && i >= 0 && (r.substitution == nil || shape(r.apply(clause.Vars[i])) == shape(mustRead(text).Term))
		}
		if agree {
			instances = append(instances, shape(r.apply(clause.Term)))
		}
	}
	c.require(len(instances) > 0, node, "wrong bindings")
	return instances
}

// path checks that the children of a node are the goals along one path through a body.
func (c *checker) path(node engine.Node, body term.Term, s *substitution) []reading {
	all := c.readings(body, s, node.Children)
	c.require(len(all) > 0, node, "the children are not the body")
	c.require(node.Kind != apitypes.FailedNode || all[0].stopped, node, "nothing stops it")
	least := engine.True
	for i, child := range node.Children {
		if child.Truth != engine.True && least != engine.False {
			least = child.Truth
		}
		c.below(node, node.Truth == engine.False && i < len(node.Children)-1, func() {
			if i == 0 && node.Branch != "" {
				defer c.promoteCondition()()
			}
			c.node(child)
		})
	}
	c.require(node.Truth == least, node, "its truth is not that of its children")
	return all
}

// promoteCondition makes a condition in a failed attempt one of the reasons, since it rules out
// the other branch, unless another attempt shows that to fail anyway. It returns what undoes this.
func (c *checker) promoteCondition() (undo func()) {
	before := slices.Clone(c.above)
	attempt := len(c.above) - 1
	for ; attempt > 0 && c.above[attempt].node.Kind == apitypes.BuiltinNode; attempt-- {
		if outer := c.above[attempt-1].node; outer.Kind == apitypes.BuiltinNode && outer.Children[0].Goal == c.above[attempt].node.Goal {
			return func() {} // It is inside another condition, which counts as one goal.
		}
	}
	if taken := before[len(before)-1].node.Branch; attempt > 0 && c.above[attempt].node.Kind == apitypes.FailedNode && !showsOtherBranch(c.above[attempt-1].node, taken) {
		for i := attempt; i < len(c.above); i++ {
			c.above[i].aside = false
		}
	}
	return func() { c.above = before }
}

func showsOtherBranch(node engine.Node, taken string) bool {
	return slices.ContainsFunc(node.Children, func(child engine.Node) bool {
		return isSurplus(child) || child.Branch != "" && child.Branch != taken ||
			(child.Kind == apitypes.BuiltinNode || child.Kind == apitypes.FailedNode && node.Source == nil) && showsOtherBranch(child, taken)
	})
}

func (c *checker) failure(node engine.Node, goal term.Term) {
	c.require(node.Truth == engine.False && node.Source == nil, node, "wrong kind")
	functor, _ := functorOf(goal)
	isAttempt := func(n engine.Node) bool {
		return n.Kind == apitypes.FailedNode && isInstance(mustRead(n.Goal).Term, goal)
	}
	if !c.defines(functor) && !slices.ContainsFunc(node.Children, isAttempt) && !slices.ContainsFunc(node.Children, isSurplus) {
		c.path(node, goal, nil) // The one attempt of a compound goal has no node of its own.
		return
	}
	tried, cut := map[engine.Source]bool{}, false
	c.below(node, false, func() {
		for _, attempt := range node.Children {
			c.requirePresentable(attempt)
			if attempt.Kind == apitypes.ElidedNode {
				c.reference(attempt)
				cut = cut || !isSurplus(attempt)
				continue
			}
			c.require(attempt.Kind == apitypes.FailedNode && attempt.Truth == engine.False, attempt, "wrong kind")
			instance := shape(mustRead(attempt.Goal).Term)
			if c.defines(functor) {
				c.require(slices.Contains(c.clause(attempt, goal), instance), attempt, "it is not the instance that was tried")
				tried[*attempt.Source] = true
			} else {
				isIt := func(r reading) bool { return shape(r.apply(goal)) == instance }
				c.require(slices.ContainsFunc(c.path(attempt, goal, nil), isIt), attempt, "it is not the instance that was tried")
			}
		}
	})
	for _, clause := range c.clauses[functor] {
		head, _ := headAndBody(clause.Term)
		_, matches := (*substitution)(nil).unify(head, goal)
		c.require(!matches || tried[clause.source] || cut, node, "a clause was not tried")
	}
}
