package compile

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/term"
)

// declaration is what a directive says about one predicate.
type declaration struct {
	directive term.Atom
	name      term.Indicator
	modes     []declaredMode // for table; nil unless the table is moded
	meta      []int          // for meta_predicate, as in rule.Predicate.Meta
	pos       term.Pos
}

var (
	// declaringDirectives take predicates as Name/Arity, and make each exist.
	declaringDirectives = []term.Atom{"table", "untabled", "dynamic", "discontiguous", "multifile"}
	// tableOptions may follow "as" in a directive. They are accepted and ignored, because
	// ddbd chooses the tabling strategy itself.
	tableOptions = []term.Atom{"incremental", "subsumptive", "shared", "variant"}
)

// joinNames returns names separated by commas, for a message.
func joinNames(names []term.Atom) string {
	return strings.ReplaceAll(strings.Trim(fmt.Sprint(names), "[]"), " ", ", ")
}

// addDirective checks the goal of a :- directive, and records its declarations.
func (s *Source) addDirective(directive term.Term, pos term.Pos) error {
	name, args, _ := term.Callable(directive)
	switch indicator := (term.Indicator{Name: name, Arity: len(args)}); {
	case name == "," && len(args) == 2:
		if err := s.addDirective(args[0], pos); err != nil {
			return err
		}
		return s.addDirective(args[1], pos)
	case name == "datalog" && len(args) == 0:
		if !s.datalog && (len(s.clauses)+len(s.declarations) > 0 || s.Declares()) {
			return errorAt(pos, fault.Permission, ":- datalog applies to a whole program, so it must come first")
		}
		s.datalog = true
		return nil
	case name == "untabled" && s.datalog:
		return errorAt(pos, fault.Permission, "in Datalog the engine decides what to table; remove this directive")
	case len(args) > 0 && isOneOf(name, declaringDirectives):
		return s.declare(name, args, pos)
	case integrityExamples[name] != "":
		return s.addIntegrityDirective(name, args, pos)
	case name == "meta_predicate" && s.isLibrary():
		return s.declareMeta(args, pos)
	case len(args) == 1 && (name == "use_module" || name == "ensure_loaded"):
		return checkLibraries(args[0], pos)
	case name == "use_module" && len(args) == 2:
		return cmp.Or(checkLibraries(args[0], pos), checkImports(args[1], pos))
	case name == "set_prolog_flag" && len(args) == 2:
		return checkFlag(args[0], args[1], pos)
	case name == "encoding" && len(args) == 1:
		return checkFlag(name, args[0], pos)
	case name == "style_check" && len(args) == 1:
		s.setStyle(args[0])
		return nil
	case name == "test" && len(args) == 3: // only ddbd test reads it
		return nil
	case len(args) > 0 && isOneOf(name, documentingDirectives), readerDirectives[indicator]:
		return nil
	case refusedDirectives[indicator] != "":
		return errorAt(pos, fault.Domain, "the directive %s is not supported; %s", indicator, refusedDirectives[indicator])
	}
	return errorAt(pos, fault.Domain, "unknown directive %s; a program runs no goals when it is loaded, and its directives are "+
		"datalog, relation, key, forbid, %s, test, op, module, use_module, set_prolog_flag, style_check, %s",
		syntax.Brief(directive), joinNames(declaringDirectives), joinNames(documentingDirectives))
}

// declare records a directive for each predicate in specs, which may nest lists,
// conjunctions and "Spec as Options".
func (s *Source) declare(directive term.Atom, specs []term.Term, pos term.Pos) error {
	for _, spec := range specs {
		var err error
		if parts, ok := term.Match(spec, "as", 2); ok {
			err = checkOptions(parts[1], pos)
			if err == nil {
				err = s.declare(directive, parts[:1], pos)
			}
		} else if parts, ok := members(spec); ok {
			err = s.declare(directive, parts, pos)
		} else {
			err = s.declareOne(directive, spec, pos)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// members returns the members of a conjunction or a proper list, and false for any other term.
func members(group term.Term) ([]term.Term, bool) {
	if parts, ok := term.Match(group, ",", 2); ok {
		return parts, true
	}
	items, tail := term.Items(group)
	return items, tail == term.Nil
}

// checkOptions returns an error unless every option after "as" is one of tableOptions.
func checkOptions(options term.Term, pos term.Pos) error {
	if parts, ok := members(options); ok {
		for _, part := range parts {
			if err := checkOptions(part, pos); err != nil {
				return err
			}
		}
	} else if option, _ := options.(term.Atom); !slices.Contains(tableOptions, option) {
		return errorAt(pos, fault.Domain, "unknown option %s after as; the options are %s", syntax.Brief(options), joinNames(tableOptions))
	}
	return nil
}

// declareOne records a directive for Name/Arity, or for a moded head such as path(_, _, min).
func (s *Source) declareOne(directive term.Atom, spec term.Term, pos term.Pos) error {
	declared := declaration{directive: directive, pos: pos}
	var ok bool
	declared.name, ok = readIndicator(spec)
	if !ok {
		head, moded := spec.(*term.Compound)
		if !moded || directive != "table" || head.Name == "/" || head.Name == "//" {
			return errorAt(pos, fault.Type, "%s takes Name/Arity, such as edge/2, not %s", directive, syntax.Brief(spec))
		}
		declared.name = term.Indicator{Name: head.Name, Arity: len(head.Args)}
		var err error
		declared.modes, err = s.readModes(head, pos)
		if err != nil {
			return err
		}
	}
	if directive == "multifile" {
		s.multifile[declared.name] = true
	}
	s.declarations = append(s.declarations, declared)
	return s.checkDefinable(declared.name, pos)
}

// readIndicator parses Name/Arity, or Name//Arity for a nonterminal, which has two more arguments.
func readIndicator(spec term.Term) (term.Indicator, bool) {
	slash, parts, _ := term.Callable(spec)
	if len(parts) != 2 || slash != "/" && slash != "//" {
		return term.Indicator{}, false
	}
	name, isAtom := parts[0].(term.Atom)
	arity, isInt := parts[1].(term.Int)
	if slash == "//" && arity >= 0 {
		arity += 2
	}
	return term.Indicator{Name: name, Arity: int(arity)}, isAtom && isInt && arity >= 0 && arity <= term.MaxArity
}

// declareMeta records the library's :- meta_predicate(findall(?, 0, ?), ...) directive.
func (s *Source) declareMeta(specs []term.Term, pos term.Pos) error {
	for _, spec := range specs {
		name, args, _ := term.Callable(spec)
		declared := declaration{directive: "meta_predicate", name: term.Indicator{Name: name, Arity: len(args)}, pos: pos}
		for _, arg := range args {
			extra, isInt := arg.(term.Int)
			switch {
			case isInt:
				declared.meta = append(declared.meta, int(extra))
			case arg == term.Atom("^"):
				declared.meta = append(declared.meta, rule.Quantified)
			case arg == term.Atom(":"):
				declared.meta = append(declared.meta, rule.Rewritten)
			default:
				declared.meta = append(declared.meta, rule.NotCalled)
			}
		}
		s.declarations = append(s.declarations, declared)
	}
	return nil
}
