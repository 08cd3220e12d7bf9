package compile

import (
	"cmp"

	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/term"
)

// unfold returns the clauses of a helper as alternatives, with the call's arguments in place of
// their parameters. A helper is a Prolog predicate that has rules and is not recursive. For any
// other call, and beyond the bounds of an outline, unfold returns nil.
func (x *outliner) unfold(call *outline) *outline {
	summary := x.unit.summaryOf(call.predicate)
	if call.unfolded != nil || summary.helper == nil || call.scope.depth >= maxUnfoldDepth || x.terms+summary.terms > maxOutlinedTerms {
		return call.unfolded
	}
	x.terms += summary.terms
	var alternatives []*outline
	for _, clause := range summary.helper {
		in := &scope{values: map[*term.Var]operand{}, origin: cmp.Or(call.scope.origin, call), depth: call.scope.depth + 1}
		var goals []*outline
		for i, parameter := range clause.head {
			variable, isVar := parameter.(*term.Var)
			if _, repeated := in.values[variable]; isVar && !repeated {
				in.values[variable] = call.args[i]
				continue
			}
			sides := []operand{call.args[i], x.operand(parameter, in)}
			goals = append(goals, &outline{source: parameter, scope: in, builtin: "=/2", args: sides, vars: varsOf(sides)})
		}
		alternatives = append(alternatives, combine(outlineAnd, append(goals, x.goal(clause.body, in))...))
	}
	call.unfolded = combine(outlineOr, alternatives...)
	return call.unfolded
}

// walk visits an outline and its parts, in the order of execution. It skips the parts of an
// outline for which visit returns false.
func (o *outline) walk(visit func(*outline) bool) {
	if visit(o) {
		for _, part := range o.parts {
			part.walk(visit)
		}
	}
}

// eachCall visits the calls that can bind variables: those outside negations and aggregates.
func (o *outline) eachCall(visit func(call *outline)) {
	o.walk(func(part *outline) bool {
		if part.kind == outlineCall {
			visit(part)
		}
		return part.kind != outlineCall && part.kind != outlineNot
	})
}

// leaves returns what eachCall visits, with each helper replaced by its own calls.
func (x *outliner) leaves(goal *outline) (leaves []*outline) {
	goal.eachCall(func(call *outline) {
		if body := x.unfold(call); body != nil {
			leaves = append(leaves, x.leaves(body)...)
		} else {
			leaves = append(leaves, call)
		}
	})
	return leaves
}

// readsFacts reports whether a call takes its solutions from facts, directly or through rules.
func (o *outline) readsFacts() bool { return o.reachesFacts }

// readsFacts reports whether a predicate is facts or Datalog, or reaches either. One that does not
// exist yet is probably a relation that is still to be loaded.
func (u *Unit) readsFacts(p *rule.Predicate) bool {
	if p == nil || p.Origin != rule.User && p.Origin != rule.Missing {
		return false
	}
	summary := u.summaryOf(p)
	return summary == noSummary || summary.readsFacts || p.Reach&rule.ReachesFacts != 0
}

// written returns the goal of the studied clause that is, or led to, a call.
func (o *outline) written() term.Term { return cmp.Or(o.scope.origin, o).source }
