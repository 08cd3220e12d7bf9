package explain

import (
	"cmp"
	"slices"

	"github.com/ddbd/ddbd/internal/apitypes"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
)

const (
	maxNearMisses = 3
	// maxObstacles is the most that a near miss may lack. More than one is allowed only if no near miss has fewer.
	maxObstacles = 3
	// maxTrials bounds the runs of the query with missing facts assumed.
	maxTrials = 12
	// maxReasons bounds the goals that are listed for why a negation is false.
	maxReasons = 8
)

// NearMisses returns the attempts that came closest to proving a query that Explain has found false.
// Like Explain, it panics through fault.Abort at a limit of the query.
func (e *Explainer) NearMisses() (shown []apitypes.NearMiss) {
	query := e.roots[0].call
	search := &missSearch{calls: map[missKey][]*nearMiss{}, constants: e.constantsOf(query.goal.term)}
	trialsLeft := maxTrials
	allowance := e.budget.allowance(false)
	for obstacles := 1; obstacles <= maxObstacles && shown == nil; obstacles++ {
		w := &walker{Explainer: e, allowance: allowance, misses: &missWalk{missSearch: search}}
		allowance /= 16 // A further obstacle multiplies the paths, and makes them less worth showing.
		for _, miss := range e.varied(w.nearMissesOf(query, obstacles)) {
			if len(shown) == maxNearMisses || len(miss.obstacles) < obstacles || e.isQueryItself(miss) {
				continue
			}
			// A new fact can do more than fill its gap: membership of a group may bring a ban as well as a grant.
			if facts := e.missingFacts(miss); facts != nil {
				trialsLeft--
				if trialsLeft < 0 || !e.request.HoldsAssuming(facts) {
					continue
				}
			}
			shown = append(shown, e.describeMiss(miss))
		}
	}
	return shown
}

// constantsOf returns the atoms and numbers in a frozen term.
func (e *Explainer) constantsOf(frozen value.Word) map[value.Word]bool {
	constants := map[value.Word]bool{}
	seen := map[value.Word]bool{value.Nil: true}
	for todo := []value.Word{frozen}; len(todo) > 0; todo = todo[1:] {
		switch next := todo[0]; {
		case seen[next] || next.Tag() == value.TagVar:
		case next.Tag() == value.TagCompound:
			seen[next] = true
			_, args := e.pool.Parts(next)
			todo = append(todo, args...)
		default:
			constants[next] = true
		}
	}
	return constants
}

// isQueryItself reports whether a near miss says only that the query's one goal is false.
func (e *Explainer) isQueryItself(miss *nearMiss) bool {
	return len(miss.heldSources) == 0 && len(miss.obstacles) == 1 && miss.obstacles[0].clause == nil
}

// goalsOf returns the frozen goals of a near miss.
func (e *Explainer) goalsOf(miss *nearMiss) (missing, held []value.Word) {
	parts, _ := e.heap.Items(nil, miss.frozen)
	missing, _ = e.heap.Items(nil, parts[1])
	held, _ = e.heap.Items(nil, parts[2])
	return missing, held
}

// varied takes near misses, the closest first, and drops those that lack the same as an earlier one.
// It moves back those that stop at the same place in the rules as an earlier one.
func (e *Explainer) varied(misses []*nearMiss) []*nearMiss {
	var first, repeats []*nearMiss
	seen := map[value.Word]bool{}
	for _, miss := range misses {
		parts, _ := e.heap.Items(nil, miss.frozen)
		if seen[parts[1]] {
			continue
		}
		seen[parts[1]] = true
		samePlace := func(other *nearMiss) bool {
			return slices.EqualFunc(miss.obstacles, other.obstacles, func(a, b obstacle) bool { return goalName(a.source) == goalName(b.source) })
		}
		if miss.blockers() == 0 && slices.ContainsFunc(first, samePlace) {
			repeats = append(repeats, miss)
		} else {
			first = append(first, miss)
		}
	}
	return append(first, repeats...)
}

func goalName(source term.Term) term.Atom {
	name, _, _ := term.Callable(source)
	return name
}

// missingFacts returns the obstacles of a near miss as facts to assume, or nil unless all are
// facts. A variable stands for any value, and gets an arbitrary one.
func (e *Explainer) missingFacts(miss *nearMiss) map[string][][]any {
	facts := map[string][][]any{}
	missing, _ := e.goalsOf(miss)
	for i, goal := range missing {
		if miss.obstacles[i].kind != factStep {
			return nil
		}
		e.withUndo(func() {
			fact := e.thaw(goal)
			for _, variable := range e.heap.Vars(nil, fact) {
				e.heap.Unify(variable, e.pool.Atom("anything"))
			}
			name, args, _ := term.Callable(e.context.NewExporter().Term(fact))
			row := make([]any, len(args))
			for column, arg := range args {
				row[column] = apitypes.Value(arg)
			}
			facts[string(name)] = append(facts[string(name)], row)
		})
	}
	return facts
}

func (e *Explainer) describeMiss(miss *nearMiss) apitypes.NearMiss {
	missing, held := e.goalsOf(miss)
	described := apitypes.NearMiss{Held: []string{}}
	for i, goal := range held {
		if text := e.preferNames(e.conjunctText(goal, miss.heldSources[i])); !slices.Contains(described.Held, text) {
			described.Held = append(described.Held, text)
		}
	}
	for i, found := range miss.obstacles {
		shown := apitypes.Obstacle{Goal: e.preferNames(e.goalText(missing[i], found.source)), Kind: apitypes.BuiltinNode}
		if found.clause != nil {
			shown.Source = &apitypes.Source{Program: found.clause.program, Line: found.clause.source.Line}
			shown.Rule = e.clauseText(found.clause)
		}
		if found.kind == factStep {
			shown.Kind = apitypes.FactNode
		}
		if found.kind == negationStep {
			const maxProofNodes = 100
			proof := e.buildTree(e.internOutcome(found.negated, found.owner), maxProofNodes)
			shown.Kind = apitypes.NegationNode
			for _, reason := range appendReasons(nil, &proof) {
				shown.Because = append(shown.Because, e.preferNames(reason))
			}
		}
		described.Missing = append(described.Missing, shown)
	}
	return described
}

// preferNames returns the text of a goal, with named columns if it calls a wide relation.
func (e *Explainer) preferNames(goal string) string { return cmp.Or(e.withColumnNames(goal), goal) }

// appendReasons appends the facts, tests and negations that a proof rests on.
func appendReasons(reasons []string, proof *apitypes.Node) []string {
	switch {
	case len(proof.Children) > 0 && (proof.Kind == apitypes.RuleNode || proof.Branch != ""):
		for i := range proof.Children {
			reasons = appendReasons(reasons, &proof.Children[i])
		}
	case len(reasons) > maxReasons || slices.Contains(reasons, proof.Goal):
	case len(reasons) == maxReasons:
		reasons = append(reasons, "...")
	default:
		reasons = append(reasons, proof.Goal)
	}
	return reasons
}
