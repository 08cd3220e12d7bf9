package main

import (
	"cmp"
	"embed"
	"fmt"
)

//go:embed rules/*.pl
var ruleFiles embed.FS

// A workload is a program, a generator of its facts, and one goal whose answers are counted.
type workload struct {
	name string
	// rules names a file in rules/, and defaults to name.
	rules string
	// peerRules replaces rules for SWI-Prolog, where it needs another spelling.
	peerRules string
	// generate adds the facts and returns the goal. Variables of the goal start with _.
	generate func(*generator) (goal string)
	// factsInProgram appends the facts to the rules instead of storing them.
	factsInProgram bool
	// target is the speed-up over SWI-Prolog to reach.
	target float64
	// recorded has the counts at scale 1, or is nil where they depend on the machine.
	recorded *counts
}

// counts has the number of answers of each truth value.
type counts struct{ True, Undefined int }

func (c counts) String() string {
	if c.Undefined == 0 {
		return fmt.Sprint(c.True)
	}
	return fmt.Sprintf("%d + %d undefined", c.True, c.Undefined)
}

// An instance is a workload generated at one scale.
type instance struct {
	workload
	scale                float64
	goal                 string
	program, peerProgram string
	stored               []*relation
}

func (w workload) instantiate(g *generator) (*instance, error) {
	in := &instance{workload: w, scale: g.scale, goal: w.generate(g)}
	if g.err != nil {
		return nil, g.err
	}
	var inlineFacts []byte
	if w.factsInProgram {
		inlineFacts = prologFacts(g.relations)
	} else {
		in.stored = g.relations
	}
	own, err := ruleFiles.ReadFile("rules/" + cmp.Or(w.rules, w.name) + ".pl")
	if err != nil {
		return nil, err
	}
	peer, err := ruleFiles.ReadFile("rules/" + cmp.Or(w.peerRules, w.rules, w.name) + ".pl")
	if err != nil {
		return nil, err
	}
	in.program, in.peerProgram = string(own)+string(inlineFacts), string(peer)+string(inlineFacts)
	return in, nil
}

// countQuery counts the answers of a goal that have a truth value, which may be _.
func countQuery(goal, truth string) string {
	return fmt.Sprintf("aggregate_all(count, call_tv((%s), %s), N)", goal, truth)
}
