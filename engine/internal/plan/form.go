package plan

import (
	"slices"

	"github.com/ddbd/ddbd/engine/internal/eval"
	"github.com/ddbd/ddbd/internal/rows"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/value"
)

// Form is the logical plan of one call pattern. It is immutable.
type Form struct {
	Pattern eval.CallPattern
	// Rules are the alternatives. Each path through one ends in an Answer. Variables
	// 0 to KeyWidth-1 are the ground arguments of the call.
	Rules    []Body
	KeyWidth int
	// Names has the name of each variable, by number.
	Names []string
	// Unfolded lists the user's predicates whose clauses are part of the Rules.
	Unfolded []*rule.Predicate
	// Rewrite names the change that was made to a recursion, or is empty.
	Rewrite string

	// Refusal, if it is not empty, says why the pattern needs the term machine.
	Refusal string
	// Floundering, if it is not empty, says which input a call of a Datalog predicate lacks.
	Floundering string

	// instantiationSensitive says that a negation, condition, cut or var/1 could have
	// another outcome if the caller bound more arguments.
	instantiationSensitive bool
}

// Usable reports whether the Form has Rules that the kernel can run.
func (f *Form) Usable() bool { return f.Refusal == "" && f.Floundering == "" }

// Streams reports whether the kernel should run an untabled predicate. It must be able to complete
// each table on the spot, and a Prolog predicate must have a join or an aggregate to gain from it.
func (f *Form) Streams() bool {
	if f.Pattern.Predicate.Datalog {
		return true
	}
	return f.Usable() && !f.any(func(n *Node) bool { return n.Unsettled }) && f.NeedsStatistics()
}

// SpreadsDemand reports whether one call makes further calls of its own component with other keys.
func (f *Form) SpreadsDemand() bool {
	p := f.Pattern.Predicate
	return p.Members != nil && f.any(func(n *Node) bool {
		isRecursive := n.Op == Call && n.Predicate.Component == p.Component && n.Predicate.Owner == nil
		return isRecursive && !f.readsOwnTable(n, f.Pattern.GroundColumns())
	})
}

// readsOwnTable reports whether a Call with some key columns is the very call that the Form answers.
func (f *Form) readsOwnTable(call *Node, key rows.Columns) bool {
	if call.Predicate != f.Pattern.Predicate || key != f.Pattern.GroundColumns() {
		return false
	}
	number := 0
	for column, arg := range call.Args {
		if key.Has(column) {
			if arg.Word != rule.Var(number).Word {
				return false
			}
			number++
		}
	}
	return true
}

// SameOrder reports whether two optimised versions of a Form have the same nodes in the same
// order. If so, it gives f the estimates of the other.
func (f *Form) SameOrder(other *Form) bool {
	own, others := f.nodes(), other.nodes()
	same := slices.EqualFunc(own, others, func(a, b *Node) bool {
		return a.Op == b.Op && a.Goal == b.Goal && a.Exists == b.Exists && len(a.Inner) == len(b.Inner) && (a.Range == nil) == (b.Range == nil) &&
			slices.EqualFunc(a.Args, b.Args, func(x, y rule.Term) bool { return x.Word == y.Word })
	})
	for i := 0; same && i < len(own); i++ {
		own[i].Rows, own[i].Matches = others[i].Rows, others[i].Matches
	}
	return same
}

func (f *Form) nodes() (nodes []*Node) {
	for _, body := range f.Rules {
		body.Walk(func(n *Node) { nodes = append(nodes, n) })
	}
	return nodes
}

func (f *Form) keyVars() (vars rule.VarSet) {
	for n := range f.KeyWidth {
		vars.Add(n)
	}
	return vars
}

func (f *Form) newVar(name string) rule.Term {
	f.Names = append(f.Names, name)
	return rule.Var(len(f.Names) - 1)
}

func (f *Form) noteUnfolded(p *rule.Predicate) {
	if p.Origin == rule.User && !slices.Contains(f.Unfolded, p) {
		f.Unfolded = append(f.Unfolded, p)
	}
}

// any reports whether a node of any rule satisfies a condition.
func (f *Form) any(condition func(*Node) bool) bool {
	return slices.ContainsFunc(f.Rules, func(b Body) bool { return b.Any(condition) })
}

type (
	writtenKey   string
	rewrittenKey string
)

// Normalize returns the Form of a call pattern, with any linear recursion rewritten so
// that a bound call costs only what it reaches.
func Normalize(pool *value.Pool, pattern eval.CallPattern) *Form {
	return rule.Memo(pattern.Predicate, rewrittenKey(pattern.ID()), func() *Form {
		form := asWritten(pool, pattern)
		if clauses := linearizeClosure(pool, pattern); clauses != nil {
			if linear := normalize(pool, pattern, clauses); linear.Usable() {
				form = linear
				form.Rewrite = "transitive closure made linear"
			}
		}
		return factor(pool, form)
	})
}

// asWritten returns the Form of a call pattern before any rewrite.
func asWritten(pool *value.Pool, pattern eval.CallPattern) *Form {
	return rule.Memo(pattern.Predicate, writtenKey(pattern.ID()), func() *Form {
		return normalize(pool, pattern, pattern.Predicate.Clauses)
	})
}

func normalize(pool *value.Pool, pattern eval.CallPattern, clauses []*rule.Clause) *Form {
	pattern.Places = slices.Clone(pattern.Places)
	if why := patternObstacle(pattern); why != "" {
		return &Form{Pattern: pattern, Refusal: why}
	}
	if pattern.Predicate.Datalog {
		return normalizeDatalog(pattern, clauses)
	}
	return normalizeProlog(pool, pattern, clauses)
}

// patternObstacle says what in a call pattern itself needs the term machine, or returns "".
func patternObstacle(pattern eval.CallPattern) string {
	switch {
	case pattern.Constrained:
		return "it is called with constraints"
	case slices.Contains(pattern.Places, eval.OpenKey):
		return "it is called with a compound term that has variables"
	case slices.ContainsFunc(pattern.Predicate.Modes, func(m rule.Mode) bool { return m.Join != nil }):
		return "it has a lattice mode"
	case slices.ContainsFunc(pattern.Predicate.Modes, func(m rule.Mode) bool { return m.Kind == rule.First || m.Kind == rule.Last }):
		return "its modes depend on the order of its solutions"
	case pattern.Predicate.Tabled && pattern.Open():
		return "its answers may have variables"
	}
	return ""
}

// OpenPattern returns the pattern of a call whose arguments are all different variables.
func OpenPattern(p *rule.Predicate) eval.CallPattern {
	pattern := eval.CallPattern{Predicate: p, Vars: p.Arity, Places: make([]int32, p.Arity)}
	for i := range pattern.Places {
		pattern.Places[i] = int32(i)
	}
	return pattern
}

// CallPattern returns the pattern of a Call whose key is the given columns, and the
// arguments that an answer has a word for. Only variables that are not bound yet can
// share a word.
func (n *Node) CallPattern(key func(column int) bool, bound rule.VarSet) (eval.CallPattern, []rule.Term) {
	pattern := eval.CallPattern{Predicate: n.Predicate}
	var reported []rule.Term
	for column, arg := range n.Args[:n.Predicate.Arity] {
		place := eval.GroundKey
		if !key(column) {
			place = slices.IndexFunc(reported, func(other rule.Term) bool { return other.Word == arg.Word })
			keepsRepeats := !n.Predicate.Datalog || n.Exists || n.Negated
			if place < 0 || !keepsRepeats || bound.HasAll(arg) {
				place = len(reported)
				reported = append(reported, arg)
			}
		}
		pattern.Places = append(pattern.Places, int32(place))
	}
	pattern.Vars = len(reported)
	pattern.Exists = (n.Exists || n.Negated) && len(reported) > 0
	return pattern, reported[:pattern.Reported()]
}
