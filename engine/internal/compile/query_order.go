package compile

import (
	"github.com/ddbd/ddbd/internal/meter"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
)

// Direction says how a sort key orders answers.
type Direction uint8

// The directions. The value of a KeyList is itself a list of asc(Key) and desc(Key), which is not
// known until the query runs.
const (
	Ascending Direction = iota
	Descending
	KeyList
)

// Order is the order that a query's calls of order_by/2 give to its answers.
type Order struct {
	// Keys describes the sort keys, the most significant first. Their values are the arguments of
	// the query's Predicate between the given and the reported ones.
	Keys []Direction
	// Opaque says that the query also sorts by keys that it cannot report, so that only the order
	// of its solutions shows what was asked for.
	Opaque bool
}

// maxUnfoldedRules bounds the growth of a query whose rules are unfolded to reach their sort keys.
const maxUnfoldedRules = 32

// OrderedQuery is like Query, but the result also reports its sort keys, as its Order describes.
// program returns the source of a linked program.
func (u *Unit) OrderedQuery(pool *value.Pool, usage *meter.Meter, text string, given []string, datalog bool,
	program func(name string) (*Source, error),
) (*Query, error) {
	clause, reported, err := u.queryClause(pool, usage, text, given, datalog)
	if err != nil {
		return nil, err
	}
	finder := keyFinder{unit: u, datalog: datalog, program: program, counts: map[*rule.Predicate]int{}}
	clause.body = finder.visit(clause.body)
	if finder.err != nil {
		return nil, finder.err
	}
	clause.head = append(append(clause.head[:len(given):len(given)], finder.keys...), clause.head[len(given):]...)
	query, err := u.compileQuery(pool, usage, clause, len(given), reported)
	if err != nil {
		return nil, err
	}
	query.Order = Order{Keys: finder.directions, Opaque: !datalog && finder.sortsOf(query.Predicate) > finder.sorts}
	return query, nil
}

// keyFinder collects the sort keys of a goal.
type keyFinder struct {
	unit    *Unit
	datalog bool
	program func(name string) (*Source, error)
	counts  map[*rule.Predicate]int // caches sortsOf

	keys            []term.Term
	directions      []Direction
	sorts, unfolded int // the calls of order_by/2 that gave keys, and the rules that were unfolded
	err             error
}

// visit collects the keys of the calls of order_by/2 that every solution of a goal passes through.
// It returns the goal with the rules that make such calls unfolded, so that the keys are variables
// of the goal.
func (f *keyFinder) visit(goal term.Term) term.Term {
	name, args, ok := term.Callable(goal)
	if !ok {
		return goal
	}
	with := func(args ...term.Term) term.Term {
		return &term.Compound{Name: name, Args: args, Pos: goal.(*term.Compound).Pos}
	}
	if name == "," && len(args) == 2 {
		return with(f.visit(args[0]), f.visit(args[1]))
	}
	callee := f.unit.Find(term.Indicator{Name: name, Arity: len(args)})
	switch {
	case callee == nil:
		return goal
	case !keepsOrder(callee):
		return f.unfold(goal, callee)
	case name == "order_by":
		f.addKeys(args[0])
		if f.datalog {
			return goal // its ties do not keep the order of its goal
		}
	}
	last := len(args) - 1
	return with(append(args[:last:last], f.visit(args[last]))...)
}

// keepsOrder reports whether a predicate passes on the solutions of its last argument in their
// order, or in the case of order_by/2, those that tie.
func keepsOrder(p *rule.Predicate) bool { return p.Origin == rule.Library && sequences[p.Indicator] }

var sequences = indicators(`order_by/2 limit/2 offset/2 distinct/1 distinct/2`)

func (f *keyFinder) addKeys(list term.Term) {
	f.sorts++
	items, tail := term.Items(list)
	var keys []term.Term
	var directions []Direction
	for _, item := range items {
		if args, ok := term.Match(item, "asc", 1); ok {
			keys, directions = append(keys, args[0]), append(directions, Ascending)
		} else if args, ok := term.Match(item, "desc", 1); ok {
			keys, directions = append(keys, args[0]), append(directions, Descending)
		}
	}
	if tail != term.Nil || len(keys) < len(items) {
		keys, directions = []term.Term{list}, []Direction{KeyList}
	}
	f.keys = append(f.keys, keys...)
	f.directions = append(f.directions, directions...)
}

// unfold replaces a call by the body of its predicate, if that is a single Prolog rule that sorts.
func (f *keyFinder) unfold(goal term.Term, callee *rule.Predicate) term.Term {
	isOneRule := callee.Origin == rule.User && callee.SourceClauseCount == 1 && len(callee.Clauses) == 1 && !callee.Recursive
	if f.datalog || !isOneRule || f.unfolded == maxUnfoldedRules || f.sortsOf(callee) == 0 || callee.Clauses[0].Body.Cuts() {
		return goal
	}
	source, err := f.program(callee.Program)
	if err != nil {
		f.err = err
		return goal
	}
	for name, written := range source.Written() {
		if name == callee.Indicator {
			f.unfolded++
			written = f.unit.Expanded(written)
			parts := renameVars(term.Vars(term.List(written.Head, written.Body)), written.Head, written.Body)
			return term.New(",", term.New("=", goal, parts[0]), f.visit(parts[1]))
		}
	}
	return goal
}

// sortsOf counts the calls of order_by/2 whose order shows in the solutions of a predicate. A table
// and a Datalog predicate have no order.
func (f *keyFinder) sortsOf(p *rule.Predicate) int {
	count, known := f.counts[p]
	if known || p.Tabled || p.Datalog || p.Origin != rule.User && p.Origin != rule.Anonymous {
		return count
	}
	const many = 1 << 20
	f.counts[p] = 0 // ends a recursion
	for _, clause := range p.Clauses {
		count = min(count+f.sortsIn(clause.Body), many)
	}
	f.counts[p] = count
	return count
}

func (f *keyFinder) sortsIn(goal *rule.Goal) (count int) {
	inner := goal.Goals
	switch goal.Kind {
	case rule.Call:
		if !keepsOrder(goal.Predicate) {
			return f.sortsOf(goal.Predicate)
		}
		if goal.Predicate.Name == "order_by" {
			count++
		}
	case rule.Commit:
		inner = []*rule.Goal{goal.Then(), goal.Else()}
	case rule.NafTabled:
		return 0
	}
	for _, part := range inner {
		count += f.sortsIn(part)
	}
	return count
}
