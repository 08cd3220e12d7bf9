package compile

import (
	"fmt"
	"slices"

	"github.com/ddbd/ddbd/internal/column"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
)

// Declarations is what the relation, key and forbid directives of all programs say.
type Declarations struct {
	// Relations has the declared relations by name. One name may have several arities.
	Relations map[term.Atom][]*column.Relation
	Keys      []Key
	Forbids   []Forbid
	// Rules has the clauses of each predicate, other than its ground facts, with ordinary calls in
	// place of any with named columns. It is nil if there are no Forbids.
	Rules map[term.Indicator][]Rule
}

// Key says that no two facts of a relation agree in some columns.
type Key struct {
	Relation term.Indicator
	// Columns has positions from 0, and Written has the same columns as the directive gave them.
	Columns []int
	Written []term.Term
	Place   rule.Place
	// Problem is empty, or says why the directive fits no relation. Then only Relation.Name and Place are set.
	Problem string
}

// Forbid says that a goal has no solution.
type Forbid struct {
	// Label names a violation. Its variables are the Head of the Rule.
	Label term.Term
	Rule
	// Predicate is the compiled Rule. No goal can call it.
	Predicate *rule.Predicate
}

// Rule is a clause as terms.
type Rule struct {
	Head    []term.Term
	Body    term.Term
	Datalog bool
	Place   rule.Place
}

// Declarations returns what the unit's programs declare, or nil if that is nothing. It accepts a nil u.
func (u *Unit) Declarations() *Declarations {
	if u == nil {
		return nil
	}
	return u.declarations
}

// Relation returns the declaration of a relation, or nil. It accepts a nil d.
func (d *Declarations) Relation(name term.Indicator) *column.Relation {
	if d == nil {
		return nil
	}
	for _, relation := range d.Relations[name.Name] {
		if len(relation.Columns) == name.Arity {
			return relation
		}
	}
	return nil
}

// LinkPrivate is Link for programs whose Constants the dictionary may lack. The unit is valid only
// with this Pool, and none of its tables may be cached.
func (u *Unit) LinkPrivate(pool *value.Pool, sources []*Source, relations []Relation) (*Unit, error) {
	linking := u.programLinker(pool, relations)
	return linking.unit, linking.link(sources)
}

// addDeclarations links the relation and key directives, and defines a predicate for each forbid.
// The clauses of all the sources must have been added.
func (l *linker) addDeclarations(sources []*Source) error {
	if !slices.ContainsFunc(sources, (*Source).Declares) {
		return nil
	}
	all := &Declarations{Relations: map[term.Atom][]*column.Relation{}}
	l.unit.declarations = all
	for _, source := range sources {
		for _, relation := range source.relations {
			if err := l.addRelation(relation); err != nil {
				return err
			}
		}
	}
	for _, source := range sources {
		for _, directive := range source.keys {
			key := l.resolveKey(directive)
			key.Place = rule.Place{Program: source.Name, Line: int(directive.pos.Line)}
			if key.Problem != "" && source == l.candidate {
				return errorAt(directive.pos, fault.Existence, "%s", key.Problem)
			}
			all.Keys = append(all.Keys, key)
		}
		for _, directive := range source.forbids {
			// The predicate is in neither l.byName nor the unit, so that nothing can call or list it.
			def := &definition{Predicate: &rule.Predicate{Indicator: directive.clause.name, Origin: rule.User, SourceClauseCount: 1}}
			_ = def.addProgram(directive.clause) // only a second program can conflict
			def.written = []sourceClause{directive.clause}
			l.defined = append(l.defined, def)
			l.forbids = append(l.forbids, def)
			all.Forbids = append(all.Forbids, Forbid{Label: directive.label, Predicate: def.Predicate})
		}
	}
	return l.checkDeclaredFacts()
}

func (l *linker) addRelation(directive relationDirective) error {
	all, name := l.unit.declarations, directive.Indicator()
	if earlier := all.Relation(name); earlier != nil {
		if !slices.Equal(earlier.Columns, directive.Columns) {
			return errorAt(directive.pos, fault.Permission, "%s is already declared with other columns or types; keep one declaration", name)
		}
		return nil
	}
	all.Relations[name.Name] = append(all.Relations[name.Name], directive.Relation)
	if name.Arity > 0 {
		// The declared names take the place of those from a header.
		others := slices.DeleteFunc(l.unit.named[name.Name], func(r Relation) bool { return r.Indicator == name })
		l.unit.named[name.Name] = append(others, Relation{name, directive.Names()})
	}
	return nil
}

func (l *linker) resolveKey(directive keyDirective) Key {
	key := Key{Relation: directive.relation, Written: directive.columns}
	candidates := slices.DeleteFunc(slices.Clone(l.unit.namedRelations(key.Relation.Name)), func(r Relation) bool {
		return key.Relation.Arity != anyArity && r.Arity != key.Relation.Arity
	})
	relation := Relation{Indicator: key.Relation}
	if len(candidates) == 1 {
		relation = candidates[0]
	}
	fail := func(format string, args ...any) Key {
		key.Problem = "the key of " + syntax.Brief(relation.Name) + ": " + fmt.Sprintf(format, args...)
		return key
	}
	const unnamed = "no relation of that name has named columns; declare it with :- relation, or give positions, as in key(edge/2, [1])"
	switch {
	case len(candidates) > 1:
		return fail("several relations have that name; write it as %s", quotedIndicator(candidates[0].Indicator))
	case relation.Arity == anyArity:
		return fail(unnamed)
	}
	for _, written := range directive.columns {
		position, _ := written.(term.Int)
		if name, isName := written.(term.Atom); isName {
			if relation.Columns == nil {
				return fail(unnamed)
			}
			found, problem := relation.arguments([]string{string(name)})
			if problem != "" {
				return fail("%s", problem)
			}
			position = term.Int(found[0] + 1)
		}
		if position < 1 || position > term.Int(relation.Arity) {
			return fail("there is no column %d; they count from 1 to %d", position, relation.Arity)
		}
		if slices.Contains(key.Columns, int(position)-1) {
			return fail("the column %s is listed twice", syntax.Brief(written))
		}
		key.Columns = append(key.Columns, int(position)-1)
	}
	key.Relation = relation.Indicator
	if def := l.byName[key.Relation]; def != nil && slices.ContainsFunc(def.written, isRule) {
		return fail("it has rules, and a key is for facts; use :- forbid to constrain what rules derive")
	}
	return key
}

func isRule(clause sourceClause) bool {
	return clause.body != nil || len(clause.head) > 0 && !isGroundFact(clause)
}

// checkDeclaredFacts refuses a new program if it leaves a clause that a declared relation cannot hold.
func (l *linker) checkDeclaredFacts() error {
	if l.candidate == nil {
		return nil
	}
	all := l.unit.declarations
	for _, def := range l.defined {
		sameName, declared := all.Relations[def.Name], all.Relation(def.Indicator)
		if sameName == nil || declared == nil && slices.ContainsFunc(def.written, isRule) {
			continue
		}
		for _, clause := range def.written {
			problem := clauseMisfit(clause, declared, sameName[0])
			switch {
			case problem == "":
			case clause.program == l.candidate:
				return errorAt(clause.pos, fault.BadData, "%s", problem)
			default:
				return fault.New(fault.BadData, "at line %d of program %s: %s", clause.pos.Line, clause.program.Name, problem)
			}
		}
	}
	return nil
}

// clauseMisfit returns "", or why a clause does not fit its declaration. That is nil if only
// namesake, which has another arity, is declared.
func clauseMisfit(clause sourceClause, declared, namesake *column.Relation) string {
	switch {
	case declared == nil:
		return fmt.Sprintf("this fact has %d value(s), but the relation is declared as %s", len(clause.head), namesake)
	case isRule(clause):
		return fmt.Sprintf("%s is declared as a relation, so it holds only facts without variables; give this rule another name", clause.name)
	}
	for i, c := range declared.Columns {
		if !c.Holds(clause.head[i]) {
			return declared.Misfit(i, clause.head[i])
		}
	}
	return ""
}

// keepRules records the clauses that checks of the forbid directives work from. Named calls must
// have been expanded.
func (l *linker) keepRules() {
	if len(l.forbids) == 0 {
		return
	}
	asRule := func(clause sourceClause) Rule {
		kept := Rule{clause.head, clause.body, clause.datalog, rule.Place{Rule: clause.name, Program: clause.program.Name, Line: int(clause.pos.Line)}}
		if kept.Body == nil {
			kept.Body = term.Atom("true")
		}
		return kept
	}
	all := l.unit.declarations
	for i, def := range l.forbids {
		all.Forbids[i].Rule = asRule(def.written[0])
	}
	all.Rules = map[term.Indicator][]Rule{}
	for name, def := range l.byName {
		for _, clause := range def.written {
			if isRule(clause) {
				all.Rules[name] = append(all.Rules[name], asRule(clause))
			}
		}
	}
}
