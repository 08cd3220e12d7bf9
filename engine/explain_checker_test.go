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

// A checker validates one explanation tree against the model. It shares no code with the explainer.
type checker struct {
	*model
	// ancestors has the nodes from the root down to the parent of the node that is being checked.
	ancestors []ancestor
	// explained has the goals that have children somewhere in the tree, up to the names of their variables.
	explained map[string]bool
	// mayBeCut allows nodes that were elided to keep within the bounds, and wasCut records that one was seen.
	mayBeCut, wasCut bool
	// hasLoop records that a path of undefined nodes leads from the root to a cycle or to undefined/0.
	hasLoop bool
	// usesRule records that such a path reaches a rule, so the root must have residual rules.
	usesRule bool
}

type ancestor struct {
	node engine.Node
	// incidental records that the node is false and the path continues into a goal before its last one.
	// Such a goal is not the reason for the failure, so it may depend on the node without being circular.
	incidental bool
}

// A flaw is something wrong with an explanation. The checker panics with it, and model.validate recovers it.
type flaw struct{ kind, detail string }

// require panics with a flaw of the given kind, about a node, unless a condition holds.
func (c *checker) require(holds bool, node engine.Node, kind string) {
	if !holds {
		subtree := strings.Join(outline(&engine.Explanation{Explanations: []engine.Node{node}}), "\n")
		panic(flaw{kind, fmt.Sprintf("at depth %d, with %v:\n%.2000s\nin the tree:", len(c.ancestors), node.Bindings, subtree)})
	}
}

// checkDecides checks a node that must show whether a goal has a solution: a root, or the child of a negation.
func (c *checker) checkDecides(goal term.Term, node engine.Node) {
	c.require(len(c.readings(goal, nil, []engine.Node{node})) > 0, node, "it is about another goal")
	c.require(node.Truth != engine.False || c.truth(goal) == engine.False, node, "wrong truth")
	c.checkNode(node)
}

// checkNode checks a node and all its descendants.
func (c *checker) checkNode(node engine.Node) {
	goal := mustRead(node.Goal).Term
	functor, _ := functorOf(goal)
	inner, isNegation := negated(goal)
	_, _, _, isConditional := conditional(goal)
	c.requirePresentable(node)
	// The node of a conditional has the truth of the one branch that it shows, which checkPath checks.
	if !isConditional || node.Kind == apitypes.FailedNode {
		c.require(node.Truth == c.truth(goal), node, "wrong truth")
	}
	if node.Kind == apitypes.CycleNode || node.Kind == apitypes.ElidedNode {
		c.checkReference(node)
		return
	}
	for _, a := range slices.Backward(c.ancestors) {
		if a.incidental || !c.defines(functor) {
			break
		}
		c.require(a.node.Kind != node.Kind || a.node.Goal != node.Goal, node, "it rests on itself")
	}

	switch {
	case node.Kind == apitypes.FactNode:
		c.checkFact(node, goal)
	case node.Kind == apitypes.RuleNode && c.defines(functor):
		c.require(node.Truth != engine.False, node, "wrong kind")
		c.usesRule = c.usesRule || c.keepsRootUndefined(node)
		c.checkClause(node, goal)
	case node.Kind == apitypes.RuleNode:
		c.require(node.Truth != engine.False && node.Source == nil, node, "wrong kind")
		c.checkPath(node, goal, nil)
	case node.Kind == apitypes.FailedNode:
		c.checkFailure(node, goal)
	case node.Kind == apitypes.BuiltinNode && isConditional:
		c.checkPath(node, branchOf(goal, node), nil)
	case node.Kind == apitypes.NegationNode && isNegation && len(node.Children) == 1:
		c.require(node.Children[0].Truth == c.truth(inner), node, "the child does not decide the negation")
		c.withAncestor(node, false, func() { c.checkDecides(inner, node.Children[0]) })
	default: // It is a built-in test, or the negation of tests that if_/3 decided.
		isTest := node.Kind == apitypes.BuiltinNode && !c.defines(functor) && (!isNegation || isReified(goal))
		isNegatedTest := node.Kind == apitypes.NegationNode && isReified(goal)
		c.require((isTest || isNegatedTest) && len(node.Children) == 0, node, "wrong kind")
		c.hasLoop = c.hasLoop || functor == "undefined/0" && c.keepsRootUndefined(node)
	}
}

// requirePresentable checks the form of a node, and that it shows no name that the compiler generated.
func (c *checker) requirePresentable(node engine.Node) {
	c.require(node.Children != nil, node, "the children are not a list")
	c.require(node.Residual == nil || len(c.ancestors) == 0, node, "a residual is not on a root")
	c.require(!strings.Contains(fmt.Sprint(node.Goal, node.Rule, node.Bindings, node.Note, node.Residual), "$"), node, "a generated name shows")
}

// withAncestor calls check with node as the innermost ancestor.
func (c *checker) withAncestor(node engine.Node, incidental bool, check func()) {
	c.ancestors = append(c.ancestors, ancestor{node, incidental})
	check()
	c.ancestors = c.ancestors[:len(c.ancestors)-1]
}

// checkReference checks a cycle or an elided node, which stands for reasons that are elsewhere or left out.
func (c *checker) checkReference(node engine.Node) {
	c.require(len(node.Children) == 0 && node.Note != "", node, "wrong kind")
	if isPassedOver(node) {
		return // checkPath requires another false goal after this one.
	}
	if node.Kind == apitypes.ElidedNode && !strings.Contains(node.Note, "explained above") {
		shared := strings.Contains(node.Note, "explained elsewhere")
		c.require(!shared || c.explained[variantKey(mustRead(node.Goal).Term)], node, "it is explained nowhere")
		c.require(c.mayBeCut && (shared || strings.Contains(node.Note, "max_")) || isOmittedAttempts(node), node, "it is cut for no reason")
		c.wasCut = c.wasCut || !shared && !isOmittedAttempts(node)
		return
	}
	first := slices.IndexFunc(c.ancestors, func(a ancestor) bool { return a.node.Goal == node.Goal && a.node.Truth == node.Truth })
	c.require(first >= 0, node, "it names no ancestor")
	between := c.ancestors[first:]
	negation := slices.ContainsFunc(between, func(a ancestor) bool { return a.node.Kind == apitypes.NegationNode })
	incidental := slices.ContainsFunc(between, func(a ancestor) bool { return a.incidental })
	if node.Kind == apitypes.ElidedNode {
		c.require(incidental, node, "it rests on itself")
		return
	}
	c.require(node.Truth != engine.True, node, "it rests on itself")
	c.require(negation == (node.Truth == engine.Undefined), node, "the loop is of the other kind")
	c.hasLoop = c.hasLoop || c.keepsRootUndefined(node)
}

// keepsRootUndefined reports whether a node and all its ancestors are undefined.
func (c *checker) keepsRootUndefined(node engine.Node) bool {
	return node.Truth == engine.Undefined && !slices.ContainsFunc(c.ancestors, func(a ancestor) bool { return a.node.Truth != engine.Undefined })
}

// isOmittedAttempts reports whether a node stands for attempts that are not shown.
func isOmittedAttempts(node engine.Node) bool { return strings.Contains(node.Note, "more attempt") }

func (c *checker) checkFact(node engine.Node, goal term.Term) {
	c.require(len(node.Children) == 0 && node.Truth == engine.True, node, "wrong kind")
	if node.Source == nil {
		c.require(node.Note != "" && c.facts[variantKey(goal)] == node.Note, node, "no such fact")
	} else {
		c.require(isInstance(goal, c.sourceClause(node, goal).Term), node, "no such fact")
	}
}

// sourceClause returns the clause at a node's program and line.
func (c *checker) sourceClause(node engine.Node, goal term.Term) syntax.Clause {
	functor, _ := functorOf(goal)
	i := slices.IndexFunc(c.clauses[functor], func(w writtenClause) bool { return node.Source != nil && w.source == *node.Source })
	c.require(i >= 0, node, "no such clause")
	return c.clauses[functor][i].Clause
}

// checkClause checks that a node applies its clause to a goal. It returns the instances
// of the clause that agree with the children and the bindings of the node.
func (c *checker) checkClause(node engine.Node, goal term.Term) (instances []term.Term) {
	clause := c.sourceClause(node, goal)
	c.require(syntax.Quoted(mustRead(node.Rule).Term) == syntax.Quoted(clause.Term), node, "the rule is misquoted")
	head, body := headAndBody(clause.Term)
	bindings, ok := (*substitution)(nil).unify(head, goal)
	c.require(ok, node, "the head does not match")
	for _, r := range c.checkPath(node, body, bindings) {
		agree := true
		for name, text := range node.Bindings {
			i := slices.IndexFunc(clause.Vars, func(v *term.Var) bool { return v.Name == name })
			agree = agree && i >= 0 && (r.substitution == nil || variantKey(r.apply(clause.Vars[i])) == variantKey(mustRead(text).Term))
		}
		if agree {
			instances = append(instances, r.apply(clause.Term))
		}
	}
	c.require(len(instances) > 0, node, "wrong bindings")
	return instances
}

// checkPath checks that the children of a node are the goals along one path through a body.
func (c *checker) checkPath(node engine.Node, body term.Term, bindings *substitution) []reading {
	all := c.readings(body, bindings, node.Children)
	c.require(len(all) > 0, node, "the children are not the body")
	c.require(node.Kind != apitypes.FailedNode || all[0].stopped, node, "nothing stops it")
	weakest := engine.True
	for i, child := range node.Children {
		if child.Truth != engine.True && weakest != engine.False {
			weakest = child.Truth
		}
		c.withAncestor(node, node.Truth == engine.False && i < len(node.Children)-1, func() {
			if i == 0 && node.Branch != "" {
				defer c.promoteCondition()()
			}
			c.checkNode(child)
		})
	}
	c.require(node.Truth == weakest, node, "its truth is not that of its children")
	return all
}

// promoteCondition is called before the condition of an if-then-else is checked. In a failed attempt,
// the condition is a reason for the failure, because it rules out the other branch. So it is not
// incidental, unless another attempt shows that the other branch fails too. undo restores the ancestors.
func (c *checker) promoteCondition() (undo func()) {
	before := slices.Clone(c.ancestors)
	attempt := len(c.ancestors) - 1
	for ; attempt > 0 && c.ancestors[attempt].node.Kind == apitypes.BuiltinNode; attempt-- {
		if outer := c.ancestors[attempt-1].node; outer.Kind == apitypes.BuiltinNode && outer.Children[0].Goal == c.ancestors[attempt].node.Goal {
			return func() {} // The conditional is inside another condition, which counts as one goal.
		}
	}
	taken := before[len(before)-1].node.Branch
	inFailedAttempt := attempt > 0 && c.ancestors[attempt].node.Kind == apitypes.FailedNode
	if inFailedAttempt && !showsOtherBranch(c.ancestors[attempt-1].node, taken) {
		for i := attempt; i < len(c.ancestors); i++ {
			c.ancestors[i].incidental = false
		}
	}
	return func() { c.ancestors = before }
}

// showsOtherBranch reports whether the attempts of a failed node show, or may have omitted, a branch other than taken.
func showsOtherBranch(node engine.Node, taken string) bool {
	return slices.ContainsFunc(node.Children, func(child engine.Node) bool {
		return isOmittedAttempts(child) || child.Branch != "" && child.Branch != taken ||
			(child.Kind == apitypes.BuiltinNode || child.Kind == apitypes.FailedNode && node.Source == nil) && showsOtherBranch(child, taken)
	})
}

// checkFailure checks that the children of a failed node are attempts at its goal, and cover every clause that matches.
func (c *checker) checkFailure(node engine.Node, goal term.Term) {
	c.require(node.Truth == engine.False && node.Source == nil, node, "wrong kind")
	functor, _ := functorOf(goal)
	isAttempt := func(n engine.Node) bool {
		return n.Kind == apitypes.FailedNode && isInstance(mustRead(n.Goal).Term, goal)
	}
	if !c.defines(functor) && !slices.ContainsFunc(node.Children, isAttempt) && !slices.ContainsFunc(node.Children, isOmittedAttempts) {
		c.checkPath(node, goal, nil) // The one attempt of a compound goal has no node of its own.
		return
	}
	tried := map[engine.Source]bool{}
	cut := false
	c.withAncestor(node, false, func() {
		for _, attempt := range node.Children {
			c.requirePresentable(attempt)
			if attempt.Kind == apitypes.ElidedNode {
				c.checkReference(attempt)
				cut = cut || !isOmittedAttempts(attempt)
				continue
			}
			c.require(attempt.Kind == apitypes.FailedNode && attempt.Truth == engine.False, attempt, "wrong kind")
			shown := mustRead(attempt.Goal).Term
			// The proof of a Datalog condition gives values to its local variables, and the attempt does not.
			isShown := func(tried term.Term) bool {
				return variantKey(tried) == variantKey(shown) || c.datalog && isInstance(tried, shown)
			}
			if c.defines(functor) {
				c.require(slices.ContainsFunc(c.checkClause(attempt, goal), isShown), attempt, "it is not the instance that was tried")
				tried[*attempt.Source] = true
			} else {
				isInstanceTried := func(r reading) bool { return isShown(r.apply(goal)) }
				c.require(slices.ContainsFunc(c.checkPath(attempt, goal, nil), isInstanceTried), attempt, "it is not the instance that was tried")
			}
		}
	})
	for _, clause := range c.clauses[functor] {
		head, _ := headAndBody(clause.Term)
		_, matches := (*substitution)(nil).unify(head, goal)
		c.require(!matches || tried[clause.source] || cut, node, "a clause was not tried")
	}
}
