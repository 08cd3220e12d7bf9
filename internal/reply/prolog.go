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

func appendFullStop(clause []byte) []byte {
	if last, _ := utf8.DecodeLastRune(clause); strings.ContainsRune(`#$&*+-./:<=>?@^~\`, last) || last >= utf8.RuneSelf && !unicode.IsLetter(last) {
		clause = append(clause, ' ') // or the full stop would be read as part of the symbol
	}
	return append(clause, '.')
}
