package explain

import (
	"slices"
	"strconv"
	"strings"

	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
)

// A term is shown up to so many subterms and bytes, and has "..." for the rest.
const (
	mostSubterms = 500
	mostBytes    = 4000
)

// namer turns the frozen words of one row into terms, with the user's names for their variables.
type namer struct {
	*Explainer
	vars    map[value.Word]*term.Var
	shown   map[value.Word]bool
	unnamed int
	room    int
}

func (e *Explainer) newNamer() *namer {
	return &namer{Explainer: e, vars: map[value.Word]*term.Var{}, shown: map[value.Word]bool{}}
}

// learn takes names from the term that a word is an instance of.
func (n *namer) learn(w value.Word, source term.Term) {
	for w.Open() {
		v, isVar := source.(*term.Var)
		if isVar && w.Tag() == value.TagVar && (n.vars[w] == nil || n.vars[w].Name == "_") {
			if n.vars[w] = v; v.Name == "_" {
				n.vars[w] = &term.Var{Name: "_"} // which may be renamed
			}
		}
		written, ok := source.(*term.Compound)
		if !ok || w.Tag() != value.TagCompound {
			return
		}
		_, args := n.Pool.Parts(w)
		last := min(len(args), len(written.Args)) - 1
		for i := range last {
			n.learn(args[i], written.Args[i])
		}
		w, source = args[last], written.Args[last]
	}
}

func (n *namer) term(w value.Word) term.Term {
	n.room = mostSubterms
	return n.abridged(w)
}

func (n *namer) abridged(w value.Word) term.Term {
	n.Meter.Tick()
	switch n.room--; {
	case w.Tag() == value.TagVar:
		return n.variable(w)
	case w.Tag() != value.TagCompound:
		return n.Pool.AtomicTerm(w)
	}
	f, words := n.Pool.Parts(w)
	if n.room < len(words) {
		return term.Atom("...")
	}
	args := make([]term.Term, len(words))
	for i, arg := range words {
		args[i] = n.abridged(arg)
	}
	return term.New(term.Atom(n.Pool.Text(f.Name())), args...)
}

// variable numbers one that has no name, and one written _ that has come to stand in two places.
func (n *namer) variable(w value.Word) *term.Var {
	v := n.vars[w]
	if v == nil || v.Name == "_" && n.shown[w] {
		if n.unnamed++; v == nil {
			v = new(term.Var)
		}
		v.Name = "_" + strconv.Itoa(n.unnamed)
	}
	n.vars[w], n.shown[w] = v, true
	return v
}

func (e *Explainer) write(t term.Term, priority int) string {
	text, complete := syntax.Style{Quoted: true, Priority: priority, MaxBytes: mostBytes}.Append(nil, t)
	if e.Meter.Spend(len(text) / 8); !complete {
		text = append(text, "..."...)
	}
	return string(text)
}

// writeGoal writes a clause or a goal as people lay it out, with spaces around its connectives.
func (e *Explainer) writeGoal(goal term.Term, priority int) string {
	var text strings.Builder
	e.appendGoal(&text, goal, priority)
	return text.String()
}

var connectives = map[term.Atom]struct {
	text     string
	priority int
}{":-": {" :- ", 1200}, ";": {" ; ", 1100}, "->": {" -> ", 1050}, "*->": {" *-> ", 1050}, ",": {", ", 1000}}

func (e *Explainer) appendGoal(text *strings.Builder, goal term.Term, priority int) {
	c, _ := goal.(*term.Compound)
	switch {
	case text.Len() > mostBytes:
		text.WriteString("...")
	case c != nil && len(c.Args) == 2 && connectives[c.Name].priority > 0:
		own := connectives[c.Name]
		if own.priority > priority {
			text.WriteByte('(')
			defer text.WriteByte(')')
		}
		e.appendGoal(text, c.Args[0], own.priority-1)
		text.WriteString(own.text)
		e.appendGoal(text, c.Args[1], min(own.priority, 1199))
	case c != nil && len(c.Args) == 1 && c.Name == `\+`:
		text.WriteString(`\+ `)
		e.appendGoal(text, c.Args[0], 900)
	case c != nil && len(c.Args) == 1 && c.Name == "tnot":
		text.WriteString("tnot(")
		e.appendGoal(text, c.Args[0], 999)
		text.WriteByte(')')
	default:
		text.WriteString(e.write(goal, priority))
	}
}

func (e *Explainer) named(goal value.Word, source term.Term) term.Term {
	n := e.newNamer()
	n.learn(goal, source)
	return n.term(goal)
}

func (e *Explainer) goalText(goal value.Word, source term.Term) string {
	return e.writeGoal(e.named(goal, source), 1199)
}

func (e *Explainer) conjunctText(goal value.Word, source term.Term) string {
	return e.writeGoal(e.named(goal, source), 999)
}

func (c *clause) whole() term.Term {
	if c.Body == nil {
		return c.Head
	}
	return term.New(":-", c.Head, c.Body)
}

func (e *Explainer) clauseText(c *clause) string {
	if c.text == "" {
		c.text = e.writeGoal(c.whole(), 1200)
	}
	return c.text
}

// values returns what an attempt has made of each variable of its clause.
func (e *Explainer) values(a *attempt) []term.Term {
	words, _ := e.Items(nil, a.instance)
	n := e.newNamer()
	for i, w := range words {
		n.learn(w, a.clause.vars[i])
	}
	values := make([]term.Term, len(words))
	for i, w := range words {
		values[i] = n.term(w)
	}
	return values
}

func (e *Explainer) bindings(a *attempt) map[string]string {
	bindings := map[string]string{}
	for i, t := range e.values(a) {
		if v := a.clause.vars[i]; v.Name != "_" && t != term.Term(v) {
			bindings[v.Name] = e.write(t, 699)
		}
	}
	return bindings
}

// instanceText returns the clause or the compound goal of an attempt, with the values that it had found.
func (e *Explainer) instanceText(a *attempt, source term.Term) string {
	if a.clause == nil {
		return e.goalText(a.instance, source)
	}
	values := map[term.Term]term.Term{}
	for i, t := range e.values(a) {
		values[a.clause.vars[i]] = t
	}
	return e.writeGoal(term.Fold(a.clause.whole(), func(t term.Term) term.Term {
		if _, isVar := t.(*term.Var); isVar {
			return values[t]
		}
		return t
	}, func(c *term.Compound, args []term.Term) term.Term { return term.New(c.Name, slices.Clone(args)...) }), 1200)
}
