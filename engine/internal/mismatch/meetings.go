package mismatch

import (
	"maps"
	"slices"
	"sync/atomic"

	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
)

// These bound the analysis of a very large program. What lies beyond them gets no warning.
const (
	maxSources   = 32
	maxMeetings  = 256
	maxCallDepth = 200
)

// A source is where a value comes from: a column of facts, a constant or a binding of the request.
type source struct {
	// predicate is set for a column, and facts too if they are written in a program.
	predicate *rule.Predicate
	facts     *rule.Facts
	// index is the number of the column or of the binding.
	index int
	// constant is set for a constant, with the clause that has it.
	constant term.Term
	clause   *rule.Clause
	// occurrence tells equal constants of a clause apart, in a looseSearch.
	occurrence *rule.Term
}

func (s source) isColumn() bool  { return s.predicate != nil }
func (s source) isBinding() bool { return s.predicate == nil && s.constant == nil }

// lookup returns a goal that reads the facts of a column.
func (s source) lookup() *rule.Goal {
	return &rule.Goal{Kind: rule.Lookup, Predicate: s.predicate, Facts: s.facts}
}

// A meeting is two sources whose values must be equal for a clause to give an answer.
type meeting [2]source

// A summary says which values meet in a call of a predicate. It depends only on the rules.
type summary struct {
	// args has, for each argument, the sources that a value in it meets.
	args [][]source
	// meetings has those in the predicate's clauses, and in all that they call outside negations.
	meetings []meeting
	// aggregates says that the predicate can reach a count or another aggregate.
	aggregates bool
	// clearAt is one more than a revision at which none of the meetings was suspect.
	clearAt atomic.Uint64
}

type summaryKey struct{}

// summariser computes summaries, and caches them on their predicates.
type summariser struct {
	pool *value.Pool
	// open has the summaries that are being computed.
	open map[*rule.Predicate]*summary
}

func (s *summariser) summaryOf(p *rule.Predicate) *summary {
	if cached, ok := rule.LookupMemo[summaryKey, *summary](p, summaryKey{}); ok {
		return cached
	}
	if s.open[p] != nil {
		return s.open[p]
	}
	if len(s.open) > maxCallDepth || len(p.Members) > maxCallDepth {
		return &summary{args: make([][]source, p.Arity)}
	}
	if s.open == nil {
		s.open = map[*rule.Predicate]*summary{}
	}
	members := p.Members
	if !slices.Contains(members, p) {
		members = []*rule.Predicate{p}
	}
	for _, member := range members {
		s.open[member] = &summary{args: make([][]source, member.Arity)}
	}
	for grown := true; grown; {
		grown = false
		for _, member := range members {
			grown = s.extend(s.open[member], member) && p.Members != nil || grown
		}
	}
	for _, member := range members {
		rule.Memo(member, summaryKey{}, func() *summary { return s.open[member] })
		delete(s.open, member)
	}
	return s.summaryOf(p)
}

// extend adds the clauses of a predicate to its summary, and reports whether that has grown.
func (s *summariser) extend(into *summary, p *rule.Predicate) (grown bool) {
	size := func() int {
		n := len(into.meetings)
		for _, sources := range into.args {
			n += len(sources)
		}
		return n
	}
	before := size()
	for _, clause := range p.Clauses {
		c := clauseFlow{summariser: s, into: into, clause: clause, aliases: map[int]int{}}
		clause.Body.Walk(c.noteAlias)
		found := c.flowOf(clause.Body)
		for i, arg := range clause.Head {
			if arg.IsVar() {
				into.args[i] = union(into.args[i], found[c.root(arg)], maxSources)
			} else if !arg.IsStruct() {
				into.args[i] = union(into.args[i], c.constants(arg.Word), maxSources)
			}
		}
	}
	return size() > before
}

// A flow has the sources that each variable of a goal meets, by the variable's root.
type flow map[int][]source

// clauseFlow finds the meetings of one clause.
type clauseFlow struct {
	*summariser
	into   *summary
	clause *rule.Clause
	// aliases is a union-find forest of the variables that the clause equates.
	aliases map[int]int
}

func (c clauseFlow) root(variable rule.Term) int {
	n := variable.Var()
	for {
		parent, ok := c.aliases[n]
		if !ok {
			return n
		}
		n = parent
	}
}

func (c clauseFlow) noteAlias(g *rule.Goal) {
	if equates(g) && g.Args[0].IsVar() && g.Args[1].IsVar() && c.root(g.Args[0]) != c.root(g.Args[1]) {
		c.aliases[c.root(g.Args[0])] = c.root(g.Args[1])
	}
}

// constants returns a source for each word that is a constant with lookalikes.
func (c clauseFlow) constants(words ...value.Word) (sources []source) {
	for _, w := range words[:min(len(words), maxSources)] {
		if t := atomicTerm(c.pool, w); kindOf(t) != 0 {
			sources = append(sources, source{constant: t, clause: c.clause})
		}
	}
	return sources
}

func (c clauseFlow) flowOf(g *rule.Goal) flow {
	found := flow{}
	switch shapeOf(g) {
	case conjunction:
		for _, inner := range g.Goals {
			c.join(found, c.flowOf(inner))
		}
	case disjunction:
		for _, branch := range branches(g) {
			for n, sources := range c.flowOf(branch) {
				found[n] = union(found[n], sources, maxSources)
			}
		}
	case aggregate:
		c.into.aggregates = true
		return c.flowOf(g.Goals[0])
	case equation:
		for side, arg := range g.Args {
			if other := g.Args[1-side]; !other.IsStruct() {
				c.pass(found, arg, c.constants(other.Word))
			}
		}
	case membership:
		c.pass(found, g.Args[0], c.constants(listItems(c.pool, g.Args[1])...))
	case factLookup:
		for i, arg := range g.Args {
			c.pass(found, arg, []source{{predicate: g.Predicate, facts: g.Facts, index: i}})
		}
	case ruleCall:
		callee := c.summaryOf(g.Predicate)
		c.into.aggregates = c.into.aggregates || callee.aggregates
		c.into.meetings = union(c.into.meetings, callee.meetings, maxMeetings)
		for i, arg := range g.Args {
			c.pass(found, arg, callee.args[i])
		}
	case negation, test, opaque:
	}
	return found
}

// pass records that an argument of a goal meets some sources.
func (c clauseFlow) pass(found flow, arg rule.Term, sources []source) {
	if arg.IsVar() {
		c.meet(found[c.root(arg)], sources)
		found[c.root(arg)] = union(found[c.root(arg)], sources, maxSources)
	} else if !arg.IsStruct() {
		c.meet(c.constants(arg.Word), sources)
	}
}

// join adds the flow of one goal of a conjunction to that of the goals before it.
func (c clauseFlow) join(found, next flow) {
	for _, n := range slices.Sorted(maps.Keys(next)) {
		c.pass(found, rule.Var(n), next[n])
	}
}

func (c clauseFlow) meet(left, right []source) {
	for _, a := range left {
		for _, b := range right {
			if a != b {
				c.into.meetings = union(c.into.meetings, []meeting{{a, b}}, maxMeetings)
			}
		}
	}
}

// union returns the items of set and of more, up to limit. It may share memory with more.
func union[T comparable](set, more []T, limit int) []T {
	if len(set) == 0 {
		return slices.Clip(more)
	}
	for _, item := range more {
		if len(set) < limit && !slices.Contains(set, item) {
			set = append(set, item)
		}
	}
	return set
}
