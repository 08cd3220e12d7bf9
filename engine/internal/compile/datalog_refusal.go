package compile

import (
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/term"
)

// refuse ends the compilation because of a goal, by fault.Abort.
func (c *clauseCompiler) refuse(goal term.Term, code, format string, args ...any) {
	at := posOf(goal)
	if at.Line == 0 {
		at = c.source.pos
	}
	fault.Abort(errorAt(at, code, format, args...))
}

// refuseOrdered refuses a goal whose meaning depends on the order of goals or of rows.
func (c *clauseCompiler) refuseOrdered(goal term.Term, hint string) {
	c.refuse(goal, fault.Permission, "Datalog has no %s, because order means nothing there; %s", syntax.Brief(goal), hint)
}

const moveToProlog = "put it in a predicate of a Prolog program, which a Datalog rule may call"

// orderedBuiltins has a hint for each of ddbd's own predicates that Datalog refuses by name.
var orderedBuiltins = adviceByName(map[string]string{
	"write/1 writeln/1 writeq/1 print/1 write_canonical/1 format/1 format/2 tab/1 nl/0": "return the value as an argument, " +
		"make text with format(atom(Text), ...), or ask for an explanation",
	`var/1 nonvar/1 ground/1 copy_term/2 term_variables/2 =@=/2 \=@=/2 subsumes_term/2`: "every variable has a value by the time a goal uses it",
	"label/1 labeling/2 indomain/1 fd_var/1 fd_dom/2 fd_inf/2 fd_sup/2 fd_size/2":       "use is/2 and comparisons, which wait for their inputs",
	"throw/1 repeat/0 phrase_text/3":                                                    moveToProlog,
})
