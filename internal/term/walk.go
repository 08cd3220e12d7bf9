package term

// Walk visits t and its subterms, parents first and left to right. It skips the
// arguments of a compound for which visit returns false.
func Walk(t Term, visit func(Term) bool) {
	todo := []Term{t}
	for len(todo) > 0 {
		t, todo = todo[len(todo)-1], todo[:len(todo)-1]
		if c, ok := t.(*Compound); visit(t) && ok {
			for i := len(c.Args) - 1; i >= 0; i-- {
				todo = append(todo, c.Args[i])
			}
		}
	}
}

// Fold computes a result for t from the leaves up. The slice passed to node is
// reused after node returns.
func Fold[R any](t Term, leaf func(Term) R, node func(c *Compound, args []R) R) R {
	type visit struct {
		compound *Compound
		next     int
	}
	root, ok := t.(*Compound)
	if !ok {
		return leaf(t)
	}
	open := []visit{{compound: root}}
	var results []R
	for len(open) > 0 {
		top := &open[len(open)-1]
		if top.next == len(top.compound.Args) {
			first := len(results) - top.next
			results = append(results[:first], node(top.compound, results[first:]))
			open = open[:len(open)-1]
			continue
		}
		arg := top.compound.Args[top.next]
		top.next++
		if c, ok := arg.(*Compound); ok {
			open = append(open, visit{compound: c})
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
