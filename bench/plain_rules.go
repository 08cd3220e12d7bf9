package main

import (
	"fmt"
	"regexp"
	"strings"
)

// A plainRule is the text of a rule's head and then of its goals, none of which has a compound
// argument. Such a rule reads the same in ddbd and in Soufflé.
type plainRule []string

var (
	plainRuleLine = regexp.MustCompile(`(?m)^\w+\(.*:-.*$`)
	plainAtom     = regexp.MustCompile(`\w+\([^()]*\)`)
)

// parsePlainRules reads a program that has one plain rule on each line, apart from comments and directives.
func parsePlainRules(program string) []plainRule {
	var rules []plainRule
	for _, line := range plainRuleLine.FindAllString(program, -1) {
		rules = append(rules, plainAtom.FindAllString(line, -1))
	}
	return rules
}

func (r plainRule) String() string {
	return fmt.Sprintf("%s :- %s.", r[0], strings.Join(r[1:], ", "))
}

// shuffleProgram returns a Datalog program of plain rules with its rules and goals in a random order.
func shuffleProgram(gen *generator, program string) string {
	rules := parsePlainRules(program)
	shuffle(gen, rules)
	var text strings.Builder
	text.WriteString(":- datalog.\n")
	for _, rule := range rules {
		shuffle(gen, rule[1:])
		fmt.Fprintln(&text, rule)
	}
	return text.String()
}

func shuffle[T any](gen *generator, items []T) {
	for i := range items {
		j := gen.intN(i + 1)
		items[i], items[j] = items[j], items[i]
	}
}
