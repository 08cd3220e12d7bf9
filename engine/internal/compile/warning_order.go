package compile

import (
	"slices"

	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/syntax"
)

// termTests compare their arguments as they are, and do not wait for them to have values.
var termTests = indicators(`\=/2 ==/2 \==/2 @</2 @>/2 @=</2 @>=/2`)

// orderPath is what has happened so far on one path through a clause.
type orderPath struct {
	bound rule.VarSet
	early []earlyGoal
}

// earlyGoal is a test or an aggregate that ran before some of its variables were bound.
type earlyGoal struct {
	call *outline
	// unbound has those variables, and waiting those of them that no later goal has bound.
	unbound, waiting rule.VarSet
}

func (p *orderPath) fork() *orderPath { return &orderPath{p.bound, slices.Clone(p.early)} }

// follow walks a goal in the order of execution, checks its tests and aggregates, and updates
// path. deciding says that the goal chooses between branches or clauses, where a test of a
// parameter is usually meant to see what the caller gave.
func (s *study) follow(goal *outline, path *orderPath, deciding bool) {
	switch goal.kind {
	case outlineCall:
		s.followCall(goal, path, deciding)
	case outlineNot:
		s.follow(goal.parts[0], &orderPath{bound: path.bound}, true)
	case outlineOr, outlineIf:
		before := path.fork()
		for _, branch := range goal.parts {
			after := before.fork()
			s.follow(branch, after, deciding)
			path.bound = path.bound.Union(after.bound)
			path.early = append(path.early, after.early[len(before.early):]...)
		}
	default:
		for _, part := range goal.parts {
			s.follow(part, path, deciding || goal.kind == outlineOnce)
		}
	}
}

func (s *study) followCall(call *outline, path *orderPath, deciding bool) {
	noteEarly := func(vars rule.VarSet, trustsCaller bool) {
		unbound := vars.Without(path.bound)
		if trustsCaller || call.scope.origin != nil {
			unbound = unbound.Without(s.arguments)
		}
		if !unbound.Empty() {
			path.early = append(path.early, earlyGoal{call, unbound, unbound})
		}
	}
	collects, isCollector := collectors[call.builtin]
	switch {
	case call.builtin != "" && call.predicate != nil && termTests[call.predicate.Indicator]:
		noteEarly(call.vars, deciding || call.builtin == "==/2")
	case isCollector:
		s.checkTotal(call, path.bound.Union(s.parameters))
		s.follow(call.parts[0], &orderPath{bound: path.bound.Union(s.parameters)}, false)
		inputs := call.args[collects.goal].vars.Without(varsOf(call.args[:collects.goal]))
		if collects.groups {
			s.checkGroupingKeys(call, path.bound)
			path.bound = path.bound.Union(inputs)
		} else {
			noteEarly(inputs, false)
		}
		path.bound = path.bound.Union(call.args[collects.result].vars)
	case s.unit.summaryOf(call.predicate).suspicion > 0 && s.unfold(call) != nil:
		s.follow(call.unfolded, path, deciding)
	default:
		s.bind(call, path)
	}
}

// bind records that a call binds its variables, and warns of the goals that needed them earlier.
func (s *study) bind(call *outline, path *orderPath) {
	fresh := call.vars.Without(path.bound)
	path.bound = path.bound.Union(call.vars)
	// A parameter that is passed to anything but facts is probably an input.
	if !generators[call.builtin] && (!call.readsFacts() || call.predicate.Members != nil && !call.predicate.Tabled) {
		fresh = fresh.Without(s.arguments)
	}
	for i := range path.early {
		early := &path.early[i]
		origin := early.call.scope.origin
		if !early.waiting.Intersects(fresh) || origin != nil && origin == call.scope.origin {
			continue // A helper has its own warning.
		}
		late := early.waiting.Intersect(fresh)
		name := s.nameOf(late)
		early.waiting = early.waiting.Without(fresh)
		// A test that has one parameter as an input probably has the other as one too.
		if early.call.parts == nil && early.unbound.Within(s.arguments) && !early.waiting.Empty() {
			continue
		}
		condition := ""
		if late.Within(s.arguments) {
			condition = "unless " + name + " is always given, "
		}
		early.waiting = nil
		s.warn(early.call, "in %s, %s runs before the goal that binds %s, so it does not see that value; %smove it after %s",
			syntax.Brief(early.call.written()), name, condition, syntax.Brief(call.written()))
	}
}

// nameOf returns the name of the first variable of a set that is not empty.
func (x *outliner) nameOf(vars rule.VarSet) string {
	return x.variables[slices.Collect(vars.All())[0]].Name
}
