package naive

import (
	"slices"
)

// aggregate solves aggregate_all/3. Its keys are the unbound variables that also occur outside it.
func (s solver) aggregate(template, goal, result Value, r row) (solutions []row) {
	outside := map[Variable]int{}
	eachVariable(s.rule, func(v Variable) { outside[v]++ })
	eachVariable(Compound{Args: []Value{template, goal}}, func(v Variable) { outside[v]-- })
	var keys Compound
	eachVariable(goal, func(v Variable) {
		if outside[v] > 0 && r[v] == nil {
			keys.Args = append(keys.Args, v)
		}
	})
	groups := map[string][]row{}
	if keys.Args == nil {
		groups[keyOf(keys)] = nil
	}
	for _, solution := range distinct(s.solve(goal, r)) {
		key := keyOf(solution.ground(keys))
		groups[key] = append(groups[key], solution)
	}
	for _, group := range groups {
		keyed := r
		if keys.Args != nil {
			keyed = r.match(keys, group[0].ground(keys))[0]
		}
		if value := total(template, group); value != null || len(group) > 0 {
			solutions = append(solutions, keyed.match(result, value)...)
		}
	}
	return solutions
}

// total returns the value of an aggregate's template for a group. Sums must be of integers.
func total(template Value, group []row) Value {
	name, args := parts(template)
	if name == "count" {
		return len(group)
	}
	var values []Value
	sum := 0
	for _, r := range group {
		if value := r.calculate(args[0]); value != null {
			values = append(values, value)
			integer, _ := value.(int)
			sum += integer
		}
	}
	slices.SortFunc(values, standardOrder)
	switch {
	case name == "sum":
		return sum
	case name == "bag":
		return Compound{"list", values}
	case name == "set":
		return Compound{"list", distinct(values)}
	case name == "count_distinct":
		return len(distinct(values))
	case len(values) == 0:
		return null
	case name == "avg":
		return float64(sum) / float64(len(values))
	case name == "min":
		return values[0]
	}
	return values[len(values)-1]
}

// limit solves limit(Count, order_by(Keys, Goal)). Ties go to the standard order of the variables
// of the goal, from left to right.
func (s solver) limit(count int, ordered Value, r row) []row {
	_, args := parts(ordered)
	solutions := distinct(s.solve(args[1], r))
	slices.SortFunc(solutions, func(a, b row) (order int) {
		for _, key := range args[0].(Compound).Args {
			direction, inner := parts(key)
			x, y := a.ground(inner[0]), b.ground(inner[0])
			order = standardOrder(x, y)
			switch {
			case order == 0:
				continue
			case x == null:
				return 1
			case y == null:
				return -1
			case direction == "desc":
				return -order
			}
			return order
		}
		eachVariable(args[1], func(v Variable) {
			if order == 0 && a[v] != nil && b[v] != nil {
				order = standardOrder(a[v], b[v])
			}
		})
		return order
	})
	return solutions[:min(count, len(solutions))]
}
