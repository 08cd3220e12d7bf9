package compile

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"fmt"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/grow"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/term"
)

// Source is a program that has been read, but not yet linked with the others.
type Source struct {
	Name string
	// Revision tells this text from the program's other versions. It is a digest,
	// so that a program can be linked before it is stored.
	Revision uint64

	clauses      []sourceClause
	declarations []declaration
	warnings     []warning
	size         int // as for term.MaxSize
}

type sourceClause struct {
	name term.Indicator
	head []term.Term
	body term.Term // nil for a fact
	pos  term.Pos
}

type warning struct {
	line int
	text string
}

func errorAt(pos term.Pos, code, format string, args ...any) error {
	return fault.At(code, int(pos.Line), int(pos.Column), "%s", syntax.Clip(fmt.Sprintf(format, args...)))
}

// Read reads a program and checks what can be checked without the others. The
// library is the program with no name.
func Read(name, text string) (*Source, error) { return read(name, text, nil) }

// ReadNew is Read for a program that is not stored yet. It stops when ctx is
// done, or as soon as the program is too large.
func ReadNew(ctx context.Context, name, text string) (source *Source, err error) {
	err = fault.Guard(func() error {
		source, err = read(name, text, &effort{ctx: ctx})
		return err
	})
	return source, err
}

func read(name, text string, work *effort) (*Source, error) {
	digest := sha256.Sum256([]byte(text))
	s := &Source{Name: name, Revision: binary.BigEndian.Uint64(digest[:]), size: len(text) / bytesPerSize}
	spend := syntax.Spender(func(size int) {
		if s.size += size; work != nil {
			work.spend(size)
			checkSize(s.size)
		}
	})
	defined, sizeBefore := map[term.Indicator]bool{}, s.size
	for clause, err := range spend.Clauses(text) {
		clauses, declarations := len(s.clauses), len(s.declarations)
		if err == nil {
			err = s.add(clause)
		}
		if err != nil {
			return nil, err
		}
		spend(predicateSize * (len(s.declarations) - declarations))
		for _, c := range s.clauses[clauses:] {
			if !isGroundFact(c) {
				spend(clauseSize + s.size - sizeBefore) // its terms are kept, and become code too
			}
			if !defined[c.name] {
				defined[c.name] = true
				spend(predicateSize)
			}
		}
		sizeBefore = s.size
	}
	return s, nil
}

// Size measures the work of linking the program, as for term.MaxSize.
func (s *Source) Size() int { return s.size }

func (s *Source) add(read syntax.Clause) error {
	if args, ok := term.Match(read.Term, ":-", 1); ok {
		return s.direct(args[0], read.Pos)
	}
	head, c := read.Term, sourceClause{pos: read.Pos}
	if args, ok := term.Match(read.Term, ":-", 2); ok {
		head, c.body = args[0], args[1]
	}
	name, args, ok := term.Callable(head)
	c.name, c.head = term.Indicator{Name: name, Arity: len(args)}, args
	if _, isVar := head.(*term.Var); isVar {
		return errorAt(c.pos, fault.Instantiation,
			"the head of a clause is the variable %s; a predicate's name starts with a small letter", syntax.Brief(head))
	}
	if !ok {
		return errorAt(c.pos, fault.Type, "the head of a clause must be an atom or a compound, not %s", syntax.Brief(head))
	}
	if err := s.checkDefinable(c.name, c.pos); err != nil {
		return err
	}
	if culprit := notAGoal(c.body); culprit != nil {
		return errorAt(c.pos, fault.Type, "the body of %s has %s where a goal must be", c.name, syntax.Brief(culprit))
	}
	for _, v := range read.Singletons {
		s.warn(v.Pos, "the variable %s occurs only once in this clause of %.200s; if that is meant, write _%[1]s, or '%[1]s' for text", v.Name, c.name)
	}
	s.clauses = grow.Append(s.clauses, c)
	return nil
}

func (s *Source) isLibrary() bool { return s.Name == "" }

func (s *Source) warn(pos term.Pos, format string, args ...any) {
	if len(s.warnings) <= mostWarnings {
		s.warnings = append(s.warnings, newWarning(int(pos.Line), format, args...))
	}
}

func (s *Source) checkDefinable(name term.Indicator, pos term.Pos) error {
	switch {
	case s.isLibrary():
	case name == term.Indicator{Name: "-->", Arity: 2}:
		return errorAt(pos, fault.Permission, "grammar rules (-->) are not supported; write the two list arguments out")
	case name == term.Indicator{Name: "?-", Arity: 1}:
		return errorAt(pos, fault.Permission, "a program cannot hold a query; send it as a query, or make it a comment")
	case name == term.Indicator{Name: ",", Arity: 2}:
		return errorAt(pos, fault.Permission, "a clause cannot be a conjunction; is a full stop or :- written as a comma?")
	case name == term.Indicator{Name: term.Cons, Arity: 2}:
		return errorAt(pos, fault.Type, "a clause cannot be a list")
	case name == term.Indicator{Name: ":", Arity: 2}:
		return errorAt(pos, fault.Permission, "there are no modules; leave out the prefix")
	case Reserved(name):
		return errorAt(pos, fault.Permission, "%s is built in and cannot be redefined; choose another name", name)
	}
	return nil
}

// notAGoal returns a number that stands as a goal among the ISO control
// constructs of a body, or nil. Other constructs find out when they run.
func notAGoal(body term.Term) (culprit term.Term) {
	term.Walk(body, func(t term.Term) bool {
		switch t.(type) {
		case term.Int, term.Big, term.Float:
			culprit = t
		}
		return connective(t)
	})
	return culprit
}

func connective(t term.Term) bool {
	c, ok := t.(*term.Compound)
	return ok && Connective(term.Indicator{Name: c.Name, Arity: len(c.Args)})
}
