// Package ruletest finds the :- test(Name, Goal, Options) directives of programs, runs them, and
// says why those that fail do so.
package ruletest

import (
	"errors"
	"fmt"

	"github.com/ddbd/ddbd/cmd/ddbd/internal/diagnostic"
	"github.com/ddbd/ddbd/cmd/ddbd/internal/load"
	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/term"
)

// A test is one directive.
type test struct {
	// place is the file and the line, as in policy.dl:12.
	place string
	name  string
	goal  term.Term
	// query has the goal's text and what the options assume.
	query engine.Query
	// truth is what the goal must be or, if template is not nil, what each answer must be.
	truth engine.Truth
	// template and answers are the arguments of the option answers.
	template term.Term
	answers  []term.Term
	// malformed says why the test cannot be run, if it cannot.
	malformed error
}

// readTests returns the tests of the programs among files, in order, and the names that
// their rules and tests mention.
func readTests(files []load.File) ([]*test, nameSet, error) {
	var tests []*test
	mentioned := nameSet{}
	isRead := map[string]bool{} // a file may be named twice
	for _, file := range files {
		if !file.IsProgram || isRead[file.Name] {
			continue
		}
		isRead[file.Name] = true
		found, err := readFile(file, mentioned)
		if err != nil {
			return nil, nil, err
		}
		tests = append(tests, found...)
	}
	places := map[string]string{} // by name
	for _, t := range tests {
		if first, isTaken := places[t.name]; isTaken {
			t.malformed = fmt.Errorf("the test at %s has the same name; rename one", first)
		} else {
			places[t.name] = t.place
		}
	}
	return tests, mentioned, nil
}

func readFile(file load.File, mentioned nameSet) ([]*test, error) {
	source, err := file.Source()
	if err != nil {
		return nil, err
	}
	var tests []*test
	isDatalog := load.AnyDatalog([]load.File{file})
	for clause, err := range syntax.Program(source) {
		if err != nil {
			return nil, diagnostic.InSource(err, file.Path, source)
		}
		if rule, isRule := term.Match(clause.Term, ":-", 2); isRule {
			mentioned.addCallable(rule[1])
		}
		directive, _ := term.Match(clause.Term, ":-", 1)
		for _, part := range conjuncts(directive...) {
			isDatalog = isDatalog || part == term.Atom("datalog")
			if args, isTest := term.Match(part, "test", 3); isTest {
				place := fmt.Sprintf("%s:%d", file.Path, part.(*term.Compound).Pos.Line)
				tests = append(tests, newTest(place, args[0], args[1], args[2]))
				mentioned.addCallable(args[1])
			}
		}
	}
	for _, t := range tests {
		t.query.Datalog = isDatalog
	}
	return tests, nil
}

func newTest(place string, name, goal, options term.Term) *test {
	t := &test{place: place, name: syntax.Unquoted(name), goal: goal, query: engine.Query{Goal: syntax.Quoted(goal)}}
	if term.Ground(name) {
		t.malformed = t.setOptions(options)
	} else {
		t.malformed = errors.New("the name has a variable; start it with a small letter, or put it in quotes")
	}
	return t
}

// conjuncts returns the terms, with each conjunction replaced by its members.
func conjuncts(terms ...term.Term) []term.Term {
	var members []term.Term
	for _, whole := range terms {
		term.Walk(whole, func(part term.Term) bool {
			_, isConjunction := term.Match(part, ",", 2)
			if !isConjunction {
				members = append(members, part)
			}
			return isConjunction
		})
	}
	return members
}
