// Package syntax reads and writes terms as ISO Prolog text.
//
// Every error from reading is a *fault.Error with a line and a column. The
// names in a term that was read share memory with the text, so a holder that
// outlives a large text should clone the ones it keeps.
package syntax

import (
	"iter"
	"strings"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/term"
)

// Clause is a term that was read from source text, with its position and its variables.
type Clause struct {
	Term term.Term
	// Pos is where the term starts.
	Pos term.Pos
	// Vars are the variables other than the anonymous _, in order of first occurrence.
	Vars []*term.Var
	// Singletons are the Vars that occur once and whose name does not start with _.
	Singletons []*term.Var
	// HasNamedCall says that the term contains a NamedCall.
	HasNamedCall bool
	// Literals has the address of each argument of --> or of a control construct that is an atom in
	// double quotes. In a grammar rule it stands for its characters, and any other atom is a nonterminal.
	Literals map[*term.Term]bool
}

// Clauses yields the clauses and directives of source, and stops after the first error. It
// executes op/3 directives instead of yielding them; their operators apply until the end of
// this source. So does the flag double_quotes.
func Clauses(source string) iter.Seq2[Clause, error] { return Spender(nil).Clauses(source) }

// Spender lets a caller meter the parser's work. It is called with the size of each subterm
// that is read, counted as term.SizeRule describes. It may stop the parse by calling
// fault.Abort, and the parser then returns that error.
type Spender func(size int)

// Clauses works like the package's Clauses function, and reports its work to s.
func (s Spender) Clauses(source string) iter.Seq2[Clause, error] { return s.clauses(source, false) }

// Program is Clauses for a text that has rules. It also accepts a NamedCall.
func Program(source string) iter.Seq2[Clause, error] { return Spender(nil).Program(source) }

// Program works like the package's Program function, and reports its work to s.
func (s Spender) Program(source string) iter.Seq2[Clause, error] { return s.clauses(source, true) }

func (s Spender) clauses(source string, readsGoals bool) iter.Seq2[Clause, error] {
	return func(yield func(Clause, error) bool) {
		p, err := newParser(source, s, readsGoals)
		for err == nil {
			var clause Clause
			err = fault.Guard(func() error {
				clause = p.nextClause()
				return nil
			})
			if err == nil && (clause.Term == nil || !yield(clause, nil)) {
				return
			}
		}
		yield(Clause{}, err)
	}
}

// ReadTerm reads a text that holds exactly one term. The full stop is optional.
func ReadTerm(text string) (Clause, error) { return Spender(nil).ReadTerm(text) }

// ReadTerm works like the package's ReadTerm function, and reports its work to s.
func (s Spender) ReadTerm(text string) (Clause, error) { return s.readTerm(text, false) }

// ReadGoal is ReadTerm for a goal or a rule. It also accepts a NamedCall.
func ReadGoal(text string) (Clause, error) { return Spender(nil).ReadGoal(text) }

// ReadGoal works like the package's ReadGoal function, and reports its work to s.
func (s Spender) ReadGoal(text string) (Clause, error) { return s.readTerm(text, true) }

func (s Spender) readTerm(text string, readsGoals bool) (Clause, error) {
	p, err := newParser(text, s, readsGoals)
	if err != nil {
		return Clause{}, err
	}
	var clause Clause
	err = fault.Guard(func() error {
		clause = p.onlyTerm()
		return nil
	})
	return clause, err
}

// ReadNumber reads a text that holds an optional sign, one number and nothing else.
func ReadNumber(text string) (term.Term, bool) {
	digits, negative := strings.CutPrefix(text, "-")
	if !negative {
		digits = strings.TrimPrefix(text, "+")
	}
	l := newLexer(digits)
	if !isDigit(l.byteAt(0)) || len(l.text) != len(digits) || l.checkEncoding() != nil {
		return nil, false
	}
	var number term.Term
	err := fault.Guard(func() error {
		number = l.number()
		return nil
	})
	if err != nil || l.offset != len(digits) {
		return nil, false
	}
	if negative {
		return negate(number), true
	}
	return number, true
}

// nextClause reads the next clause, or returns the zero Clause at the end of the text. It
// reads no token beyond the full stop, so an error in the following text is reported by the
// next call.
func (p *parser) nextClause() Clause {
	for p.advance(); p.token.kind != endOfText; p.advance() {
		clause := p.clause()
		if p.token.kind != fullStop {
			p.failAfterTerm()
		}
		args, isDirective := term.Match(clause.Term, ":-", 1)
		if !isDirective || !p.execute(args[0], clause.Pos) {
			return clause
		}
	}
	return Clause{}
}

// onlyTerm reads a term and checks that at most a full stop follows it.
func (p *parser) onlyTerm() Clause {
	p.advance()
	if p.token.kind == endOfText {
		fail(p.token.pos, "the text is empty; expected a term")
	}
	clause := p.clause()
	switch p.token.kind {
	case endOfText:
	case fullStop:
		p.advance()
		if p.token.kind != endOfText {
			fail(p.token.pos, "unexpected %s after the full stop; give one term, and join goals with commas", p.describe(p.token))
		}
	default:
		p.failAfterTerm()
	}
	return clause
}

func (p *parser) clause() Clause {
	p.size = 0
	p.hasNamedCall = false
	p.literals = nil
	whole := p.expression(maxPriority, anywhere)
	vars, singletons := p.scope.close()
	return Clause{Term: whole.term, Pos: whole.pos, Vars: vars, Singletons: singletons, HasNamedCall: p.hasNamedCall, Literals: p.literals}
}
