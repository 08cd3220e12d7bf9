package main

import "fmt"

// coreWorkloads are the classic programs of tabling and Datalog, each with a target of its own.
var coreWorkloads = []workload{
	{name: "closure_dense", rules: "closure_left", target: 25, recorded: &counts{1_000_000, 0},
		generate: func(g *generator) string {
			g.pairs("edge", g.scaled(50_000), g.capped(1000))
			return "path(_,_)"
		}},
	{name: "closure_sparse", rules: "closure_left", target: 10, recorded: &counts{3_934_851, 0},
		generate: func(g *generator) string {
			g.pairs("edge", g.scaled(5000), g.scaled(2500))
			return "path(_,_)"
		}},
	{name: "closure_right", target: 35, recorded: &counts{1_000_000, 0},
		generate: func(g *generator) string {
			g.pairs("edge", g.scaled(20_000), g.capped(1000))
			return "path(_,_)"
		}},
	{name: "reach", rules: "closure_left", target: 8, recorded: &counts{287_650, 0},
		generate: func(g *generator) string {
			g.pairs("edge", g.scaled(1_000_000), g.scaled(300_000))
			return "path(1,_)"
		}},
	{name: "same_generation", target: 12, recorded: &counts{958_466, 0},
		generate: func(g *generator) string {
			g.pairs("parent", g.scaled(4000), g.capped(1000))
			g.pairs("sibling", g.capped(500), g.capped(1000))
			return "sg(_,_)"
		}},
	{name: "join", target: 8, recorded: &counts{998_545, 0},
		generate: func(g *generator) string {
			for _, name := range []string{"r1", "r2", "r3", "r4", "r5"} {
				g.pairs(name, g.scaled(8000), g.capped(1000))
			}
			return "top(_,_)"
		}},
	{name: "points_to", target: 35, recorded: &counts{46_105, 0},
		generate: func(g *generator) string {
			variables := g.scaled(1000)
			g.pairs("address", g.scaled(300), variables)
			g.pairs("assign", g.scaled(800), variables)
			g.pairs("load", g.scaled(120), variables)
			g.pairs("store", g.scaled(120), variables)
			return "points(_,_)"
		}},
	{name: "win_chain", rules: "win", target: 20, recorded: &counts{1, 0},
		generate: func(g *generator) string {
			for i := range g.scaled(200_000) + 1 {
				g.add("move", i, i+1)
			}
			return "win(0)"
		}},
	{name: "win_cycle", rules: "win", target: 20, recorded: &counts{0, 1},
		generate: func(g *generator) string {
			positions := g.scaled(100_000)
			for i := range positions {
				g.add("move", i, (i+1)%positions)
			}
			return "win(0)"
		}},
	{name: "win_random", rules: "win_if", peerRules: "win", target: 15, recorded: &counts{33_352, 53_076},
		generate: func(g *generator) string {
			g.pairs("move", g.scaled(300_000), g.scaled(100_000))
			return "win(_)"
		}},
	{name: "shortest", target: 8, recorded: &counts{49_645, 0},
		generate: func(g *generator) string {
			addRoads(g, g.scaled(250_000), g.scaled(50_000))
			return "distance(_,_)"
		}},
	{name: "packages", target: 10,
		generate: func(g *generator) string {
			addDebianPackages(g)
			return "pulls(_,_)"
		}},
	{name: "installable", target: 8,
		generate: func(g *generator) string {
			addDebianPackages(g)
			return "blocked(_)"
		}},
	{name: "queens", target: 0.5, recorded: &counts{14_200, 0},
		generate: func(g *generator) string {
			return fmt.Sprintf("queens(%d,_)", max(6, g.capped(12)))
		}},
	accessWorkload,
}

func addRoads(g *generator, count, towns int) {
	for range count {
		g.add("road", g.below(towns), g.below(towns), 1+g.below(100))
	}
}

// The sizes of the access workload at scale 1. Documents are numbered after the folders.
const (
	accessUsers     = 100_000
	accessGroups    = 10_000
	accessFolders   = 20_000
	accessDocuments = 500_000
)

var accessWorkload = workload{name: "access", target: 10, recorded: &counts{18_222, 0}, generate: generateAccess}

func generateAccess(g *generator) string {
	users, groups, folders := g.scaled(accessUsers), g.scaled(accessGroups), g.scaled(accessFolders)
	for user := range users {
		for range 3 {
			g.add("joined", user, g.below(groups))
		}
	}
	for group := 1; group < groups; group++ {
		g.add("subgroup", group, group/4)
	}
	for folder := 1; folder < folders; folder++ {
		g.add("folder", folder, folder/5)
	}
	for document := range g.scaled(accessDocuments) {
		g.add("folder", folders+document, g.below(folders))
	}
	for range 3 * folders {
		g.add("grant", g.below(groups)>>g.below(12), 1+g.below(folders-1))
	}
	for range users / 5 {
		g.add("ban", g.below(users), g.below(30))
	}
	return fmt.Sprintf("between(0,%d,_U), _D is %d + _U*7919 mod %d, may_read(_U,_D)",
		g.capped(20_000)-1, g.capped(accessFolders), g.capped(accessDocuments))
}
