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
	// Priority is the highest operator priority that the term may have without being put in
	// parentheses. Use 999 for an argument. 0 means 1200, the maximum.
	Priority int
	// MaxBytes limits the length of the text, and so also the time that writing takes. 0 means no
	// limit.
	MaxBytes int
	// Meter, if not nil, is charged for the work and the memory, and aborts the query when it
	// exceeds a limit.
	Meter *meter.Meter
}

// Quoted returns t as writeq/1 does, in a form that reads back as t.
func Quoted(t term.Term) string { return Style{Quoted: true}.text(t) }

// Unquoted returns t as write/1 does, with no quotes round atoms.
func Unquoted(t term.Term) string { return Style{NumberVars: true}.text(t) }

// Brief returns t as Quoted does, but stops after 200 bytes and adds "...". It is for
// messages.
func Brief(t term.Term) string { return Style{Quoted: true, MaxBytes: 200}.text(t) }

// ShortenMessage cuts the middle out of a message of more than 2000 bytes, such as one that quotes a
// very long name.
func ShortenMessage(message string) string {
	const kept = 1000 // at each end
	if len(message) <= 2*kept {
		return message
	}
	head := message[:runeBoundary(message, kept)]
	tail := message[runeBoundary(message, len(message)-kept):]
	return head + "..." + tail
}

func (s Style) text(t term.Term) string {
	out, complete := s.Append(make([]byte, 0, 64), t)
	if !complete {
		out = append(out, "..."...)
	}
	return string(out)
}

// Append appends the text of t to dst. If the text is longer than MaxBytes, it appends only
// the start, cut between characters, and complete is false.
func (s Style) Append(dst []byte, t term.Term) (out []byte, complete bool) {
	w := writer{tokenWriter: tokenWriter{style: s, bytes: dst, start: len(dst)}}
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

// writer decides the order of a term's tokens and where parentheses are needed. It does not
// recurse, since terms can be very deep: the work that remains after a subterm is pushed on
// the stack todo.
type writer struct {
	tokenWriter
	todo []task
}

// task is a piece of work that the writer has put off. step says what term and number mean.
type task struct {
	term   term.Term
	number int32 // a priority, an argument's index or a closing bracket
	step   step
}

type step uint8

const (
	writeTerm      step = iota // write term, with number as its priority limit
	writeOperand               // as writeTerm, for a term next to an operator
	writeInfix                 // write term's operator, then its right operand with number as the limit
	writeArguments             // write term's arguments from index number on
	writeColumns               // write the columns of a NamedCall from the argument with index number on
	writeTail                  // write term as the rest of a list, after an element
	writeClosing               // write the closing bracket whose character is number
)

// schedule pushes a task. Tasks run in the reverse of the order in which they are scheduled.
func (w *writer) schedule(s step, t term.Term, number int) {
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
	case writeColumns:
		w.columns(next.term.(*term.Compound), int(next.number))
	case writeTail:
		w.tail(next.term)
	case writeClosing:
		w.punctuation(byte(next.number))
	}
}

// term writes the start of t and schedules the rest. It puts t in parentheses if its priority
// is above limit.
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

// open writes an opening bracket and schedules the closing one.
func (w *writer) open(opening, closing byte) {
	w.punctuation(opening)
	w.schedule(writeClosing, nil, int(closing))
}

func (w *writer) compound(c *term.Compound, limit int) {
	if w.style.NumberVars && c.Name == "$VAR" && len(c.Args) == 1 {
		if n, ok := c.Args[0].(term.Int); ok && n >= 0 {
			w.numberedVariable(int64(n))
			return
		}
	}
	op := w.operatorOf(c)
	if op.priority > limit {
		w.open('(', ')')
	}
	switch {
	case op.exists() && len(c.Args) == 1:
		w.prefixName(string(c.Name))
		w.schedule(writeOperand, c.Args[0], op.right)
	case op.exists():
		w.schedule(writeInfix, c, op.right)
		w.schedule(writeOperand, c.Args[0], w.leftLimit(op, c.Args[0]))
	case c.Name == term.Cons && len(c.Args) == 2:
		w.open('[', ']')
		w.element(c.Args)
	case c.Name == namedCallName:
		w.namedCall(c)
	case c.Name == "{}" && len(c.Args) == 1 && !w.style.IgnoreOps:
		w.open('{', '}')
		w.schedule(writeTerm, c.Args[0], maxPriority)
	default:
		w.atom(string(c.Name))
		w.open('(', ')')
		w.schedule(writeArguments, c, 0)
	}
}

// operand writes t as the operand of an operator. An atom that is itself an operator needs
// parentheses there.
func (w *writer) operand(t term.Term, limit int) {
	if isOperatorName(t) {
		w.open('(', ')')
	}
	w.term(t, limit)
}

// isOperatorName reports whether t is an atom that names an operator. The comma and the bar do
// not count, because as atoms they are written in quotes and need no parentheses.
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
	// Two cases keep the form name(argument): a word such as table(orders), which is usually
	// data, and a sign before a number, since -(1) would otherwise read back as the number -1.
	if all[prefix].prefersAtom || (c.Name == "-" || c.Name == "+") && isUnsigned(c.Args[0]) {
		return operator{}
	}
	// An operand that needs parentheses anyway is written as an argument: -(a+b), not - (a+b).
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

// leftLimit returns the highest priority that left, the left operand of op, may have without
// parentheses. It is lower than op allows if the reader would otherwise take op as part of
// left's own right operand.
func (w *writer) leftLimit(op operator, left term.Term) int {
	if w.operatorOf(left).right >= op.priority {
		return op.priority - 1
	}
	return op.left
}

// arguments writes the argument of c at index, and schedules the later arguments.
func (w *writer) arguments(c *term.Compound, index int) {
	if index > 0 {
		w.punctuation(',')
	}
	if index+1 < len(c.Args) {
		w.schedule(writeArguments, c, index+1)
	}
	w.term(c.Args[index], argumentPriority)
}

// element schedules the head of a list cell and then its tail.
func (w *writer) element(cell []term.Term) {
	w.schedule(writeTail, cell[1], 0)
	w.schedule(writeTerm, cell[0], argumentPriority)
}

// tail writes what follows an element of a list: the next element, a bar and a tail, or
// nothing.
func (w *writer) tail(t term.Term) {
	if cell, ok := term.Match(t, term.Cons, 2); ok {
		w.punctuation(',')
		w.element(cell)
	} else if t != term.Nil {
		w.punctuation('|')
		w.term(t, argumentPriority)
	}
}
