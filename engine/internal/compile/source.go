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
	// Revision identifies this version of the program's text. It is a digest and not a
	// counter, so that a program can be linked before it is stored.
	Revision uint64

	datalog      bool // it starts with :- datalog
	clauses      []sourceClause
	declarations []declaration
	relations    []relationDirective
	keys         []keyDirective
	forbids      []forbidDirective
	multifile    map[term.Indicator]bool // the predicates that it may share with other programs
	warnings     []warning
	size         int // in the units of term.MaxSize
	// allowsSingletons says that style_check(-singleton) is in force where the reading has got to.
	allowsSingletons bool
}

// sourceClause is a clause that has been read but not compiled.
type sourceClause struct {
	name term.Indicator
	head []term.Term
	body term.Term // nil for a fact
	pos  term.Pos
	// program is nil for a query, and for a clause that the compiler made.
	program *Source
	// datalog says that the clause is compiled as Datalog.
	datalog bool
	// hasNamedCall says that the body, as written, has a syntax.NamedCall.
	hasNamedCall bool
	// isGrammarRule says that the clause was translated from Head --> Body.
	isGrammarRule bool
}

// errorAt returns an error at a position in a program's text.
func errorAt(pos term.Pos, code, format string, args ...any) error {
	return fault.At(code, int(pos.Line), int(pos.Column), "%s", syntax.ShortenMessage(fmt.Sprintf(format, args...)))
}

// Read parses a program, and makes the checks that need no other program. An empty name
// means the library.
func Read(name, text string) (*Source, error) { return read(name, text, nil) }

// ReadNew is Read for a program that is not stored yet. It stops when ctx is
// done, or as soon as the program is too large.
func ReadNew(ctx context.Context, name, text string) (source *Source, err error) {
	err = fault.Guard(func() error {
		source, err = read(name, text, &budget{ctx: ctx})
		return err
	})
	return source, err
}

// read implements Read and ReadNew. If work is nil, it applies no limit.
func read(name, text string, work *budget) (*Source, error) {
	digest := sha256.Sum256([]byte(text))
	source := &Source{Name: name, Revision: binary.BigEndian.Uint64(digest[:]), size: len(text) / bytesPerSize}
	source.multifile = map[term.Indicator]bool{}
	spend := syntax.Spender(func(size int) {
		source.size += size
		if work != nil {
			work.spend(size)
			checkSize(source.size)
		}
	})
	defined := map[term.Indicator]bool{}
	sizeBefore := source.size
	for parsed, err := range spend.Program(text) {
		clausesBefore := len(source.clauses)
		declarationsBefore := len(source.declarations) + len(source.forbids)
		if err == nil {
			err = source.add(parsed)
		}
		if err != nil {
			return nil, err
		}
		spend(predicateSize * (len(source.declarations) + len(source.forbids) - declarationsBefore))
		for _, clause := range source.clauses[clausesBefore:] {
			if !isGroundFact(clause) {
				// A rule's terms count twice, because they are kept and also become code.
				spend(clauseSize + source.size - sizeBefore)
			}
			if !defined[clause.name] {
				defined[clause.name] = true
				spend(predicateSize)
			}
		}
		sizeBefore = source.size
	}
	source.widenFacts()
	return source, nil
}

// Size measures the work of linking the program, in the units of term.MaxSize.
func (s *Source) Size() int { return s.size }

// add checks and records one clause or directive.
func (s *Source) add(read syntax.Clause) error {
	if parts, ok := term.Match(read.Term, "-->", 2); ok {
		return s.addGrammarRule(read, parts)
	}
	if err := checkNamedCalls(read); err != nil {
		return err
	}
	if args, ok := term.Match(read.Term, ":-", 1); ok {
		return s.addDirective(args[0], read.Pos)
	}
	head := read.Term
	clause := sourceClause{pos: read.Pos, program: s, datalog: s.datalog, hasNamedCall: read.HasNamedCall}
	if args, ok := term.Match(read.Term, ":-", 2); ok {
		head, clause.body = args[0], args[1]
	}
	name, args, ok := term.Callable(head)
	clause.name = term.Indicator{Name: name, Arity: len(args)}
	clause.head = args
	if _, isVar := head.(*term.Var); isVar {
		return errorAt(clause.pos, fault.Instantiation,
			"the head of a clause is the variable %s; a predicate's name starts with a small letter", syntax.Brief(head))
	}
	if !ok {
		return errorAt(clause.pos, fault.Type, "the head of a clause must be an atom or a compound, not %s", syntax.Brief(head))
	}
	if err := s.checkDefinable(clause.name, clause.pos); err != nil {
		return err
	}
	if culprit := findNonGoal(clause.body); culprit != nil {
		return errorAt(clause.pos, fault.Type, "the body of %s has %s where a goal must be", clause.name, syntax.Brief(culprit))
	}
	if s.allowsSingletons {
		read.Singletons = nil
	}
	for _, variable := range read.Singletons {
		s.warn(variable.Pos, "the variable %s occurs only once in this clause of %.200s; if that is meant, write _%[1]s, or '%[1]s' for text", variable.Name, clause.name)
	}
	s.clauses = grow.Append(s.clauses, clause)
	return nil
}

func (s *Source) isLibrary() bool { return s.Name == "" }

// warn records a warning. It keeps one more than maxWarnings, so that the report can say
// that there are more.
func (s *Source) warn(pos term.Pos, format string, args ...any) {
	if len(s.warnings) <= maxWarnings {
		s.warnings = append(s.warnings, newWarning(int(pos.Line), format, args...))
	}
}

// checkDefinable returns an error if a program may not define or declare a name.
func (s *Source) checkDefinable(name term.Indicator, pos term.Pos) error {
	switch {
	case s.isLibrary():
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

// findNonGoal returns a number that is in the place of a goal among the connectives of a
// body, or nil. A number inside any other construct is found only when it runs.
func findNonGoal(body term.Term) (culprit term.Term) {
	term.Walk(body, func(node term.Term) bool {
		switch node.(type) {
		case term.Int, term.Big, term.Float:
			culprit = node
		}
		return isConnective(node)
	})
	return culprit
}

// isConnective reports whether a term is a compound for which Connective is true.
func isConnective(node term.Term) bool {
	compound, ok := node.(*term.Compound)
	return ok && Connective(term.Indicator{Name: compound.Name, Arity: len(compound.Args)})
}
