package exception

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/term"
)

func (e *Exception) Error() string { return e.Fault().Message }

// Fault returns what the user is told when no rule catches the exception.
func (e *Exception) Fault() *fault.Error {
	code, message := describe(e.Ball)
	message = syntax.ShortenMessage(cmp.Or(e.detail, message))
	if e.Culprit.Name != "" && code != fault.Uncaught && !strings.HasPrefix(message, e.Culprit.String()) {
		message = e.Culprit.String() + ": " + message
	}
	if e.Where != "" {
		message += " (" + syntax.ShortenMessage(e.Where) + ")"
	}
	if e.SkippedCatch {
		message += "; a catch/3 around a recursive tabled call takes no error, so put it around the goal that throws"
	}
	return fault.New(code, "%s", message)
}

// describe returns the error code and the message for a thrown term.
func describe(ball term.Term) (code, message string) {
	var name term.Atom
	var args []term.Term
	if parts, ok := term.Match(ball, "error", 2); ok {
		name, args, _ = term.Callable(parts[0])
	}
	inWords := func(t term.Term) string {
		if text, ok := t.(term.Atom); ok {
			return strings.ReplaceAll(string(text), "_", " ")
		}
		return syntax.Brief(t)
	}
	switch kind := (term.Indicator{Name: name, Arity: len(args)}); kind.String() {
	case "instantiation_error/0":
		return fault.Instantiation, "a variable is unbound where a value is needed"
	case "type_error/2":
		if args[0] == term.Atom("evaluable") {
			if parts, ok := term.Match(args[1], "/", 2); ok && parts[1] == term.Int(0) {
				return fault.Type, textAdvice(parts[0])
			}
			return fault.Type, syntax.Brief(args[1]) + " is not a number or an arithmetic function"
		}
		return fault.Type, fmt.Sprintf("expected %s, found %s", inWords(args[0]), syntax.Brief(args[1]))
	case "domain_error/2":
		return fault.Domain, fmt.Sprintf("expected %s, found %s", inWords(args[0]), syntax.Brief(args[1]))
	case "existence_error/2":
		return fault.Existence, fmt.Sprintf("the %s %s does not exist", inWords(args[0]), syntax.Brief(args[1]))
	case "evaluation_error/1":
		return fault.Evaluation, "the arithmetic has no value: " + inWords(args[0])
	case "permission_error/3":
		return fault.Permission, fmt.Sprintf("no permission to %s %s %s", inWords(args[0]), inWords(args[1]), syntax.Brief(args[2]))
	case "representation_error/1", "resource_error/1":
		return fault.Resource, "a value is beyond the limit " + syntax.Brief(args[0])
	case "syntax_error/1":
		return fault.Syntax, "the text does not read: " + inWords(args[0])
	case "floundering/1", "unstratified/1", "undefined_commit/1":
		text, isText := args[0].(term.Atom)
		if !isText {
			return string(name), syntax.Brief(args[0])
		}
		return string(name), string(text)
	}
	return fault.Uncaught, "nothing caught the exception " + syntax.Brief(ball)
}
