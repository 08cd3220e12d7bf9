package compile

import (
	"maps"
	"slices"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/term"
)

// This file deals with the directives of other Prolog systems. Those that change no answer here are
// checked only as far as is needed to be sure of that, and the rest are refused.

var (
	// documentingDirectives tell ddbd nothing that it needs.
	documentingDirectives = []term.Atom{"mode", "meta_predicate", "public", "license"}
	// readerDirectives have had all their effect in package syntax, which defines their operators.
	readerDirectives = indicators("op/3 module/2")
	// refusedDirectives has advice for the well-known directives that would change a program's meaning.
	refusedDirectives = adviceByName(map[string]string{
		"initialization/1 initialization/2":        "remove it, and send its goal as a query",
		"include/1 consult/1 load_files/2 [|]/2":   "store each file as a program, since all programs see each other's predicates",
		"if/1 elif/1 else/0 endif/0":               "keep the clauses of one branch, and remove the others",
		"assert/1 asserta/1 assertz/1":             "write the clause itself in the program",
		"thread_local/1 volatile/1":                "use :- dynamic, and assume the facts that only one query is to see",
		"auto_table/0":                             "remove it, since recursive predicates are tabled automatically",
		"det/1":                                    "remove it, and use once/1 where only one solution is wanted",
		"begin_tests/1 begin_tests/2 end_tests/1":  "write each test of plunit as :- test(Name, Goal, Options), and run them with ddbd test",
		"test/1 test/2 test/4":                     "write :- test(Name, Goal, Options), where Options is a list and may be []",
		"export/1 import/1 reexport/1 reexport/2":  "remove it, since all programs see each other's predicates",
		"chr_constraint/1 chr_type/1 chr_option/2": "there are no constraint handling rules; the constraints are dif/2 and CLP(FD)",
	})
)

// builtInLibraries are the libraries that a program may ask for. They are always loaded.
var builtInLibraries = []term.Atom{
	"aggregate", "apply", "apply_macros", "assoc", "between", "clpfd", "clpz", "dcgs", "dif", "format", "lists", "ordsets",
	"pairs", "pcre", "reif", "solution_sequences", "sort", "tabling", "wfs", "yall",
}

// harmlessFlags has the flags that a program may set, with the values that agree with how ddbd
// works. Nil allows any value. Package syntax acts on double_quotes.
var harmlessFlags = map[term.Atom][]term.Atom{
	"double_quotes": {"atom", "string", "codes", "chars"}, "back_quotes": {"codes"}, "encoding": {"utf8"},
	"occurs_check": {"true"}, "unknown": {"error"}, "iso": {"false"}, "prefer_rationals": {"false"},

	"answer_write_options": nil, "autoload": nil, "color_term": nil, "debug": nil, "debugger_write_options": nil,
	"discontiguous_warnings": nil, "gc": nil, "generate_debug_info": nil, "last_call_optimisation": nil,
	"optimise": nil, "optimise_unify": nil, "redefine_warnings": nil, "single_var_warnings": nil, "stack_limit": nil,
	"table_space": nil, "toplevel_print_anon": nil, "toplevel_print_options": nil, "verbose": nil, "verbose_load": nil,
}

// isOneOf reports whether a term is one of some atoms.
func isOneOf(t term.Term, atoms []term.Atom) bool {
	atom, ok := t.(term.Atom)
	return ok && slices.Contains(atoms, atom)
}

// checkLibraries returns an error unless files is a built-in library, or a list of them.
func checkLibraries(files term.Term, pos term.Pos) error {
	list, tail := term.Items(files)
	if tail != term.Nil {
		list = []term.Term{files}
	}
	for _, file := range list {
		library, isLibrary := term.Match(file, "library", 1)
		if !isLibrary {
			return errorAt(pos, fault.Existence, "a program cannot load the file %s; remove this directive and store that file "+
				"as a program too, since all programs see each other's predicates", syntax.Brief(file))
		}
		if !isOneOf(library[0], builtInLibraries) {
			return errorAt(pos, fault.Existence, "there is no %s to load; these libraries are built in: %s",
				syntax.Brief(file), joinNames(builtInLibraries))
		}
	}
	return nil
}

// checkImports returns an error if the list of imports in use_module/2 renames a predicate.
func checkImports(imports term.Term, pos term.Pos) (err error) {
	term.Walk(imports, func(node term.Term) bool {
		if _, renames := term.Match(node, "as", 2); renames && err == nil {
			err = errorAt(pos, fault.Permission, "use_module cannot import %s; write a rule with the new name that calls the old", syntax.Brief(node))
		}
		return err == nil
	})
	return err
}

// checkFlag returns an error unless a flag and its value are among the harmlessFlags.
func checkFlag(flag, value term.Term, pos term.Pos) error {
	name, _ := flag.(term.Atom)
	values, known := harmlessFlags[name]
	switch {
	case !known:
		return errorAt(pos, fault.Domain, "the flag %s cannot be set; remove this directive. These flags are accepted: %s",
			syntax.Brief(flag), joinNames(slices.Sorted(maps.Keys(harmlessFlags))))
	case values != nil && !isOneOf(value, values):
		return errorAt(pos, fault.Domain, "the flag %s cannot be %s here; remove this directive, or use one of: %s",
			name, syntax.Brief(value), joinNames(values))
	}
	return nil
}

// setStyle acts on style_check(-singleton) and style_check(+singleton), also in a list. ddbd makes
// none of the other checks.
func (s *Source) setStyle(styles term.Term) {
	term.Walk(styles, func(style term.Term) bool {
		sign, args, _ := term.Callable(style)
		if len(args) == 1 && args[0] == term.Atom("singleton") && (sign == "-" || sign == "+") {
			s.allowsSingletons = sign == "-"
		}
		return true
	})
}
