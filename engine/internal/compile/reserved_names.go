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

// originalLibrary has the other predicates of the first release. The list must not grow: in the
// condition of if_/3, a program's reified p/N+1 hides every library p/N that came later.
var originalLibrary = indicators(`
	is_list/1 =@=/2 \=@=/2 between/3 succ/2 plus/3 numlist/3 undefined/0 call_tv/2 findall/4 ^/2 aggregate_all/3
	aggregate/3 distinct/1 distinct/2 order_by/2 limit/2 offset/2 member/2 memberchk/2 length/2 append/2 append/3 prefix/2
	same_length/2 nth0/3 nth0/4 nth1/3 nth1/4 last/2 nextto/3 reverse/2 select/3 select/4 selectchk/3 selectchk/4
	permutation/2 flatten/2 clumped/2 delete/3 subtract/3 intersection/3 union/3 subset/2 list_to_set/2 is_set/1 sum_list/2
	sumlist/2 max_list/2 min_list/2 max_member/2 min_member/2 sort/4 msort/2 predsort/3 maplist/2 maplist/3 maplist/4
	maplist/5 foldl/4 foldl/5 foldl/6 include/3 exclude/3 partition/4 partition/5 convlist/3 pairs_keys_values/3
	pairs_keys/2 pairs_values/2 transpose_pairs/2 group_pairs_by_key/2 map_list_to_pairs/3 atomic_list_concat/2
	atomic_list_concat/3 upcase_atom/2 downcase_atom/2 atom_number/2 print/1 writeln/1 tab/1 format/1 format/2 =/3 dif/3
	#=/3 #\=/3 #</3 #=</3 #>/3 #>=/3 memberd_t/3 tfilter/3 tpartition/4 tmember/2 dif/2 #=/2 #\=/2 #</2 #=</2 #>/2 #>=/2
	#\/1 in/2 ins/2 all_different/1 all_distinct/1 sum/3 label/1 labeling/2 indomain/1 fd_var/1 fd_dom/2 fd_inf/2 fd_sup/2
	fd_size/2`)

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
