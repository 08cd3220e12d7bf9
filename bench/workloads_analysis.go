package main

// analysisWorkloads are mutual recursions whose whole result is wanted. The target of each is to
// be twice as fast as Soufflé. Their facts come in independent parts, so from a scale of
// 0.1 the work grows in proportion to it.
var analysisWorkloads = []workload{
	{name: "call_graph", against: souffle, target: 2, expected: &counts{True: 873_293}, generate: libraries},
	{name: "call_graph_shuffled", rules: "call_graph", shuffled: true, against: souffle, target: 2, expected: &counts{True: 873_293}, generate: libraries},
	{name: "ontology", against: souffle, target: 2, expected: &counts{True: 1_041_338}, generate: ontologies},
	{name: "ontology_shuffled", rules: "ontology", shuffled: true, against: souffle, target: 2, expected: &counts{True: 1_041_338}, generate: ontologies},
}

// partSize returns n, or less at a scale below 0.1.
func partSize(gen *generator, n int) int { return min(n, gen.scaled(10*n)) }

// libraries adds the statements of object-oriented libraries. Each method allocates one object and
// makes one call, and both have the method's number.
func libraries(gen *generator) string {
	const locals, names, fields = 6, 10, 30
	classes := partSize(gen, 12)
	methods := classes * names
	for library := range gen.scaled(50) {
		first := library * methods
		for method := first; method < first+methods; method++ {
			local := func() int { return method*locals + gen.intN(locals) }
			if method%4 == 0 {
				gen.add("entry", method)
			}
			gen.add("dispatch", method/names, method%names, method)
			gen.add("parameter", method, method*locals)
			gen.add("returns", method, local())
			receiver := local()
			gen.add("allocate", method, receiver, method)
			gen.add("class", method, library*classes+gen.intN(classes))
			gen.add("invoke", method, method, receiver, gen.intN(names))
			gen.add("argument", method, local())
			gen.add("result", method, local())
			gen.add("load", local(), gen.intN(fields), local())
			gen.add("store", local(), local(), gen.intN(fields))
			for range 5 {
				gen.add("assign", local(), local())
			}
		}
	}
	return "points(_,_)"
}

// ontologies adds hierarchies in which a concept is defined by concepts with lower numbers.
func ontologies(gen *generator) string {
	const roles = 12
	concepts := partSize(gen, 2000)
	for role := 1; role < roles; role++ {
		gen.add("subrole", role, role/3)
	}
	gen.add("role_chain", 1, 1, 1)
	gen.add("role_chain", 2, 1, 2)
	for ontology := range gen.scaled(20) {
		root := ontology * concepts
		gen.add("concept", root)
		for i := 1; i < concepts; i++ {
			concept := root + i
			earlier := func() int { return root + gen.intN(i) }
			// A definition by general concepts would cover nearly every other concept.
			specific := func() int { return root + i/2 + gen.intN(i-i/2) }
			gen.add("concept", concept)
			gen.add("subclass", concept, earlier())
			if i < concepts/10 {
				continue
			}
			switch gen.intN(4) {
			case 0:
				left, right := specific(), specific()
				gen.add("subclass", concept, left)
				gen.add("subclass", concept, right)
				gen.add("intersection_of", left, right, concept)
			case 1:
				role, filler := gen.intN(roles), specific()
				gen.add("has_role", concept, role, filler)
				gen.add("role_implies", role, filler, concept)
			}
		}
	}
	return "is_a(_,_)"
}
