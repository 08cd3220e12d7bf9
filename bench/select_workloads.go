package main

import (
	"context"
	"fmt"
	"slices"
	"strings"
)

// A group is a set of workloads that share a peer, and a table in the report.
type group struct {
	name, title string
	workloads   []workload
}

func (g group) peer() peer { return g.workloads[0].against }

var groups = []group{
	{"core", "Core workloads", coreWorkloads},
	{"shapes", "Shapes", shapeWorkloads},
	{"sql", "Everyday questions", sqlWorkloads},
	{"analysis", "Analyses", analysisWorkloads},
}

// A study is a measurement that prints a table of its own.
type study struct {
	name   string
	report func(*runner, context.Context) error
}

var studies = []study{
	{"serving", (*runner).reportServing},
	{"cold_start", (*runner).reportColdStart},
	{"scaling", (*runner).reportScaling},
	{"loading", (*runner).reportLoading},
	{"history", (*runner).reportHistory},
	{"constraints", (*runner).reportConstraints},
}

// A selection is what the arguments ask for, in the order of the report.
type selection struct {
	groups  []group
	studies []study
}

// choose takes the names of groups, workloads and studies. No names means everything but the soak run.
func choose(names []string) (selection, error) {
	var chosen selection
	var known []string // every name passed to wanted
	wanted := func(name string) bool {
		known = append(known, name)
		return len(names) == 0 || slices.Contains(names, name)
	}
	for _, g := range groups {
		wholeGroup := wanted(g.name)
		g.workloads = slices.DeleteFunc(slices.Clone(g.workloads), func(work workload) bool {
			return !wanted(work.name) && !wholeGroup
		})
		if len(g.workloads) > 0 {
			chosen.groups = append(chosen.groups, g)
		}
	}
	for _, s := range studies {
		if wanted(s.name) {
			chosen.studies = append(chosen.studies, s)
		}
	}
	known = append(known, "soak")
	if slices.Contains(names, "soak") {
		chosen.studies = append(chosen.studies, study{"soak", (*runner).reportSoak})
	}
	for _, name := range names {
		if !slices.Contains(known, name) {
			return selection{}, fmt.Errorf("unknown name %q; choose from: %s", name, strings.Join(known, " "))
		}
	}
	return chosen, nil
}

// peers returns the peers of the chosen workloads.
func (s selection) peers() []peer {
	var peers []peer
	for _, g := range s.groups {
		if !slices.Contains(peers, g.peer()) {
			peers = append(peers, g.peer())
		}
	}
	return peers
}

// single returns the chosen workload, if there is exactly one.
func (s selection) single() (workload, bool) {
	if len(s.studies) > 0 || len(s.groups) != 1 || len(s.groups[0].workloads) != 1 {
		return workload{}, false
	}
	return s.groups[0].workloads[0], true
}
