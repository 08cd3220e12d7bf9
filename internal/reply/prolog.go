package reply

import (
	"bufio"
	"fmt"
	"math/big"
	"strings"

	"github.com/ddbd/ddbd/internal/plain"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/term"
)

var operandOfEquals = syntax.Style{Quoted: true, Priority: 699}

// Prolog writes each answer as a goal on a line of its own, as a Prolog prompt does.
func Prolog(w *bufio.Writer, r Reply) error {
	if r.Truth == plain.False {
		w.WriteString("false.\n")
	}
	for answer := range r.Answers {
		var goals []string
		for i, name := range r.Vars {
			goal, _ := operandOfEquals.Append([]byte(name+" = "), toTerm(answer.Values[i]))
			goals = append(goals, string(goal))
		}
		goals = append(goals, answer.Constraints...)
		if answer.Truth == plain.Undefined || len(goals) == 0 {
			goals = append(goals, string(answer.Truth))
		}
		line := strings.Join(goals, ", ")
		if strings.ContainsAny(line[len(line)-1:], `#$&*+-./:<=>?@^~\`) {
			line += " " // or the full stop would be read as part of the symbol
		}
		line += "."
		if len(answer.Delays) > 0 {
			line += " % waits on " + strings.Join(answer.Delays, ", ")
		}
		if _, err := fmt.Fprintln(w, line); err != nil {
			return err
		}
	}
	return nil
}

// toTerm converts a value of an answer, however deep it is.
func toTerm(value any) term.Term {
	// A hole is a place in the result that waits for the term of a value.
	type hole struct {
		place *term.Term
		value any
	}
	var result term.Term
	vars := map[plain.Var]*term.Var{}
	for holes := []hole{{&result, value}}; len(holes) > 0; {
		next := holes[len(holes)-1]
		holes = holes[:len(holes)-1]
		switch v := next.value.(type) {
		case []any:
			place := next.place
			for _, item := range v {
				cell := make([]term.Term, 2)
				holes = append(holes, hole{&cell[0], item})
				*place, place = term.New(term.Cons, cell...), &cell[1]
			}
			*place = term.Nil
		case plain.Compound:
			args := make([]term.Term, len(v.Args))
			for i, arg := range v.Args {
				holes = append(holes, hole{&args[i], arg})
			}
			*next.place = term.New(term.Atom(v.Functor), args...)
		case plain.Var:
			if vars[v] == nil {
				vars[v] = &term.Var{Name: v.Name}
			}
			*next.place = vars[v]
		default:
			*next.place = toLeaf(v)
		}
	}
	return result
}

func toLeaf(value any) term.Term {
	switch v := value.(type) {
	case int64:
		return term.Int(v)
	case *big.Int:
		return term.Integer(v)
	case float64:
		return term.Float(v)
	}
	return term.Atom(value.(string))
}
