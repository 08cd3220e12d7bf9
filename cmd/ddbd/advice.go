package main

import (
	"context"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/reply"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/term"
)

// mostAdvised bounds the relations that the advice on one error shows.
const mostAdvised = 3

// advise adds to an error about a text how to call the relations that the text seems to mean.
func advise(ctx context.Context, db database, err error, text string) error {
	code := codeOf(err)
	if code != fault.Syntax && code != fault.Existence {
		return err
	}
	if clause, unread := syntax.ReadTerm(text); unread == nil {
		if _, isRule := term.Match(clause.Term, ":-", 2); isRule {
			return fmt.Errorf("%w\nThis is a rule, not a goal. Put it in a .pl file, and load that", err)
		}
	}
	predicates, _ := db.Predicates(ctx) // an error only costs the advice
	// The message counts too, since it names a bad call inside a rule.
	loose, advised := loosely(text+"\n"+err.Error()), 0
	isCalled := func(name string) bool { return name != "" && strings.Contains(loose, loosely(name+"(")) }
	for _, p := range predicates {
		meant := isCalled(p.Name) || slices.ContainsFunc(p.Columns, func(c engine.Column) bool { return isCalled(c.Name) })
		if code == fault.Syntax {
			meant = lacksQuotes(text, p.Name)
		}
		if meant && p.Facts > 0 && advised < mostAdvised {
			err = fmt.Errorf("%w\nThe relation is called as %s", err, reply.Printable(callOf(p)))
			advised++
		}
	}
	return err
}

// adviseQuotes adds to the syntax error of a program the names of files that it calls without their quotes.
func adviseQuotes(err error, source string, files []file) error {
	for _, f := range files {
		if codeOf(err) == fault.Syntax && !f.isProgram && lacksQuotes(source, f.name) {
			err = fmt.Errorf("%w\nThe name of the relation in %s needs quotes, as in %s(...)", err, f.path, quotedName(f.name))
		}
	}
	return err
}

func lacksQuotes(text, name string) bool {
	return name != "" && quotedName(name) != name && strings.Contains(text, name+"(")
}

// quotedName prefers double quotes, which a shell leaves alone inside its single ones.
func quotedName(name string) string {
	quoted := syntax.Quoted(term.Atom(name))
	if quoted == "'"+name+"'" && !strings.Contains(name, `"`) {
		return `"` + name + `"`
	}
	return quoted
}

func wordsOf(text string) []string {
	return strings.FieldsFunc(text, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
}

var callMark = regexp.MustCompile(`\(|/\d`)

// loosely spells "Team Members(" and "team_members/5" alike.
func loosely(text string) string {
	var pieces []string
	for _, piece := range callMark.Split(strings.ToLower(text), -1) {
		pieces = append(pieces, " "+strings.Join(wordsOf(piece), " "))
	}
	return strings.Join(pieces, "(")
}

// callOf returns a goal for all of a predicate, with variables named after its columns.
func callOf(p engine.Predicate) string {
	var variables []string
	for i := range p.Arity {
		var name []rune
		if i < len(p.Columns) {
			for _, word := range wordsOf(p.Columns[i].Name) {
				letters := []rune(word)
				letters[0] = unicode.ToUpper(letters[0])
				name = append(name, letters...)
			}
		}
		variable := string(name)
		if len(name) == 0 || !unicode.IsUpper(name[0]) {
			variable = fmt.Sprint("X", i+1)
		}
		for slices.Contains(variables, variable) {
			variable += fmt.Sprint(i + 1)
		}
		variables = append(variables, variable)
	}
	if p.Arity == 0 {
		return quotedName(p.Name)
	}
	return quotedName(p.Name) + "(" + strings.Join(variables, ", ") + ")"
}

var (
	quotedText = regexp.MustCompile(`'[^']*'|"[^"]*"`)
	// hyphenated is an argument such as python3-numpy or 2024-01-31, which reads as a subtraction.
	hyphenated = regexp.MustCompile(`[(,]\s*((?:\p{Ll}[\pL\pN_]*|\d{4}-\d\d)(?:-[\p{Ll}\pN][\pL\pN_]*)+)\s*[,)]`)
)

// hyphenWarnings gives a likely reason why a goal is false.
func hyphenWarnings(goal string) []string {
	match := hyphenated.FindStringSubmatch(quotedText.ReplaceAllString(goal, "q"))
	if match == nil {
		return nil
	}
	return []string{fmt.Sprintf(`%s is a term with the operator -; if it is meant as text, write "%[1]s"`, match[1])}
}
