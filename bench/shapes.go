package main

import "fmt"

const shapeTarget = 5

// shapeWorkloads vary the way a program is written, to show that speed does not depend on it.
// Each is sized to take SWI-Prolog a few seconds.
var shapeWorkloads = []workload{
	shape("atoms", 421_850, func(g *generator) string {
		addNamedPairs(g, "flight", "airport_", g.scaled(5000), g.capped(650))
		return "connected(_,_)"
	}),
	shape("arity_three", 529_543, func(g *generator) string {
		stops := g.capped(300)
		for range g.scaled(9000) {
			g.add("leg", g.below(stops), fmt.Sprint("carrier_", g.below(6)), g.below(stops))
		}
		return "journey(_,_,_)"
	}),
	shape("arity_four", 386_256, func(g *generator) string {
		addBoardMoves(g, "jump", g.scaled(3500))
		return "reaches(_,_,_,_)"
	}),
	shape("second_fixed", 418_609, func(g *generator) string {
		g.pairs("feeds", g.scaled(4000), g.capped(650))
		return "upstream(_,_)"
	}),
	shape("third_column", 148_971, func(g *generator) string {
		resources := g.scaled(150_000)
		for range g.scaled(750_000) {
			g.add("triple", g.below(resources), fmt.Sprint("property_", g.below(20)), g.below(resources))
		}
		return "refers_to(_,1)"
	}),
	shape("nonlinear", 22_027, func(g *generator) string {
		g.pairs("edge", g.scaled(450), g.scaled(160))
		return "path(_,_)"
	}),
	shape("mutual", 476_791, func(g *generator) string {
		g.pairs("red", g.scaled(3000), g.capped(700))
		g.pairs("blue", g.scaled(3000), g.capped(700))
		return "ends_blue(_,_)"
	}),
	shape("filters", 638_401, func(g *generator) string {
		addRoads(g, g.scaled(6000), g.capped(800))
		return "cheap(_,_)"
	}),
	shape("disjunction", 485_110, func(g *generator) string {
		for _, name := range []string{"rail", "bus", "ferry"} {
			g.pairs(name, g.scaled(1800), g.capped(700))
		}
		return "linked(_,_)"
	}),
	shape("helpers", 539_452, func(g *generator) string {
		people := g.capped(800)
		g.pairs("friend", g.scaled(3000), people)
		for person := range people {
			g.add("age", person, 5+g.below(80))
		}
		return "network(_,_)"
	}),
	shape("negation", 30_166, func(g *generator) string {
		g.pairs("edge", g.scaled(600), g.scaled(300))
		g.nodes(g.scaled(300))
		return "cut_off(_,_)"
	}),
	shape("negated_join", 123_294, func(g *generator) string {
		g.pairs("edge", g.scaled(150_000), g.scaled(5000))
		return "essential(_,_)"
	}),
	shape("aggregate", 1_115, func(g *generator) string {
		nodes := g.scaled(1200)
		g.pairs("edge", 3*nodes, nodes)
		g.nodes(nodes)
		return fmt.Sprintf("audience(_,_Size), _Size > %d", nodes/2)
	}),
	shape("views", 401_514, generateShop),
	withFactsInProgram(shape("program_facts", 806_403, func(g *generator) string {
		addNamedPairs(g, "calls", "function_", g.scaled(5000), g.capped(900))
		return "depends(_,_)"
	})),
	shape("compounds", 381_300, func(g *generator) string {
		addBoardMoves(g, "passage", g.scaled(3000))
		return "route(_,_)"
	}),
	shape("member", 483_024, func(g *generator) string {
		kinds := []string{"cites", "extends", "quotes", "refutes", "retracts"}
		papers := g.capped(700)
		for range g.scaled(6000) {
			g.add("link", g.below(papers), kinds[g.below(len(kinds))], g.below(papers))
		}
		return "related(_,_)"
	}),
	shape("longest", 20_022, func(g *generator) string {
		tasks := g.scaled(40_000)
		for task := range tasks {
			g.add("task", task, 1+g.below(20))
			for range min(task, 5) {
				g.add("after", task, g.below(task))
			}
		}
		// The filter makes the count depend on the values, and not only on the keys.
		return "task(_Task,_), finish(_Task,_Day), _Day mod 2 =:= 0"
	}),
}

func shape(name string, answers int, generate func(*generator) string) workload {
	return workload{name: name, generate: generate, target: shapeTarget, recorded: &counts{True: answers}}
}

func withFactsInProgram(w workload) workload {
	w.factsInProgram = true
	return w
}

func addNamedPairs(g *generator, name, prefix string, count, nodes int) {
	for range count {
		g.add(name, fmt.Sprint(prefix, g.below(nodes)), fmt.Sprint(prefix, g.below(nodes)))
	}
}

// addBoardMoves adds random moves between squares, each given by its row and column.
func addBoardMoves(g *generator, name string, count int) {
	side := max(5, g.capped(25))
	for range count {
		g.add(name, g.below(side), g.below(side), g.below(side), g.below(side))
	}
}

func generateShop(g *generator) string {
	const regions, depotsPerProduct = 10, 20
	cities, depots := g.capped(500), g.capped(200)
	customers, products := g.scaled(20_000), g.scaled(5000)
	for city := range cities {
		g.add("city", city, fmt.Sprint("region_", g.below(regions)))
	}
	for depot := range depots {
		g.add("depot", depot, g.below(cities))
	}
	for customer := range customers {
		g.add("customer", customer, g.below(cities))
	}
	for product := range products {
		g.add("price", product, 1+g.below(100))
		for range depotsPerProduct {
			g.add("stock", product, g.below(depots))
		}
	}
	for order := range g.scaled(300_000) {
		g.add("order", order, g.below(customers), g.below(products), 1+g.below(20))
	}
	return "large_order(_,_Customer,_Product), lives_in(_Customer,_Region), stocked_in(_Product,_,_Region)"
}
