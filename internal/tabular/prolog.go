package tabular

import (
	"strings"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/term"
)

// prologRecords parses a clause at a time, so that memory does not grow with the
// file and a bad clause does not hide the next.
func prologRecords(s *Source) records {
	return func(yield func(*record, error) bool) {
		var r record
		pieces := newPieceReader(s, commentOrClauseLength)
		for pieces.next() {
			text := string(pieces.text)
			if strings.HasPrefix(text, "%") || strings.HasPrefix(text, "/*") && strings.HasSuffix(text[2:], "*/") {
				continue
			}
			if r.parse(text, pieces.at) && !yield(&r, nil) {
				return
			}
		}
		if pieces.err != nil {
			yield(nil, pieces.err)
		}
	}
}

// commentOrClauseLength is the lengthFunc of Prolog text. A comment between clauses is a
// chunk of its own, so that it does not count towards the length of the next row.
func commentOrClauseLength(data []byte) int {
	if syntax.StartsComment(data) {
		return syntax.CommentLength(data)
	}
	return syntax.ClauseEnd(data)
}

// parse reports whether the text is a row, sound or not.
func (r *record) parse(text string, at place) bool {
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
	if r.shape = (shape{name: relation.Name, width: relation.Arity}); err != nil {
		r.flaw = at.shift(err)
	}
	return true
}

// isDeclaration recognises the directives that Prolog systems write above their facts.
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
	var first shape
	for r, err := range prologRecords(s) {
		switch {
		case err != nil:
			return "", err
		case r.flaw != nil:
		case first.name == "":
			first = r.shape
		case r.shape != first:
			return "", nil
		}
	}
	return string(first.name), nil
}

// Fact returns the relation and the arguments of a clause, or why it cannot be stored.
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
