package compile

import (
	"slices"
	"strings"

	"github.com/ddbd/ddbd/internal/column"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/tabular"
	"github.com/ddbd/ddbd/internal/term"
)

// This file reads the directives relation, key and forbid. link_integrity.go links them.

// relationDirective is :- relation(grant(user: text, ...)).
type relationDirective struct {
	*column.Relation
	pos term.Pos
}

// keyDirective is :- key(grant, [user, doc]).
type keyDirective struct {
	// relation has the arity anyArity unless it was written as Name/Arity.
	relation term.Indicator
	columns  []term.Term // names, or positions from 1
	pos      term.Pos
}

const anyArity = -1

// forbidDirective is :- forbid(Label, Goal), as a rule whose head has the label's variables.
type forbidDirective struct {
	label  term.Term
	clause sourceClause
}

// integrityExamples has a well-formed use of each directive.
var integrityExamples = map[term.Atom]string{
	"relation": "relation(grant(user: text, doc: int, until: optional(date)))",
	"key":      "key(grant, [user, doc])",
	"forbid":   "forbid(cycle(G), within(G, G))",
}

// Declares reports whether the program has a relation, key or forbid directive.
func (s *Source) Declares() bool { return len(s.relations)+len(s.keys)+len(s.forbids) > 0 }

func (s *Source) addIntegrityDirective(name term.Atom, args []term.Term, pos term.Pos) error {
	switch {
	case name == "relation" && len(args) == 1:
		return s.addRelation(args[0], pos)
	case name == "key" && len(args) == 2:
		return s.addKey(args[0], args[1], pos)
	case name == "forbid" && len(args) == 2:
		return s.addForbid(args[0], args[1], pos)
	}
	return errorAt(pos, fault.Domain, "there is no directive %s/%d; write it as in :- %s", name, len(args), integrityExamples[name])
}

func (s *Source) addRelation(spec term.Term, pos term.Pos) error {
	name, args, ok := term.Callable(spec)
	if _, isIndicator := readIndicator(spec); !ok || isIndicator {
		return errorAt(pos, fault.Type, "relation takes a name with its columns, as in %s, not %s", integrityExamples["relation"], syntax.Brief(spec))
	}
	relation := &column.Relation{Name: name}
	names := map[string]bool{}
	for _, arg := range args {
		declared, err := readColumn(arg, pos)
		if err != nil {
			return err
		}
		if names[declared.Name] {
			return errorAt(pos, fault.Domain, "%s has two columns named %s", syntax.Brief(name), declared.Name)
		}
		names[declared.Name] = true
		relation.Columns = append(relation.Columns, declared)
	}
	s.relations = append(s.relations, relationDirective{relation, pos})
	s.declarations = append(s.declarations, declaration{directive: "dynamic", name: relation.Indicator(), pos: pos})
	return s.checkDefinable(relation.Indicator(), pos)
}

// readColumn parses Name: Type or Name: optional(Type).
func readColumn(spec term.Term, pos term.Pos) (declared column.Declared, err error) {
	var name term.Atom
	parts, ok := term.Match(spec, ":", 2)
	if ok {
		name, _ = parts[0].(term.Atom)
	}
	if name == "" {
		return declared, errorAt(pos, fault.Type, "a column is written as name: type, such as user: text, not %s; "+
			"quote a name that starts with a capital", syntax.Brief(spec))
	}
	written := parts[1]
	if inner, ok := term.Match(written, "optional", 1); ok {
		written, declared.Optional = inner[0], true
	}
	declared.Name = string(name)
	declared.Type = strings.Trim(syntax.Brief(written), "'")
	if !slices.Contains(tabular.TypeNames, declared.Type) {
		return declared, errorAt(pos, fault.Domain, "%s is not a type for the column %s; the types are %s, and optional(Type) also allows null",
			syntax.Brief(written), name, strings.Join(tabular.TypeNames, ", "))
	}
	return declared, nil
}

func (s *Source) addKey(relation, columns term.Term, pos term.Pos) error {
	key := keyDirective{pos: pos}
	var isRelation bool
	key.relation, isRelation = readIndicator(relation)
	if name, isName := relation.(term.Atom); isName {
		key.relation, isRelation = term.Indicator{Name: name, Arity: anyArity}, true
	}
	var tail term.Term
	key.columns, tail = term.Items(columns)
	isList := tail == term.Nil && !slices.ContainsFunc(key.columns, func(c term.Term) bool {
		_, isName := c.(term.Atom)
		_, isPosition := c.(term.Int)
		return !isName && !isPosition
	})
	if !isRelation || !isList {
		return errorAt(pos, fault.Type, "key takes a relation and a list of its columns, as in %s or key(edge/2, [1]), not %s",
			integrityExamples["key"], syntax.Brief(term.New("key", relation, columns)))
	}
	s.keys = append(s.keys, key)
	return nil
}

func (s *Source) addForbid(label, goal term.Term, pos term.Pos) error {
	name, args, ok := term.Callable(label)
	if !ok {
		return errorAt(pos, fault.Type, "forbid takes a name for the violation and then a goal, as in %s, and %s is not a name",
			integrityExamples["forbid"], syntax.Brief(label))
	}
	if culprit := findNonGoal(goal); culprit != nil {
		return errorAt(pos, fault.Type, "forbid %s has %s where a goal must be", name, syntax.Brief(culprit))
	}
	clause := sourceClause{
		name: term.Indicator{Name: "forbid " + name, Arity: len(args)},
		body: goal, pos: pos, program: s, datalog: s.datalog, hasNamedCall: hasNamedCall(goal),
	}
	inGoal := countVars(goal)
	for _, variable := range term.Vars(label) {
		if inGoal[variable] == 0 {
			return errorAt(pos, fault.Instantiation, "%s has the variable %s, which its goal lacks; use the same name in both", syntax.Brief(label), variable.Name)
		}
		clause.head = append(clause.head, variable)
	}
	s.forbids = append(s.forbids, forbidDirective{label, clause})
	return nil
}

func hasNamedCall(t term.Term) (found bool) {
	term.Walk(t, func(node term.Term) bool {
		_, isNamed := syntax.AsNamedCall(node)
		found = found || isNamed
		return !found
	})
	return found
}

// widenFacts turns integers into floats in the program's facts for the relations that it declares.
func (s *Source) widenFacts() {
	if len(s.relations) == 0 {
		return
	}
	declared := map[term.Indicator][]column.Declared{}
	for _, relation := range s.relations {
		declared[relation.Indicator()] = relation.Columns
	}
	for _, clause := range s.clauses {
		for i, c := range declared[clause.name] {
			clause.head[i] = c.Widen(clause.head[i])
		}
	}
}
