package compile

import (
	"slices"
	"strconv"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/term"
)

// grammar translates a grammar rule to a clause, or the body in a phrase/3 to a goal. Each
// nonterminal gets two more arguments: the list before it, and what is left after it. The library's
// grammar.pl does the same for a body that is not known until it runs.
type grammar struct {
	literals map[*term.Term]bool // see syntax.Clause.Literals
	taken    map[string]bool     // the names of the rule's own variables
	lists    int                 // the number in the name of the next variable for a list
	// atoms has the nonterminals that have no arguments of their own.
	atoms []term.Atom
	// culprit is the first part that cannot be translated, or nil. problem says why.
	culprit term.Term
	problem string
}

// addGrammarRule checks and records Head --> Body.
func (s *Source) addGrammarRule(read syntax.Clause, parts []term.Term) error {
	if s.datalog {
		return errorAt(read.Pos, fault.Permission, "Datalog has no grammar rules (-->); %s", moveToProlog)
	}
	g := grammar{literals: read.Literals, taken: map[string]bool{}}
	for _, variable := range read.Vars {
		g.taken[variable.Name] = true
	}
	read.Term = g.rule(parts)
	if g.culprit != nil {
		return errorAt(read.Pos, fault.Type, "this grammar rule has %s, %s", syntax.Brief(g.culprit), g.problem)
	}
	s.size += g.lists * (term.CompoundSize + 2)
	if err := s.add(read); err != nil {
		return err
	}
	s.clauses[len(s.clauses)-1].isGrammarRule = true
	s.checkTextAsList(parts[1])
	return nil
}

// checkTextAsList warns of member(C, "abc") in a grammar rule, which was written for a system in
// which double quotes make a list, and here would just fail.
func (s *Source) checkTextAsList(body term.Term) {
	term.Walk(body, func(node term.Term) bool {
		if args, ok := term.Match(node, "member", 2); ok {
			if text, isAtom := args[1].(term.Atom); isAtom && text != term.Nil {
				s.warn(posOf(node), "%s fails, because text is an atom and not a list; start the program with "+
					":- set_prolog_flag(double_quotes, codes), or chars", syntax.Brief(node))
			}
		}
		return true
	})
}

// rule returns the clause for the two arguments of -->.
func (g *grammar) rule(parts []term.Term) term.Term {
	head, body := &parts[0], &parts[1]
	var pushback *term.Term
	if pair, ok := term.Match(*head, ",", 2); ok {
		head, pushback = &pair[0], &pair[1]
	}
	if g.isTerminals(head) || isGrammarControl(*head) {
		g.refuse(*head, "where its head must be a nonterminal, such as greeting or noun(N)")
	}
	if _, isQualified := term.Match(*head, ":", 2); isQualified {
		g.refuse(*head, "and there are no modules; leave out the prefix")
	}
	before := g.newList()
	var goals []term.Term
	start := before
	// Terminals at the start go into the head, where they select the clause.
	first := body
	pair, isSequence := term.Match(*body, ",", 2)
	if isSequence {
		first = &pair[0]
	}
	if items, tail := term.Items(*first); tail == term.Nil && !g.literals[first] {
		before = term.ListWithTail(items, start)
		body = nil
		if isSequence {
			body = &pair[1]
		}
	}
	after := start
	if body != nil {
		after = &term.Var{}
		goals = append(goals, g.body(body, start, after))
		g.name(after.(*term.Var))
	}
	if pushback != nil {
		if !g.isTerminals(pushback) {
			g.refuse(*pushback, "after the comma in its head, where only a list of terminals can be")
		}
		rest := after
		after = g.newList()
		goals = append(goals, g.body(pushback, after, rest))
	}
	clause := g.nonterminal(*head, before, after)
	if goals == nil {
		return clause
	}
	return term.New(":-", clause, conjoin(goals))
}

// body returns the goal that parses from before to after with the body at an address.
func (g *grammar) body(at *term.Term, before, after term.Term) term.Term {
	body := *at
	goal := func(name term.Atom, args ...term.Term) term.Term {
		return &term.Compound{Name: name, Args: args, Pos: posOf(body)}
	}
	if g.literals[at] {
		return goal("phrase_text", body, before, after)
	}
	if test := g.test(body, before); test != nil {
		// The unification comes last, so that a given rest cannot keep a cut from running.
		return goal(",", test, goal("=", before, after))
	}
	name, args, _ := term.Callable(body)
	switch {
	case isVariable(body):
		return goal("phrase", body, before, after)
	case g.isTerminals(at):
		items, tail := term.Items(body)
		if tail == term.Nil {
			return goal("=", before, term.ListWithTail(items, after))
		}
		if !isVariable(tail) {
			g.refuse(body, "which is not a list of terminals")
		}
		middle := g.newList()
		return goal(",", goal("=", before, term.ListWithTail(items, middle)), goal("phrase", tail, middle, after))
	case len(args) == 2 && (name == ";" || name == "|"):
		return goal(";", g.body(&args[0], before, after), g.body(&args[1], before, after))
	case isConnective(body):
		if test := g.test(args[0], before); test != nil && !g.literals[&args[0]] {
			return goal(name, test, g.body(&args[1], before, after))
		}
		middle := g.newList()
		return goal(name, g.body(&args[0], before, middle), g.body(&args[1], middle, after))
	}
	return g.nonterminal(body, before, after)
}

// test returns the goal for a body that consumes nothing: a cut, {Goal} or \+ Body. For any other
// body it returns nil.
func (g *grammar) test(body, before term.Term) term.Term {
	switch name, args, _ := term.Callable(body); {
	case name == "!" && len(args) == 0:
		return body
	case name == "{}" && len(args) == 0:
		return term.Atom("true")
	case name == "{}" && len(args) == 1:
		return args[0]
	case name == `\+` && len(args) == 1:
		return &term.Compound{Name: name, Args: []term.Term{g.body(&args[0], before, &term.Var{Name: "_"})}, Pos: posOf(body)}
	}
	return nil
}

// nonterminal returns a nonterminal with its two lists added.
func (g *grammar) nonterminal(written, before, after term.Term) term.Term {
	name, args, ok := term.Callable(written)
	_, isNamed := syntax.AsNamedCall(written)
	switch {
	case !ok:
		g.refuse(written, "where a nonterminal must be; a terminal goes in a list, as in [1]")
	case isNamed:
		g.refuse(written, "which is a goal and not a nonterminal; put it in braces")
	case len(args) == 0:
		g.atoms = append(g.atoms, name)
	}
	return &term.Compound{Name: name, Args: append(slices.Clip(args), before, after), Pos: posOf(written)}
}

// isTerminals reports whether the body at an address is a list or a literal.
func (g *grammar) isTerminals(at *term.Term) bool {
	_, isCell := term.Match(*at, term.Cons, 2)
	return isCell || *at == term.Nil || g.literals[at]
}

func isGrammarControl(body term.Term) bool {
	name, args, _ := term.Callable(body)
	return isConnective(body) || name == "!" && len(args) == 0 || (name == "{}" || name == `\+`) && len(args) <= 1
}

func (g *grammar) refuse(culprit term.Term, problem string) {
	if g.culprit == nil {
		g.culprit, g.problem = culprit, problem
	}
}

func (g *grammar) newList() term.Term {
	list := &term.Var{}
	g.name(list)
	return list
}

// name calls a variable S0, S1 and so on, which is how an explanation shows it.
func (g *grammar) name(list *term.Var) {
	for list.Name == "" || g.taken[list.Name] {
		list.Name = "S" + strconv.Itoa(g.lists)
		g.lists++
	}
}

func isVariable(t term.Term) bool {
	_, ok := t.(*term.Var)
	return ok
}

// conjoin returns the conjunction of one goal or more.
func conjoin(goals []term.Term) term.Term {
	if len(goals) == 1 {
		return goals[0]
	}
	return term.New(",", goals[0], conjoin(goals[1:]))
}
