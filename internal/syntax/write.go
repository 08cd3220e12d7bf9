package syntax

import (
	"cmp"

	"github.com/ddbd/ddbd/internal/meter"
	"github.com/ddbd/ddbd/internal/term"
)

// Style says how to write a term. The operators are always the standard ones.
type Style struct {
	// Quoted puts atoms in quotes where reading them back needs it.
	Quoted bool
	// IgnoreOps writes operators as name(arguments). Lists keep their brackets.
	IgnoreOps bool
	// NumberVars writes '$VAR'(0) as A, '$VAR'(27) as B1, and so on.
	NumberVars bool
	// Priority is the greatest that the term may have without parentheses:
	// 999 for an argument. 0 means 1200.
	Priority int
	// MaxBytes limits what is appended, and with it the work. 0 means no limit.
	MaxBytes int
	// Meter, if not nil, counts the work and the text, and may end the query.
	Meter *meter.Meter
}

// Quoted returns t as writeq/1 does, in a form that reads back as t.
func Quoted(t term.Term) string { return Style{Quoted: true}.text(t) }

// Plain returns t as write/1 does.
func Plain(t term.Term) string { return Style{NumberVars: true}.text(t) }

// Brief is Quoted for messages: it stops after 200 bytes and adds "...".
func Brief(t term.Term) string { return Style{Quoted: true, MaxBytes: 200}.text(t) }

// Clip shortens the middle of a message that has taken in a very long name.
func Clip(message string) string {
	const kept = 1000 // at each end
	if len(message) <= 2*kept {
		return message
	}
	return message[:wholeRunes(message, kept)] + "..." + message[wholeRunes(message, len(message)-kept):]
}

func (s Style) text(t term.Term) string {
	out, complete := s.Append(make([]byte, 0, 64), t)
	if !complete {
		out = append(out, "..."...)
	}
	return string(out)
}

// Append appends t to dst. If MaxBytes is too few, it appends only a start of
// the text, cut between characters, and complete is false.
func (s Style) Append(dst []byte, t term.Term) (out []byte, complete bool) {
	w := writer{output: output{style: s, bytes: dst, start: len(dst)}}
	if limit := cmp.Or(s.Priority, maxPriority); limit < argumentPriority {
		w.operand(t, limit)
	} else {
		w.term(t, limit)
	}
	for len(w.todo) > 0 && !w.full() {
		next := w.todo[len(w.todo)-1]
		w.todo = w.todo[:len(w.todo)-1]
		w.resume(next)
		w.spend(1)
	}
	return w.finish()
}

// writer lays out terms. What a recursive writer would do after a call, it puts on todo.
type writer struct {
	output
	todo []task
}

type task struct {
	term   term.Term
	number int32 // a priority, an argument's index or a closing bracket
	step   step
}

type step uint8

const (
	writeTerm      step = iota // term, at priority number
	writeOperand               // the same, next to an operator
	writeInfix                 // the operator of term, then its right operand at priority number
	writeArguments             // those of term from index number on
	writeTail                  // term, as what follows an element of a list
	writeClosing               // the bracket number
)

func (w *writer) later(s step, t term.Term, number int) {
	w.todo = append(w.todo, task{t, int32(number), s})
}

func (w *writer) resume(next task) {
	switch next.step {
	case writeTerm:
		w.term(next.term, int(next.number))
	case writeOperand:
		w.operand(next.term, int(next.number))
	case writeInfix:
		c := next.term.(*term.Compound)
		w.infixName(string(c.Name))
		w.operand(c.Args[1], int(next.number))
	case writeArguments:
		w.arguments(next.term.(*term.Compound), int(next.number))
	case writeTail:
		w.tail(next.term)
	case writeClosing:
		w.punctuation(byte(next.number))
	}
}

// term writes the start of t and schedules the rest.
func (w *writer) term(t term.Term, limit int) {
	switch t := t.(type) {
	case *term.Compound:
		w.compound(t, limit)
	case term.Atom:
		w.atom(string(t))
	case *term.Var:
		w.variable(t)
	default:
		w.number(t)
	}
}

func (w *writer) open(opening, closing byte) {
	w.punctuation(opening)
	w.later(writeClosing, nil, int(closing))
}

func (w *writer) compound(c *term.Compound, limit int) {
	if n, ok := c.Args[0].(term.Int); ok && w.style.NumberVars && c.Name == "$VAR" && len(c.Args) == 1 && n >= 0 {
		w.numberedVariable(int64(n))
		return
	}
	op := w.operatorOf(c)
	if op.priority > limit {
		w.open('(', ')')
	}
	switch {
	case op.exists() && len(c.Args) == 1:
		w.prefixName(string(c.Name))
		w.later(writeOperand, c.Args[0], op.right)
	case op.exists():
		w.later(writeInfix, c, op.right)
		w.later(writeOperand, c.Args[0], w.leftLimit(op, c.Args[0]))
	case c.Name == term.Cons && len(c.Args) == 2:
		w.open('[', ']')
		w.element(c.Args)
	case c.Name == "{}" && len(c.Args) == 1 && !w.style.IgnoreOps:
		w.open('{', '}')
		w.later(writeTerm, c.Args[0], maxPriority)
	default:
		w.atom(string(c.Name))
		w.open('(', ')')
		w.later(writeArguments, c, 0)
	}
}

// operand writes t next to an operator, where an operator's name needs parentheses.
func (w *writer) operand(t term.Term, limit int) {
	if isOperatorName(t) {
		w.open('(', ')')
	}
	w.term(t, limit)
}

// isOperatorName leaves out the comma and the bar, which are atoms only in quotes.
func isOperatorName(t term.Term) bool {
	name, ok := t.(term.Atom)
	if !ok || name == "," || name == "|" {
		return false
	}
	_, ok = standardOperators[string(name)]
	return ok
}

// operatorOf returns the operator to write t with, if any.
func (w *writer) operatorOf(t term.Term) operator {
	c, ok := t.(*term.Compound)
	if !ok || w.style.IgnoreOps || len(c.Args) > 2 || c.Name == "|" {
		return operator{}
	}
	all := standardOperators[string(c.Name)]
	if len(c.Args) == 2 {
		return all[infix]
	}
	// table(orders) is usually data, and -(1) is not the number -1.
	if all[prefix].prefersAtom || (c.Name == "-" || c.Name == "+") && isUnsigned(c.Args[0]) {
		return operator{}
	}
	// One pair of parentheses can serve as those of the arguments: -(a+b).
	if inner := infixPriority(c.Args[0]); inner > all[prefix].right && inner <= argumentPriority {
		return operator{}
	}
	return all[prefix]
}

func infixPriority(t term.Term) int {
	if c, ok := t.(*term.Compound); ok && len(c.Args) == 2 {
		return standardOperators[string(c.Name)][infix].priority
	}
	return 0
}

// leftLimit is the priority that left may have without parentheses. It is less
// than op allows where left would take op into its own right operand.
func (w *writer) leftLimit(op operator, left term.Term) int {
	if w.operatorOf(left).right >= op.priority {
		return op.priority - 1
	}
	return op.left
}

func (w *writer) arguments(c *term.Compound, index int) {
	if index > 0 {
		w.punctuation(',')
	}
	if index+1 < len(c.Args) {
		w.later(writeArguments, c, index+1)
	}
	w.term(c.Args[index], argumentPriority)
}

func (w *writer) element(cell []term.Term) {
	w.later(writeTail, cell[1], 0)
	w.later(writeTerm, cell[0], argumentPriority)
}

func (w *writer) tail(t term.Term) {
	if cell, ok := term.Match(t, term.Cons, 2); ok {
		w.punctuation(',')
		w.element(cell)
	} else if t != term.Nil {
		w.punctuation('|')
		w.term(t, argumentPriority)
	}
}
