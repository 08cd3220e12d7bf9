package reply

import (
	"bufio"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/ddbd/ddbd/internal/apitypes"
	"github.com/ddbd/ddbd/internal/syntax"
)

// operandOfEquals is the style for a value to the right of =. That operator has priority
// 700, so a value of priority 700 or more is put in parentheses.
var operandOfEquals = syntax.Style{Quoted: true, Priority: 699}

// Prolog writes each answer as a goal on a line of its own, as a Prolog prompt does.
func Prolog(w *bufio.Writer, r Reply) error {
	if r.Truth == apitypes.False {
		w.WriteString("false.\n")
	}
	for answer := range r.Answers {
		var goals []string
		for i, name := range r.Vars {
			goal, _ := operandOfEquals.Append([]byte(name+" = "), apitypes.Term(answer.Values[i]))
			goals = append(goals, string(goal))
		}
		goals = append(goals, answer.Constraints...)
		if answer.Truth == apitypes.Undefined || len(goals) == 0 {
			goals = append(goals, string(answer.Truth))
		}
		line := string(appendFullStop([]byte(strings.Join(goals, ", "))))
		if len(answer.Delays) > 0 {
			line += " % waits on " + strings.Join(answer.Delays, ", ")
		}
		if _, err := fmt.Fprintln(w, line); err != nil {
			return err
		}
	}
	return nil
}

// appendFullStop ends a clause. After a symbol it adds a space first, because the dot would
// otherwise be read as part of the symbol.
func appendFullStop(clause []byte) []byte {
	last, _ := utf8.DecodeLastRune(clause)
	isASCIISymbol := strings.ContainsRune(`#$&*+-./:<=>?@^~\`, last)
	mayBeOtherSymbol := last >= utf8.RuneSelf && !unicode.IsLetter(last)
	if isASCIISymbol || mayBeOtherSymbol {
		clause = append(clause, ' ')
	}
	return append(clause, '.')
}
