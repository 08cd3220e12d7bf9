package term

// Walk visits t and its subterms, parents first and left to right. It skips the
// arguments of a compound for which visit returns false.
func Walk(t Term, visit func(Term) bool) {
	stack := []Term{t}
	for len(stack) > 0 {
		next := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		if !visit(next) {
			continue
		}
		if c, ok := next.(*Compound); ok {
			for i := len(c.Args) - 1; i >= 0; i-- {
				stack = append(stack, c.Args[i])
			}
		}
	}
}

// Fold computes a result for t from the leaves up. It calls leaf for each subterm that is not
// a compound, and node for each compound with the results of its arguments. The slice passed
// to node is reused after node returns.
func Fold[R any](t Term, leaf func(Term) R, node func(c *Compound, args []R) R) R {
	type frame struct {
		compound *Compound
		next     int
	}
	root, ok := t.(*Compound)
	if !ok {
		return leaf(t)
	}
	stack := []frame{{compound: root}}
	var results []R
	for len(stack) > 0 {
		top := &stack[len(stack)-1]
		if top.next == len(top.compound.Args) {
			first := len(results) - top.next
			results = append(results[:first], node(top.compound, results[first:]))
			stack = stack[:len(stack)-1]
			continue
		}
		arg := top.compound.Args[top.next]
		top.next++
		if c, ok := arg.(*Compound); ok {
			stack = append(stack, frame{compound: c})
		} else {
			results = append(results, leaf(arg))
		}
	}
	return results[0]
}

// Vars returns the distinct variables of t in order of first occurrence.
func Vars(t Term) []*Var {
	var vars []*Var
	seen := map[*Var]bool{}
	Walk(t, func(t Term) bool {
		if v, ok := t.(*Var); ok && !seen[v] {
			seen[v] = true
			vars = append(vars, v)
		}
		return true
	})
	return vars
}

// Ground reports whether t has no variables.
func Ground(t Term) bool {
	ground := true
	Walk(t, func(t Term) bool {
		if _, ok := t.(*Var); ok {
			ground = false
		}
		return ground
	})
	return ground
}
