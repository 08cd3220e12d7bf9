package compile

import (
	"strconv"
	"strings"

	"github.com/ddbd/ddbd/internal/term"
)

// controls lists the control constructs, which the compiler translates itself. Each string
// has a letter for each argument: g for a goal, t for a term.
var controls = map[term.Indicator]string{}

func init() {
	for name, arguments := range map[term.Atom]string{
		"true": "", "fail": "", "false": "", "!": "", "=": "tt",
		",": "gg", ";": "gg", "->": "gg", "*->": "gg", "if_": "ggg", "forall": "gg", "catch": "gtg",
		`\+`: "g", "not": "g", "not_exists": "g", "naf_tabled": "g", "tnot": "g", "once": "g", "ignore": "g",
	} {
		controls[term.Indicator{Name: name, Arity: len(arguments)}] = arguments
	}
	const maxCallArguments = 8
	for arity := 1; arity <= maxCallArguments; arity++ {
		controls[term.Indicator{Name: "call", Arity: arity}] = strings.Repeat("t", arity)
	}
}

// Control reports whether a name belongs to a control construct. If so, arguments has a
// letter for each argument: g for a goal, t for a term.
func Control(name term.Indicator) (arguments string, ok bool) {
	arguments, ok = controls[name]
	return arguments, ok
}

// Connective reports whether a name is the comma, the semicolon or an arrow. The arguments
// of these constructs are part of the enclosing body, and are checked to be goals with it.
func Connective(name term.Indicator) bool {
	return name.Arity == 2 && (name.Name == "," || name.Name == ";" || name.Name == "->" || name.Name == "*->")
}

// isoBuiltins are the predicates of the ISO standard that ddbd has. The list must not grow,
// because a stored program that defines a newly listed name would stop loading.
var isoBuiltins = indicators(`
	\=/2 unify_with_occurs_check/2 subsumes_term/2 ==/2 \==/2 @</2 @>/2 @=</2 @>=/2 compare/3
	var/1 nonvar/1 atom/1 number/1 integer/1 float/1 atomic/1 compound/1 callable/1 ground/1
	is/2 =:=/2 =\=/2 </2 >/2 =</2 >=/2 functor/3 arg/3 =../2 copy_term/2 term_variables/2
	findall/3 bagof/3 setof/3 sort/2 keysort/2 throw/1 repeat/0
	atom_length/2 atom_concat/3 sub_atom/5 atom_chars/2 atom_codes/2 char_code/2 number_chars/2 number_codes/2
	write/1 writeq/1 write_canonical/1 nl/0 :-/1 :-/2 ?-/1 -->/2`)

// indicators parses a list of name/arity, separated by white space, into a set.
func indicators(list string) map[term.Indicator]bool {
	set := map[term.Indicator]bool{}
	for _, field := range strings.Fields(list) {
		slash := strings.LastIndexByte(field, '/')
		arity, _ := strconv.Atoi(field[slash+1:])
		set[term.Indicator{Name: term.Atom(field[:slash]), Arity: arity}] = true
	}
	return set
}

// adviceByName indexes a table whose keys are lists for indicators.
func adviceByName(table map[string]string) map[term.Indicator]string {
	byName := map[term.Indicator]string{}
	for list, advice := range table {
		for name := range indicators(list) {
			byName[name] = advice
		}
	}
	return byName
}

// Reserved reports whether a name belongs to a control construct or an ISO
// built-in, which neither a program nor a relation can take.
func Reserved(name term.Indicator) bool {
	_, control := controls[name]
	return control || isoBuiltins[name]
}
