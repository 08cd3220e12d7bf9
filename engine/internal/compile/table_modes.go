package compile

import (
	"slices"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/term"
)

// declaredMode is the mode of one argument in a table directive.
type declaredMode struct {
	kind rule.ModeKind
	join term.Atom // the name of the predicate in lattice(Join/3) or po(Better/2)
}

// modesByName has the modes that are written as an atom.
var modesByName = map[term.Atom]rule.ModeKind{
	"index": rule.Indexed, "+": rule.Indexed, "min": rule.Min, "max": rule.Max,
	"first": rule.First, "last": rule.Last, "-": rule.Companion,
}

// readModes parses a moded head such as path(_, _, min). It returns nil if every argument is
// part of the key.
func (s *Source) readModes(head *term.Compound, pos term.Pos) ([]declaredMode, error) {
	name := term.Indicator{Name: head.Name, Arity: len(head.Args)}
	var modes []declaredMode
	for _, arg := range head.Args {
		mode, ok := readMode(arg)
		switch {
		case arg == term.Atom("sum"):
			return nil, errorAt(pos, fault.Domain, "the mode sum of %s would count a solution again whenever a recursion revisits it; "+
				"take the total with aggregate_all(sum(X), Goal, Total)", name)
		case !ok:
			return nil, errorAt(pos, fault.Domain, "unknown mode %s for %s; the modes are _, +, min, max, -, first, last, "+
				"lattice(Join/3) and po(Better/2)", syntax.Brief(arg), name)
		case s.datalog && mode.kind != rule.Indexed && mode.kind != rule.Min && mode.kind != rule.Max:
			return nil, errorAt(pos, fault.Permission,
				"the result of the mode %s can depend on the order of rows; use min or max, or a Prolog program", syntax.Brief(arg))
		}
		modes = append(modes, mode)
	}
	if !slices.ContainsFunc(modes, func(mode declaredMode) bool { return mode.kind != rule.Indexed }) {
		return nil, nil
	}
	ranks := func(mode declaredMode) bool { return mode.kind == rule.Min || mode.kind == rule.Max || mode.join != "" }
	for i := range modes {
		if modes[i].kind == rule.Companion && !slices.ContainsFunc(modes, ranks) {
			modes[i].kind = rule.First // there is no best value to accompany
		}
	}
	return modes, nil
}

// readMode parses one argument of a moded head.
func readMode(spec term.Term) (declaredMode, bool) {
	if _, ok := spec.(*term.Var); ok {
		return declaredMode{}, true
	}
	if args, ok := term.Match(spec, "lattice", 1); ok {
		join, ok := readModePredicate(args[0], 3)
		return declaredMode{rule.Lattice, join}, ok
	}
	if args, ok := term.Match(spec, "po", 1); ok {
		better, ok := readModePredicate(args[0], 2)
		return declaredMode{rule.PartialOrder, better}, ok
	}
	name, _ := spec.(term.Atom)
	kind, ok := modesByName[name]
	return declaredMode{kind: kind}, ok
}

// readModePredicate parses Name, Name/Arity or a head such as Name(_, _, _).
func readModePredicate(spec term.Term, arity int) (term.Atom, bool) {
	if indicator, ok := readIndicator(spec); ok {
		return indicator.Name, indicator.Name != "" && indicator.Arity == arity
	}
	name, args, _ := term.Callable(spec)
	allVariables := !slices.ContainsFunc(args, func(arg term.Term) bool {
		_, isVar := arg.(*term.Var)
		return !isVar
	})
	return name, name != "" && allVariables && (len(args) == 0 || len(args) == arity)
}

// compileJoins gives each argument with the mode lattice(Join/3) or po(Better/2) a predicate of
// Old, New and Joined. Its body is one of:
//
//	once(Join(Old, New, Joined))
//	( Better(Old, New) -> Joined = Old ; Joined = New )
func (l *linker) compileJoins(def *definition) {
	for i := range def.Modes {
		name := def.table.modes[i].join
		if name == "" {
			continue
		}
		old, offered, joined := &term.Var{Name: "Old"}, &term.Var{Name: "New"}, &term.Var{Name: "Joined"}
		args := []term.Term{old, offered, joined}
		construct := term.Atom("lattice")
		body := term.New("once", term.New(name, args...))
		if def.Modes[i].Kind == rule.PartialOrder {
			construct = "po"
			body = term.New(";", term.New("->", term.New(name, old, offered), term.New("=", joined, old)), term.New("=", joined, offered))
		} else {
			def.Modes[i].Warned = l.warnOfAccumulatingJoin(def, name)
		}
		compiler := l.unit.compileClause(l.pool, nil, sourceClause{name: def.Indicator, head: args, body: body, pos: def.table.pos}, def.Program)
		compiler.clause.Body = &rule.Goal{Kind: rule.Sealed, Goals: []*rule.Goal{compiler.clause.Body}, Source: construct}
		def.Modes[i].Join = compiler.anonymous(construct, compiler.clause.Head, compiler.clause.Body)
		def.Modes[i].Name = name
		def.clauses = append(def.clauses, compiler)
	}
}
