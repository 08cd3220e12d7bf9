package syntax

import (
	"slices"
	"strings"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/term"
)

// namedCallName is the name of the term that stands for a NamedCall. Its arguments are the
// relation, and then each column followed by its value. The name is not valid UTF-8, so no
// other text reads as such a term.
const namedCallName = "$columns\xff"

// NamedCall is a goal such as employee{name: N, reports_to: B}. It is syntax and not a value:
// only ReadGoal and Program accept it, and the compiler replaces it with an ordinary call.
type NamedCall struct {
	Relation term.Atom
	Columns  []string
	Values   []term.Term // one for each of Columns
}

// Term returns the term that stands for the call, and is written with braces.
func (c NamedCall) Term() term.Term { return term.New(namedCallName, c.arguments()...) }

func (c NamedCall) arguments() []term.Term {
	args := []term.Term{c.Relation}
	for i, column := range c.Columns {
		args = append(args, term.Atom(column), c.Values[i])
	}
	return args
}

// AsNamedCall returns the call that a term stands for, if it stands for one.
func AsNamedCall(t term.Term) (call NamedCall, ok bool) {
	compound, ok := t.(*term.Compound)
	if !ok || compound.Name != namedCallName {
		return NamedCall{}, false
	}
	call.Relation = compound.Args[0].(term.Atom)
	for pair := range slices.Chunk(compound.Args[1:], 2) {
		call.Columns = append(call.Columns, string(pair[0].(term.Atom)))
		call.Values = append(call.Values, pair[1])
	}
	return call, true
}

// valuePriority is the greatest priority of a column's value. It leaves out the comparisons,
// since pay: P > 100 would otherwise look for rows that hold the term P > 100.
const valuePriority = 699

// namedCall reads the braces that follow the name that was just consumed.
func (p *parser) namedCall(pos term.Pos, name string) parsed {
	if !p.readsGoals {
		fail(pos, "%s{...} names columns, which only a goal can do; give every value in order, in parentheses", shorten(Quoted(term.Atom(name))))
	}
	p.hasNamedCall = true
	open := bracket{'{', '}', p.token.pos}
	p.advance()
	call := NamedCall{Relation: term.Atom(name)}
	depth := 0
	named := map[string]bool{}
	for more := p.token.kind != closer; more; more = p.accept(comma) {
		if len(call.Columns) == term.MaxArity/2 {
			failWith(fault.TooLarge, pos, "the goal names more than %d columns", term.MaxArity/2)
		}
		at := p.token.pos
		column := p.columnName()
		if named[column] {
			fail(at, "the column %s is named twice; name it once, and compare its value in another goal", shorten(Quoted(term.Atom(column))))
		}
		named[column] = true
		value := p.columnValue()
		call.Columns = append(call.Columns, column)
		call.Values = append(call.Values, value.term)
		depth = max(depth, value.depth)
	}
	p.closeBracket(open)
	return p.compound(pos, namedCallName, depth, call.arguments()...)
}

// columnName reads a column's name and the colon after it. A name with a capital letter is
// not a variable here, and needs no quotes.
func (p *parser) columnName() string {
	name := p.token
	if name.kind == number {
		name.text = p.text[name.start:name.end]
	} else if !isWordToken(name) && name.kind != singleQuoted && name.kind != doubleQuoted {
		fail(name.pos, "expected the name of a column before %s, as in employee{name: N}", p.describe(name))
	}
	p.advance()
	if p.token.kind != bareName || !strings.HasPrefix(p.token.text, ":") {
		advice := "write each column as name: Value"
		if isWordToken(p.token) || p.token.text == "-" || p.token.text == "." {
			advice += ", with _ for the spaces and punctuation in a name, or with the name in quotes"
		}
		fail(p.token.pos, "expected a colon between %s and %s; %s", p.describe(name), p.describe(p.token), advice)
	}
	// The colon may be the start of a longer token, as in balance:-5.
	p.token.end = p.token.start + 1
	p.offset = p.token.end
	p.advance()
	return name.text
}

func (p *parser) columnValue() parsed {
	start := p.token
	comparesFirst := start.kind == bareName && !isWord(start.text) && p.operators.byName[start.text][infix].priority == valuePriority+1
	value := p.subterm(valuePriority, inArguments)
	_, following, _ := p.followingOperator(inArguments)
	if following.exists() || comparesFirst && p.token.kind.startsTerm() {
		fail(start.pos, "a column takes a value or a variable, not a condition; test it in another goal, as in employee{pay: P}, P > 100")
	}
	return value
}

// namedCall writes the start of a NamedCall's term, and schedules the rest.
func (w *writer) namedCall(c *term.Compound) {
	if name := c.Args[0].(term.Atom); isOperatorName(name) {
		w.bytes = append(w.bytes, '"')
		w.bytes = appendEscaped(w.bytes, string(name))
		w.bytes = append(w.bytes, '"')
	} else {
		w.atom(string(name))
	}
	w.open('{', '}')
	if len(c.Args) > 1 {
		w.schedule(writeColumns, c, 1)
	}
}

// columns writes the column whose name is the argument at index, and schedules the later ones.
func (w *writer) columns(c *term.Compound, index int) {
	if index > 1 {
		w.bytes = append(w.bytes, ", "...)
	}
	if index+2 < len(c.Args) {
		w.schedule(writeColumns, c, index+2)
	}
	if name := string(c.Args[index].(term.Atom)); isWord(name) {
		w.atom(name)
	} else {
		w.quoted(name)
	}
	w.bytes = append(w.bytes, ": "...)
	w.operand(c.Args[index+1], valuePriority)
}
