package main

import "fmt"

// shapeTarget is the speed-up over SWI-Prolog that every shape workload must reach.
const shapeTarget = 5

// shapeWorkloads vary the way a program is written, to show that speed does not depend on it.
// Each is sized to take SWI-Prolog a few seconds.
var shapeWorkloads = []workload{
	shape("atoms", 421_850, func(gen *generator) string {
		addNamedPairs(gen, "flight", "airport_", gen.scaled(5000), gen.capped(650))
		return "connected(_,_)"
	}),
	shape("arity_three", 529_543, func(gen *generator) string {
		stops := gen.capped(300)
		for range gen.scaled(9000) {
			gen.add("leg", gen.intN(stops), fmt.Sprint("carrier_", gen.intN(6)), gen.intN(stops))
		}
		return "journey(_,_,_)"
	}),
	shape("arity_four", 386_256, func(gen *generator) string {
		addBoardMoves(gen, "jump", gen.scaled(3500))
		return "reaches(_,_,_,_)"
	}),
	shape("second_fixed", 418_609, func(gen *generator) string {
		gen.addPairs("feeds", gen.scaled(4000), gen.capped(650))
		return "upstream(_,_)"
	}),
	shape("third_column", 148_971, func(gen *generator) string {
		resources := gen.scaled(150_000)
		for range gen.scaled(750_000) {
			gen.add("triple", gen.intN(resources), fmt.Sprint("property_", gen.intN(20)), gen.intN(resources))
		}
		return "refers_to(_,1)"
	}),
	shape("nonlinear", 22_027, func(gen *generator) string {
		gen.addPairs("edge", gen.scaled(450), gen.scaled(160))
		return "path(_,_)"
	}),
	shape("mutual", 476_791, func(gen *generator) string {
		gen.addPairs("red", gen.scaled(3000), gen.capped(700))
		gen.addPairs("blue", gen.scaled(3000), gen.capped(700))
		return "ends_blue(_,_)"
	}),
	shape("filters", 638_401, func(gen *generator) string {
		addRoads(gen, gen.scaled(6000), gen.capped(800))
		return "cheap(_,_)"
	}),
	shape("disjunction", 485_110, func(gen *generator) string {
		for _, name := range []string{"rail", "bus", "ferry"} {
			gen.addPairs(name, gen.scaled(1800), gen.capped(700))
		}
		return "linked(_,_)"
	}),
	shape("helpers", 539_452, func(gen *generator) string {
		people := gen.capped(800)
		gen.addPairs("friend", gen.scaled(3000), people)
		for person := range people {
			gen.add("age", person, 5+gen.intN(80))
		}
		return "network(_,_)"
	}),
	shape("negation", 30_166, func(gen *generator) string {
		gen.addPairs("edge", gen.scaled(600), gen.scaled(300))
		gen.addNodes(gen.scaled(300))
		return "cut_off(_,_)"
	}),
	shape("negated_join", 123_294, func(gen *generator) string {
		gen.addPairs("edge", gen.scaled(150_000), gen.scaled(5000))
		return "essential(_,_)"
	}),
	shape("aggregate", 1_115, func(gen *generator) string {
		nodes := gen.scaled(1200)
		gen.addPairs("edge", 3*nodes, nodes)
		gen.addNodes(nodes)
		return fmt.Sprintf("audience(_,_Size), _Size > %d", nodes/2)
	}),
	shape("views", 401_514, generateShop),
	withFactsInProgram(shape("program_facts", 806_403, func(gen *generator) string {
		addNamedPairs(gen, "calls", "function_", gen.scaled(5000), gen.capped(900))
		return "depends(_,_)"
	})),
	shape("compounds", 381_300, func(gen *generator) string {
		addBoardMoves(gen, "passage", gen.scaled(3000))
		return "route(_,_)"
	}),
	shape("member", 483_024, func(gen *generator) string {
		kinds := []string{"cites", "extends", "quotes", "refutes", "retracts"}
		papers := gen.capped(700)
		for range gen.scaled(6000) {
			gen.add("link", gen.intN(papers), kinds[gen.intN(len(kinds))], gen.intN(papers))
		}
		return "related(_,_)"
	}),
	shape("longest", 20_022, func(gen *generator) string {
		tasks := gen.scaled(40_000)
		for task := range tasks {
			gen.add("task", task, 1+gen.intN(20))
			for range min(task, 5) {
				gen.add("after", task, gen.intN(task))
			}
		}
		// The filter makes the count depend on the values, and not only on the keys.
		return "task(_Task,_), finish(_Task,_Day), _Day mod 2 =:= 0"
	}),
}

// shape returns a workload that has the given number of true answers at scale 1.
func shape(name string, answers int, generate func(*generator) string) workload {
	return workload{name: name, generate: generate, target: shapeTarget, expected: &counts{True: answers}}
}

func withFactsInProgram(work workload) workload {
	work.factsInProgram = true
	return work
}

// addNamedPairs adds count random edges to the named relation. The nodes are atoms that start with
// prefix.
func addNamedPairs(gen *generator, name, prefix string, count, nodes int) {
	for range count {
		gen.add(name, fmt.Sprint(prefix, gen.intN(nodes)), fmt.Sprint(prefix, gen.intN(nodes)))
	}
}

// addBoardMoves adds random moves between squares, each given by its row and column.
func addBoardMoves(gen *generator, name string, count int) {
	side := max(5, gen.capped(25))
	for range count {
		gen.add(name, gen.intN(side), gen.intN(side), gen.intN(side), gen.intN(side))
	}
}

func generateShop(gen *generator) string {
	const regions, depotsPerProduct = 10, 20
	cities := gen.capped(500)
	depots := gen.capped(200)
	customers := gen.scaled(20_000)
	products := gen.scaled(5000)
	for city := range cities {
		gen.add("city", city, fmt.Sprint("region_", gen.intN(regions)))
	}
	for depot := range depots {
		gen.add("depot", depot, gen.intN(cities))
	}
	for customer := range customers {
		gen.add("customer", customer, gen.intN(cities))
	}
	for product := range products {
		gen.add("price", product, 1+gen.intN(100))
		for range depotsPerProduct {
			gen.add("stock", product, gen.intN(depots))
		}
	}
	for order := range gen.scaled(300_000) {
		gen.add("order", order, gen.intN(customers), gen.intN(products), 1+gen.intN(20))
	}
	return "large_order(_,_Customer,_Product), lives_in(_Customer,_Region), stocked_in(_Product,_,_Region)"
}
