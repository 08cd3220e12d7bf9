package main

const sqlReachable = `WITH RECURSIVE path(v) AS (
	SELECT b FROM edge WHERE a = 1 UNION SELECT edge.b FROM path JOIN edge ON edge.a = path.v)
	SELECT v FROM path`

// sqlWorkloads are everyday questions, written as Datalog with no care for the order of goals.
// The target of each is to be as fast as SQLite.
var sqlWorkloads = []workload{
	{name: "bound_right", against: sqlite, target: 1, expected: &counts{True: 188_070}, generate: pathsFromOneNode, sql: sqlReachable},
	{name: "bound_left", against: sqlite, target: 1, expected: &counts{True: 188_070}, generate: pathsFromOneNode, sql: sqlReachable},
	{name: "bound_double", against: sqlite, target: 1, expected: &counts{True: 188_070}, generate: pathsFromOneNode, sql: sqlReachable},
	{name: "bad_order", against: sqlite, target: 1, expected: &counts{True: 18_312},
		sql: `SELECT DISTINCT customer.a, product.a AS v FROM product, customer, item, placed
			WHERE item.b = product.a AND placed.a = item.a AND placed.b = customer.a AND customer.b = 1`,
		generate: func(gen *generator) string {
			products := gen.scaled(20_000)
			customers := gen.scaled(50_000)
			for product := range products {
				gen.add("product", product, gen.intN(1000))
			}
			for customer := range customers {
				gen.add("customer", customer, gen.intN(50))
			}
			for order := range gen.scaled(300_000) {
				gen.add("placed", order, gen.intN(customers))
				for range 3 {
					gen.add("item", order, gen.intN(products))
				}
			}
			return "bought(_,_V)"
		}},
	{name: "existence", against: sqlite, target: 1, expected: &counts{True: 20_000},
		sql: `SELECT DISTINCT a AS v FROM edge x
			WHERE EXISTS (SELECT 1 FROM edge y JOIN edge z ON z.a = y.b WHERE y.a = x.b)`,
		generate: func(gen *generator) string {
			gen.addPairs("edge", gen.scaled(600_000), gen.scaled(20_000))
			return "starts_path(_V)"
		}},
	{name: "triangles", against: sqlite, target: 1, expected: &counts{True: 1},
		sql: `SELECT count(*) AS v FROM edge x, edge y, edge z WHERE y.a = x.b AND z.a = x.a AND z.b = y.b`,
		generate: func(gen *generator) string {
			nodes := gen.scaled(50_000)
			// Low numbers are far more likely, so that a few nodes have many edges.
			skewed := func() int { return gen.intN(1 + gen.intN(1+gen.intN(nodes))) }
			for range gen.scaled(300_000) {
				gen.add("edge", skewed(), skewed())
			}
			return "triangles(_V)"
		}},
	{name: "range_join", against: sqlite, target: 1, expected: &counts{True: 398_167},
		sql: `SELECT period.a, event.a AS v FROM period, event WHERE event.b >= period.b AND event.b < period.c`,
		generate: func(gen *generator) string {
			span := gen.scaled(50_000_000)
			for event := range gen.scaled(500_000) {
				gen.add("event", event, gen.intN(span))
			}
			for period := range gen.scaled(20_000) {
				from := gen.intN(span)
				gen.add("period", period, from, from+gen.intN(4000))
			}
			return "during(_,_V)"
		}},
	{name: "top_k", against: sqlite, target: 1, expected: &counts{True: 10},
		sql: `SELECT a, c AS v FROM sale ORDER BY c DESC LIMIT 10`,
		generate: func(gen *generator) string {
			addSales(gen)
			return "largest(_,_V)"
		}},
	{name: "group_sum", against: sqlite, target: 1, expected: &counts{True: 10_000},
		sql: `SELECT b, sum(c) AS v FROM sale GROUP BY b`,
		generate: func(gen *generator) string {
			addSales(gen)
			return "revenue(_,_V)"
		}},
}

func pathsFromOneNode(gen *generator) string {
	gen.add("edge", 1, 0)
	gen.addPairs("edge", gen.scaled(600_000), gen.scaled(200_000))
	return "path(1,_V)"
}

// addSales adds sale(Sale, Shop, Amount).
func addSales(gen *generator) {
	for sale := range gen.scaled(1_000_000) {
		gen.add("sale", sale, gen.intN(gen.scaled(10_000)), gen.intN(1_000_000))
	}
}
