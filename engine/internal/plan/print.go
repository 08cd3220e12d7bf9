package plan

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/dustin/go-humanize"

	"github.com/ddbd/ddbd/engine/internal/eval"
	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
)

// Print returns an optimised Form as text, one node to a line. actual gives the rows that
// left a node when the plan ran, and may be nil. docs/planner.md describes the format.
func Print(h *heap.Heap, form *Form, actual map[*Node]int64) string {
	p := printer{heap: h, form: form, actual: actual}
	for _, body := range form.Rules {
		p.vars = map[int]*term.Var{}
		p.taken = map[string]bool{}
		heading := "rule"
		if at := slices.IndexFunc(body, func(n *Node) bool { return n.Place.Program != "" }); at >= 0 {
			heading = fmt.Sprintf("rule %s:%d", body[at].Place.Program, body[at].Place.Line)
		}
		p.add(1, nil, heading)
		p.body(body, form.keyVars(), 2)
	}
	return p.String()
}

// PatternText returns a call pattern as in path(+,-), with + for each ground argument.
func PatternText(pattern eval.CallPattern) string {
	name := pattern.Predicate.Name
	if pattern.Predicate.Origin == rule.Anonymous && name == "query" {
		return "the query"
	}
	if pattern.Predicate.Origin == rule.Anonymous && pattern.Predicate.Owner == nil {
		return pattern.Predicate.Describe()
	}
	places := make([]string, len(pattern.Places))
	for i, place := range pattern.Places {
		switch {
		case place < 0:
			places[i] = "+"
		case pattern.Exists:
			places[i] = "_"
		default:
			places[i] = "-"
		}
	}
	if len(places) == 0 {
		return string(name)
	}
	return string(name) + "(" + strings.Join(places, ",") + ")"
}

type printer struct {
	heap   *heap.Heap
	form   *Form
	actual map[*Node]int64
	lines  []line
	// vars gives each variable of the current rule a name that is not taken by another.
	vars  map[int]*term.Var
	taken map[string]bool
}

type line struct{ text, rows string }

// String aligns the counts of rows in a column.
func (p *printer) String() string {
	const maxWidth = 64
	width := 0
	for _, l := range p.lines {
		if l.rows != "" && len(l.text) <= maxWidth {
			width = max(width, len(l.text))
		}
	}
	var text strings.Builder
	for _, l := range p.lines {
		text.WriteString(strings.TrimRight(fmt.Sprintf("%-*s  %s", width, l.text, l.rows), " ") + "\n")
	}
	return text.String()
}

func (p *printer) add(depth int, n *Node, text string) {
	l := line{text: strings.Repeat("  ", depth) + text}
	if n != nil {
		l.rows = "estimated " + humanize.Commaf(math.Ceil(n.Rows))
		if p.actual != nil {
			l.rows += ", actual " + humanize.Comma(p.actual[n])
		}
	}
	p.lines = append(p.lines, l)
}

func (p *printer) body(body Body, bound rule.VarSet, depth int) rule.VarSet {
	for _, n := range body {
		switch n.Op {
		case Mark, Raise:
		case Union, Intersect:
			p.alternatives(n, bound, depth)
		case If:
			p.conditional(n, bound, depth)
		case Prejoin:
			key, _ := Split(n.Args, n.BoundColumns(bound))
			p.add(depth, n, "look up by "+cmp.Or(p.list(key), "nothing")+" in this join, made once")
			p.body(n.Inner, nil, depth+1)
		case Aggregate:
			p.add(depth, n, p.aggregation(n))
			p.body(n.Inner, bound, depth+1)
		default:
			p.add(depth, n, p.simple(n, bound))
		}
		bound = bound.Union(n.Vars)
	}
	return bound
}

func (p *printer) alternatives(n *Node, bound rule.VarSet, depth int) {
	switch {
	case n.Op == Intersect:
		p.add(depth, n, "intersect, starting from the side with fewer rows")
	case len(n.Branches) == 0:
		p.add(depth, nil, "fail")
	default:
		p.add(depth, n, "union")
	}
	for i, branch := range n.Branches {
		if i > 0 {
			p.add(depth, nil, "or")
		}
		p.body(branch, bound, depth+1)
	}
}

func (p *printer) conditional(n *Node, bound rule.VarSet, depth int) {
	then, otherwise := n.Branches[0], n.Branches[1]
	word := "if"
	switch {
	case then.Fails() && len(otherwise) == 0:
		word = "not"
	case len(then) == 0 && otherwise.Fails() && n.First:
		word = "exists"
	}
	p.add(depth, n, word)
	inside := p.body(n.Inner, bound, depth+1)
	if word == "if" {
		p.add(depth, nil, "then")
		p.body(then, inside, depth+1)
		p.add(depth, nil, "else")
		p.body(otherwise, bound, depth+1)
	}
}

func (p *printer) simple(n *Node, bound rule.VarSet) string {
	switch n.Op {
	case Scan, Call, Read, Delta:
		return p.atom(n, bound)
	case Equal:
		return p.text(n.Args[0]) + " = " + p.text(n.Args[1])
	case Struct:
		return p.text(n.Args[0]) + " = " + p.text(rule.Struct(n.Functor, n.Args[1:]))
	case Is:
		return p.text(n.Args[0]) + " is " + p.text(n.Args[1])
	case Compare:
		return "filter " + p.text(n.Args[0]) + " " + n.Comparison.String() + " " + p.text(n.Args[1])
	case Differ:
		return "filter " + p.text(n.Args[0]) + ` \== ` + p.text(n.Args[1])
	case Test:
		return "filter " + p.goal(n.Predicate, n.Args)
	case Between:
		return p.goal(n.Predicate, n.Args)
	case Solve:
		return "solve " + p.goal(n.Goal.Predicate, n.Args)
	case Distinct:
		return "distinct " + p.list(n.Args)
	case Cut:
		return "cut"
	}
	return strings.TrimSpace("answer " + p.list(n.Args))
}

func (p *printer) atom(n *Node, bound rule.VarSet) string {
	var key []rule.Term
	args := n.Args[:n.Predicate.Arity]
	for column, arg := range args {
		if bound.HasAll(arg) && !n.Free.Has(column) && n.Op != Delta {
			key = append(key, arg)
		}
	}
	word := "scan"
	switch {
	case n.Op == Delta:
		word = "new rows of"
	case n.Negated:
		word = "negate"
	case n.Op == Call:
		word = "call"
	case len(key) > 0:
		word = "look up"
	}
	text := word + " " + p.goal(n.Predicate, args)
	if len(key) > 0 {
		text += " by " + p.list(key)
	}
	if n.Exists && !n.Negated && len(key) < len(args) {
		text += ", first match only"
	}
	if r := n.Range; r != nil {
		text += " in order of " + p.text(n.Args[r.Column])
		if r.Low != nil {
			text += " from " + p.text(*r.Low)
		}
		if r.High != nil {
			text += " to " + p.text(*r.High)
		}
		if r.ForLimit {
			text += ", until the limit"
		}
	}
	return text
}

func (p *printer) aggregation(n *Node) string {
	a := n.Aggregation
	var parts []string
	for i, operation := range a.Operations {
		name := operation.Kind.String()
		if len(operation.Args) > 0 {
			name += "(" + p.list(operation.Args) + ")"
		}
		parts = append(parts, p.text(n.Args[len(a.Keys)+i])+" = "+name)
	}
	if a.Operations != nil && len(a.Keys) > 0 {
		return "group by " + p.list(a.Keys) + ": " + strings.Join(parts, ", ")
	} else if a.Operations != nil {
		return "aggregate " + strings.Join(parts, ", ")
	}
	for _, key := range a.Order {
		parts = append(parts, p.text(key.Term)+map[bool]string{true: " desc"}[key.Descending])
	}
	text := "sort"
	if a.Limit != nil {
		text = "top " + p.text(*a.Limit)
	}
	if len(parts) > 0 {
		text += " by " + strings.Join(parts, ", ")
	}
	if a.Offset != nil {
		text += ", after " + p.text(*a.Offset)
	}
	return text
}

func (p *printer) goal(predicate *rule.Predicate, args []rule.Term) string {
	name := string(predicate.Name)
	if predicate.Origin == rule.Anonymous && predicate.Owner == nil {
		name = "condition"
	}
	if len(args) == 0 {
		return name
	}
	return name + "(" + p.list(args) + ")"
}

func (p *printer) list(terms []rule.Term) string {
	texts := make([]string, len(terms))
	for i, t := range terms {
		texts[i] = p.text(t)
	}
	return strings.Join(texts, ", ")
}

func (p *printer) text(t rule.Term) string { return syntax.Brief(p.term(t)) }

func (p *printer) term(t rule.Term) term.Term {
	switch {
	case t.IsVar():
		return p.variable(t.Var())
	case !t.IsStruct() && t.Word == value.None:
		return &term.Var{Name: "_"}
	case !t.IsStruct():
		return p.heap.Term(t.Word)
	}
	args := make([]term.Term, len(t.Args))
	for i, arg := range t.Args {
		args[i] = p.term(arg)
	}
	return term.New(p.heap.Pool.Indicator(t.Functor()).Name, args...)
}

func (p *printer) variable(number int) *term.Var {
	if p.vars[number] == nil {
		base := p.form.Names[number]
		name := base
		if base == "" || base == "_" {
			base, name = "_", "_1"
		}
		for suffix := 2; p.taken[name]; suffix++ {
			name = fmt.Sprint(base, suffix)
		}
		p.taken[name] = true
		p.vars[number] = &term.Var{Name: name}
	}
	return p.vars[number]
}
