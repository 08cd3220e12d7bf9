package compile

import "github.com/ddbd/ddbd/internal/term"

// omittedPredicates says what to use in place of the well-known predicates of other Prolog systems
// that ddbd leaves out.
var omittedPredicates = adviceByName(map[string]string{
	`assert/1 assert/2 asserta/1 asserta/2 assertz/1 assertz/2 retract/1 retractall/1 abolish/1 abolish/2
	recorda/2 recorda/3 recordz/2 recordz/3 recorded/2 recorded/3 erase/1`: "queries only read; facts are written through /v1/facts or a load, " +
		"or assumed for one query. To remember results use :- table, and to collect them use findall/3",
	`nb_setval/2 nb_getval/2 b_setval/2 b_getval/2 nb_current/2 flag/3 setarg/3 nb_setarg/3
	gensym/2`: "nothing changes during a query; pass the value along as an argument, as foldl/4 does, or count with aggregate_all/3",
	`consult/1 ensure_loaded/1 load_files/2 use_module/1 use_module/2 make/0
	[|]/2`: "a goal cannot load code; store each file as a program. The libraries are always loaded",
	`open/3 open/4 close/1 close/2 see/1 seen/0 tell/1 told/0 exists_file/1 read_file_to_terms/3 read_file_to_string/3 csv_read_file/2
	csv_read_file/3 phrase_from_file/2 shell/1 shell/2 getenv/2`: "rules cannot reach files or the system; load the data into a relation, or export the answers",
	`read/1 read/2 read_term/2 read_term/3 get/1 get0/1 get_char/1 get_char/2 get_code/1 peek_char/1 get_single_char/1
	read_line_to_string/2 read_line_to_codes/2`: "a query has no input to read; pass the value as an argument, and parse text with term_to_atom/2",
	`write/2 writeln/2 writeq/2 print/2 nl/1 tab/2 write_term/2 write_term/3 write_ln/1 writef/1 writef/2 display/1 put/1 put_char/1 put_char/2
	portray_clause/1 print_message/2 print_term/2 ansi_format/3 debug/3`: "there are no streams; write with write/1, writeq/1, nl/0 or format/2",
	"flush_output/0 flush_output/1 ttyflush/0": "remove it, since the output comes with the reply",
	"with_output_to/2 sformat/3 swritef/3":     "make text with format(atom(Text), Template, Arguments)",
	"halt/0 halt/1 abort/0":                    "remove it, since a query ends by itself; to end one early, use throw/1",
	`clause/2 listing/0 listing/1 current_predicate/1 current_predicate/2
	predicate_property/2 current_op/3`: "rules cannot inspect programs; list the predicates through /v1/predicates, ask for an explanation to see a proof, " +
		"or keep the clauses to be interpreted as facts such as rule(Head, Body)",
	"trace/0 notrace/0 debug/0 nodebug/0 spy/1 gtrace/0": "there is no debugger; ask for an explanation of the goal",
	"time/1 statistics/0 statistics/2 profile/1":         "call the goal by itself; every reply says how long it took, and a profile says where",
	"call_with_time_limit/2 call_with_depth_limit/3 call_with_inference_limit/3": "give the query a timeout; " +
		"to make a recursion end, use :- table or count its depth in an argument",
	`random/1 random/3 random_between/3 random_member/2 random_permutation/2 random_select/3 randseq/3 maybe/0
	set_random/1`: "answers never depend on chance; pass a seed as an argument, and calculate numbers from it with is/2",
	"abolish_all_tables/0 abolish_table_subgoals/1":                             "remove it, since tables follow every change to the facts and the rules",
	"freeze/2 when/2 put_attr/3 get_attr/3":                                     "put the goal after those that bind its variables, or use dif/2, if_/3 or CLP(FD), which wait by themselves",
	"setup_call_cleanup/3 call_cleanup/2":                                       "there is nothing to release; call the goal itself, or use catch/3",
	"thread_create/2 thread_create/3 concurrent_maplist/2 concurrent_maplist/3": "rules cannot start threads; call the goal itself, or use maplist",
	"must_be/2 is_of_type/2 assertion/1 type_error/2 domain_error/2":            "make the test with a goal such as integer/1, and raise the error with throw/1",
	"name/2":                      "use atom_codes/2 or number_codes/2",
	"string/1":                    "text is an atom; use atom/1",
	"concat_atom/2 concat_atom/3": "use atomic_list_concat/2 or atomic_list_concat/3",
	"atom_to_term/3":              "use term_to_atom/2",
	"apply/2":                     "use call/N, or build the goal with =../2",
	"foreach/2":                   "use forall/2, or findall/3 and then maplist/2",
	"findnsols/4 call_nth/2":      "use limit/2 and offset/2, inside findall/3 for a list",
	"aggregate_all/4":             "use aggregate_all/3 over distinct/2",
	"numbervars/3":                "bind the variables that term_variables/2 lists, for example with foldl/4",
	"compound_name_arguments/3 compound_name_arity/3": "use =../2 or functor/3",
	"ord_insert/3": "use ord_add_element/3",
	"rb_new/1 rb_empty/1 rb_insert/4 rb_lookup/3 list_to_rbtree/2 get_dict/3 put_dict/4": "use an assoc, as in list_to_assoc/2, get_assoc/3 and put_assoc/4",
	"empty_heap/1 add_to_heap/4 get_from_heap/4 list_to_heap/2":                          "use an assoc with del_min_assoc/4, or a moded table for shortest paths",
	"{}/1":            "braces belong in a grammar rule, and there are no constraints over real numbers; use is/2, or CLP(FD) for integers",
	`\/2 \/3 \/4 \/5`: "write a lambda as [X, Y]>>Goal",
	"op/3 set_prolog_flag/2 dynamic/1 table/1": "it is a directive, for use in a program",
	":/2 :/3 :/4 :/5":                          "there are no modules; leave out the prefix",
	":-/1 :-/2 -->/2":                          "a rule or a directive belongs in a program, not in a query",
})

// adviceForOmitted returns what to use in place of a predicate that ddbd leaves out, or "".
func adviceForOmitted(name term.Indicator) string {
	if name.Name == "call" {
		return "call/N takes at most 8 arguments"
	}
	return omittedPredicates[name]
}
