package tabular

import (
	"strings"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/term"
)

// prologRecords yields the facts of a Prolog file. It parses one clause at a time, so that
// memory does not grow with the file and a malformed clause can be skipped.
func prologRecords(s *Source) records {
	return func(yield func(*record, error) bool) {
		var r record
		chunks := newChunkReader(s, commentOrClauseLength)
		for chunks.next() {
			text := string(chunks.text)
			// An unclosed block comment goes on to the parser, which reports it.
			isBlockComment := strings.HasPrefix(text, "/*") && strings.HasSuffix(text[2:], "*/")
			if isBlockComment || strings.HasPrefix(text, "%") {
				continue
			}
			if r.parseProlog(text, chunks.at) && !yield(&r, nil) {
				return
			}
		}
		if chunks.err != nil {
			yield(nil, chunks.err)
		}
	}
}

// commentOrClauseLength returns the length of the comment or clause that data starts with,
// or 0 if data does not hold its end. A comment between clauses is measured by itself, so
// that it does not count towards the limit on the length of the next clause.
func commentOrClauseLength(data []byte) int {
	if syntax.StartsComment(data) {
		return syntax.CommentLength(data)
	}
	return syntax.ClauseEnd(data)
}

// parseProlog overwrites r with the fact in text, and sets r.err if the clause is malformed or
// is not a fact. It returns false for a declaration, which is not a row and is ignored.
func (r *record) parseProlog(text string, at position) bool {
	*r = record{at: at}
	clause, err := syntax.ReadTerm(text)
	if err == nil && isDeclaration(clause.Term) {
		return false
	}
	var relation term.Indicator
	if err == nil {
		relation, r.values, err = Fact(clause)
	}
	if err == nil && !strings.HasSuffix(text, ".") {
		err = fault.At(fault.Syntax, 1, 1, "the fact %s has no full stop at its end", syntax.Brief(clause.Term))
	}
	r.shape = rowShape{name: relation.Name, width: relation.Arity}
	if err != nil {
		r.err = at.relocate(err)
	}
	return true
}

// isDeclaration reports whether clause is a dynamic or discontiguous directive, which Prolog
// systems write above the facts that they export.
func isDeclaration(clause term.Term) bool {
	directive, ok := term.Match(clause, ":-", 1)
	if !ok {
		return false
	}
	name, _, _ := term.Callable(directive[0])
	return name == "dynamic" || name == "discontiguous"
}

// SoleRelation returns the name of the Prolog facts in the file, or "" unless they all have one name and arity.
func (s *Source) SoleRelation(encoding string) (string, error) {
	if err := s.detectEncoding(encoding, func(string, ...any) {}); err != nil {
		return "", err
	}
	var first rowShape
	for r, err := range prologRecords(s) {
		switch {
		case err != nil:
			return "", err
		case r.err != nil:
		case first.name == "":
			first = r.shape
		case r.shape != first:
			return "", nil
		}
	}
	return string(first.name), nil
}

// Fact returns the relation and the arguments of a clause that is a ground fact. For any other
// clause it returns an error that says why the clause cannot be stored.
func Fact(clause syntax.Clause) (term.Indicator, []term.Term, error) {
	refuse := func(at term.Pos, problem string) (term.Indicator, []term.Term, error) {
		return term.Indicator{}, nil, fault.At(fault.BadData, int(at.Line), int(at.Column), "%s %s", syntax.Brief(clause.Term), problem)
	}
	name, args, callable := term.Callable(clause.Term)
	switch {
	case !callable || name == term.Cons || name == term.Nil:
		return refuse(clause.Pos, "is not a fact; write one as name(arguments)")
	case len(args) == 2 && (name == ":-" || name == "-->"):
		return refuse(clause.Pos, "is a rule; only facts are stored, so put it in a program")
	case len(args) == 1 && (name == ":-" || name == "?-"):
		return refuse(clause.Pos, "is a directive; only facts are stored, so put it in a program")
	case !term.Ground(clause.Term):
		variable := term.Vars(clause.Term)[0]
		return refuse(variable.Pos, "has the variable "+variable.Name+", and stored facts are ground; put text in quotes")
	}
	return term.Indicator{Name: name, Arity: len(args)}, args, nil
}
