package compile

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/term"
)

// declaration is one predicate named in a directive.
type declaration struct {
	directive term.Atom
	name      term.Indicator
	modes     []declaredMode
	meta      []int
	pos       term.Pos
}

type declaredMode struct {
	kind rule.ModeKind
	join term.Atom
}

var (
	builtInLibraries = []term.Atom{
		"lists", "apply", "aggregate", "pairs", "dif", "reif", "clpfd", "clpz", "tabling", "solution_sequences",
	}
	// tableOptions choose among strategies that ddbd chooses itself.
	tableOptions = []term.Atom{"incremental", "subsumptive", "shared", "variant"}
)

func listed(names []term.Atom) string {
	return strings.ReplaceAll(strings.Trim(fmt.Sprint(names), "[]"), " ", ", ")
}

func (s *Source) direct(directive term.Term, pos term.Pos) error {
	name, args, _ := term.Callable(directive)
	switch {
	case name == "," && len(args) == 2:
		if err := s.direct(args[0], pos); err != nil {
			return err
		}
		return s.direct(args[1], pos)
	case len(args) > 0 && slices.Contains([]term.Atom{"table", "untabled", "dynamic", "discontiguous"}, name):
		return s.declare(name, args, pos)
	case name == "meta_predicate" && s.isLibrary():
		return s.declareMeta(args, pos)
	case name == "use_module" && (len(args) == 1 || len(args) == 2):
		library, ok := term.Match(args[0], "library", 1)
		if ok && slices.ContainsFunc(builtInLibraries, func(known term.Atom) bool { return library[0] == known }) {
			return nil
		}
		return errorAt(pos, fault.Existence, "there is no %s to load; these libraries are built in: %s",
			syntax.Brief(args[0]), listed(builtInLibraries))
	}
	return errorAt(pos, fault.Domain, "unknown directive %s; a program can have table, untabled, dynamic, "+
		"discontiguous, use_module and, on its own, op/3", syntax.Brief(directive))
}

func (s *Source) declare(directive term.Atom, specs []term.Term, pos term.Pos) error {
	for _, spec := range specs {
		var err error
		if parts, ok := term.Match(spec, "as", 2); ok {
			if err = checkOptions(parts[1], pos); err == nil {
				err = s.declare(directive, parts[:1], pos)
			}
		} else if parts, ok := several(spec); ok {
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

// several returns the members of a conjunction or of a list.
func several(t term.Term) ([]term.Term, bool) {
	if parts, ok := term.Match(t, ",", 2); ok {
		return parts, true
	}
	items, tail := term.Items(t)
	return items, tail == term.Nil
}

func checkOptions(options term.Term, pos term.Pos) error {
	if parts, ok := several(options); ok {
		for _, part := range parts {
			if err := checkOptions(part, pos); err != nil {
				return err
			}
		}
	} else if option, _ := options.(term.Atom); !slices.Contains(tableOptions, option) {
		return errorAt(pos, fault.Domain, "unknown option %s after as; the options are %s", syntax.Brief(options), listed(tableOptions))
	}
	return nil
}

func (s *Source) declareOne(directive term.Atom, spec term.Term, pos term.Pos) error {
	d := declaration{directive: directive, pos: pos}
	var ok bool
	if d.name, ok = readIndicator(spec); !ok {
		c, moded := spec.(*term.Compound)
		if !moded || directive != "table" || c.Name == "/" || c.Name == "//" {
			return errorAt(pos, fault.Type, "%s takes Name/Arity, such as edge/2, not %s", directive, syntax.Brief(spec))
		}
		d.name = term.Indicator{Name: c.Name, Arity: len(c.Args)}
		for _, arg := range c.Args {
			mode, ok := readMode(arg)
			if !ok {
				return errorAt(pos, fault.Domain,
					"unknown mode %s for %s; the modes are _, min, max and lattice(Join/3)", syntax.Brief(arg), d.name)
			}
			d.modes = append(d.modes, mode)
		}
		if !slices.ContainsFunc(d.modes, func(m declaredMode) bool { return m.kind != rule.Indexed }) {
			d.modes = nil
		}
	}
	s.declarations = append(s.declarations, d)
	return s.checkDefinable(d.name, pos)
}

func readIndicator(t term.Term) (term.Indicator, bool) {
	parts, ok := term.Match(t, "/", 2)
	if !ok {
		return term.Indicator{}, false
	}
	name, isAtom := parts[0].(term.Atom)
	arity, isInt := parts[1].(term.Int)
	return term.Indicator{Name: name, Arity: int(arity)}, isAtom && isInt && arity >= 0 && arity <= term.MaxArity
}

func readMode(t term.Term) (declaredMode, bool) {
	if _, ok := t.(*term.Var); ok {
		return declaredMode{}, true
	}
	if join, ok := term.Match(t, "lattice", 1); ok {
		if name, ok := join[0].(term.Atom); ok {
			return declaredMode{rule.Lattice, name}, true
		}
		name, ok := readIndicator(join[0])
		return declaredMode{rule.Lattice, name.Name}, ok && name.Arity == 3
	}
	name, _ := t.(term.Atom)
	kind, ok := map[term.Atom]rule.ModeKind{"index": rule.Indexed, "min": rule.Min, "max": rule.Max}[name]
	return declaredMode{kind: kind}, ok
}

// declareMeta reads the library's :- meta_predicate(findall(?, 0, ?), ...).
func (s *Source) declareMeta(specs []term.Term, pos term.Pos) error {
	for _, spec := range specs {
		name, args, _ := term.Callable(spec)
		d := declaration{directive: "meta_predicate", name: term.Indicator{Name: name, Arity: len(args)}, pos: pos}
		for _, arg := range args {
			switch extra, isInt := arg.(term.Int); {
			case isInt:
				d.meta = append(d.meta, int(extra))
			case arg == term.Atom("^"):
				d.meta = append(d.meta, rule.Quantified)
			default:
				d.meta = append(d.meta, rule.NotCalled)
			}
		}
		s.declarations = append(s.declarations, d)
	}
	return nil
}
