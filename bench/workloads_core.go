package main

import "fmt"

// coreWorkloads are the classic programs of tabling and Datalog, each with its own target for the
// speed-up over SWI-Prolog.
var coreWorkloads = []workload{
	{name: "closure_dense", rules: "closure_left", target: 25, expected: &counts{1_000_000, 0},
		generate: func(gen *generator) string {
			gen.addPairs("edge", gen.scaled(50_000), gen.capped(1000))
			return "path(_,_)"
		}},
	{name: "closure_sparse", rules: "closure_left", target: 10, expected: &counts{3_934_851, 0},
		generate: func(gen *generator) string {
			gen.addPairs("edge", gen.scaled(5000), gen.scaled(2500))
			return "path(_,_)"
		}},
	{name: "closure_right", target: 35, expected: &counts{1_000_000, 0},
		generate: func(gen *generator) string {
			gen.addPairs("edge", gen.scaled(20_000), gen.capped(1000))
			return "path(_,_)"
		}},
	{name: "reach", rules: "closure_left", target: 8, expected: &counts{287_650, 0},
		generate: func(gen *generator) string {
			gen.addPairs("edge", gen.scaled(1_000_000), gen.scaled(300_000))
			return "path(1,_)"
		}},
	{name: "same_generation", target: 12, expected: &counts{958_466, 0},
		generate: func(gen *generator) string {
			gen.addPairs("parent", gen.scaled(4000), gen.capped(1000))
			gen.addPairs("sibling", gen.capped(500), gen.capped(1000))
			return "sg(_,_)"
		}},
	{name: "join", target: 8, expected: &counts{998_545, 0},
		generate: func(gen *generator) string {
			for _, name := range []string{"r1", "r2", "r3", "r4", "r5"} {
				gen.addPairs(name, gen.scaled(8000), gen.capped(1000))
			}
			return "top(_,_)"
		}},
	{name: "points_to", target: 35, expected: &counts{46_105, 0},
		generate: func(gen *generator) string {
			variables := gen.scaled(1000)
			gen.addPairs("address", gen.scaled(300), variables)
			gen.addPairs("assign", gen.scaled(800), variables)
			gen.addPairs("load", gen.scaled(120), variables)
			gen.addPairs("store", gen.scaled(120), variables)
			return "points(_,_)"
		}},
	{name: "win_chain", rules: "win", target: 20, expected: &counts{1, 0},
		generate: func(gen *generator) string {
			for i := range gen.scaled(200_000) + 1 {
				gen.add("move", i, i+1)
			}
			return "win(0)"
		}},
	{name: "win_cycle", rules: "win", target: 20, expected: &counts{0, 1},
		generate: func(gen *generator) string {
			positions := gen.scaled(100_000)
			for i := range positions {
				gen.add("move", i, (i+1)%positions)
			}
			return "win(0)"
		}},
	{name: "win_random", rules: "win_if", peerRules: "win", target: 15, expected: &counts{33_352, 53_076},
		generate: func(gen *generator) string {
			gen.addPairs("move", gen.scaled(300_000), gen.scaled(100_000))
			return "win(_)"
		}},
	{name: "shortest", target: 8, expected: &counts{49_645, 0},
		generate: func(gen *generator) string {
			addRoads(gen, gen.scaled(250_000), gen.scaled(50_000))
			return "distance(_,_)"
		}},
	{name: "packages", target: 10,
		generate: func(gen *generator) string {
			addDebianPackages(gen)
			return "pulls(_,_)"
		}},
	{name: "installable", target: 8,
		generate: func(gen *generator) string {
			addDebianPackages(gen)
			return "blocked(_)"
		}},
	{name: "queens", target: 0.5, expected: &counts{14_200, 0},
		generate: func(gen *generator) string {
			return fmt.Sprintf("queens(%d,_)", max(6, gen.capped(12)))
		}},
	accessWorkload,
}

// addRoads adds count random facts road(From, To, Length).
func addRoads(gen *generator, count, towns int) {
	for range count {
		gen.add("road", gen.intN(towns), gen.intN(towns), 1+gen.intN(100))
	}
}

// The sizes of the access workload at scale 1. Documents are numbered after the folders.
const (
	accessUsers     = 100_000
	accessGroups    = 10_000
	accessFolders   = 20_000
	accessDocuments = 500_000
)

var accessWorkload = workload{name: "access", target: 10, expected: &counts{18_222, 0}, generate: generateAccess}

// generateAccess builds an access control model with nested groups and folders. Its goal makes
// many permission checks, each for one user and one document.
func generateAccess(gen *generator) string {
	users := gen.scaled(accessUsers)
	groups := gen.scaled(accessGroups)
	folders := gen.scaled(accessFolders)
	for user := range users {
		for range 3 {
			gen.add("joined", user, gen.intN(groups))
		}
	}
	for group := 1; group < groups; group++ {
		gen.add("subgroup", group, group/4)
	}
	for folder := 1; folder < folders; folder++ {
		gen.add("folder", folder, folder/5)
	}
	for document := range gen.scaled(accessDocuments) {
		gen.add("folder", folders+document, gen.intN(folders))
	}
	for range 3 * folders {
		gen.add("grant", gen.intN(groups)>>gen.intN(12), 1+gen.intN(folders-1))
	}
	for range users / 5 {
		gen.add("ban", gen.intN(users), gen.intN(30))
	}
	return fmt.Sprintf("between(0,%d,_U), _D is %d + _U*7919 mod %d, may_read(_U,_D)",
		gen.capped(20_000)-1, gen.capped(accessFolders), gen.capped(accessDocuments))
}
