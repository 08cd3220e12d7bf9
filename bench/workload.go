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
	// shuffled gives ddbd the rules and their goals in a random order. The peer gets them as written.
	shuffled bool
	against  peer
	// sql is the query for SQLite. The sum of its column v must equal that of the goal's variable _V.
	sql string
	// peerRules names the file for SWI-Prolog, if the program must be written differently for it.
	peerRules string
	// generate adds the facts and returns the goal. The names of the goal's variables start
	// with _, so that they are not reported in the answer of the query that counts the goal's answers.
	generate func(*generator) (goal string)
	// factsInProgram appends the facts to the rules instead of storing them.
	factsInProgram bool
	// target is the speed-up over the peer to reach.
	target float64
	// expected holds the answer counts at scale 1. If it is nil, only the peer checks them.
	expected *counts
}

// counts holds the number of answers of each truth value.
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
	stored               []*relation // the facts to load; empty if they are in the program
}

func (w workload) instantiate(gen *generator) (*instance, error) {
	inst := &instance{workload: w, scale: gen.scale, goal: w.generate(gen)}
	if gen.err != nil {
		return nil, gen.err
	}
	var inlineFacts []byte
	if w.factsInProgram {
		inlineFacts = prologFacts(gen.relations)
	} else {
		inst.stored = gen.relations
	}
	rules, err := ruleFiles.ReadFile("rules/" + cmp.Or(w.rules, w.name) + ".pl")
	if err != nil {
		return nil, err
	}
	peerRules, err := ruleFiles.ReadFile("rules/" + cmp.Or(w.peerRules, w.rules, w.name) + ".pl")
	if err != nil {
		return nil, err
	}
	inst.program = string(rules) + string(inlineFacts)
	if w.shuffled {
		inst.program = shuffleProgram(gen, inst.program)
	}
	inst.peerProgram = string(peerRules) + string(inlineFacts)
	return inst, nil
}

// countQuery returns a query that binds N to the number of answers of goal with the given truth
// value. A truth of "_" counts both true and undefined answers.
func countQuery(goal, truth string) string {
	return fmt.Sprintf("aggregate_all(count, call_tv((%s), %s), N)", goal, truth)
}

// checksumQuery returns a query that binds N to the sum of the variable _V over the answers of goal.
func checksumQuery(goal string) string {
	return fmt.Sprintf("aggregate_all(sum(_V), call_tv((%s), true), N)", goal)
}
