package naive

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
)

// Value is a term of a Datalog rule: a Variable, an int, a float64, a string for an atom, or a
// Compound. Goals and rules are Values too.
type Value = any

// Variable is the name of a variable. Each _ of the source must have a name of its own.
type Variable string

// Compound is a compound term. A list is a Compound named "list" with an argument for each item.
type Compound struct {
	Name string
	Args []Value
}

const null = "null"

// row gives values to variables. It is never changed once it has been passed on.
type row map[Variable]Value

func parts(goal Value) (name string, args []Value) {
	if compound, ok := goal.(Compound); ok {
		return compound.Name, compound.Args
	}
	return goal.(string), nil
}

// keyOf returns text that differs for any two different ground values or rows.
func keyOf(v Value) string {
	switch v := v.(type) {
	case float64:
		return fmt.Sprintf("%x", v)
	case Compound:
		key := v.Name + "("
		for _, arg := range v.Args {
			key += keyOf(arg) + ","
		}
		return key + ")"
	case row:
		key := ""
		for _, name := range slices.Sorted(maps.Keys(v)) {
			key += string(name) + "=" + keyOf(v[name]) + ","
		}
		return key
	}
	return fmt.Sprint(v)
}

// eachVariable visits every occurrence of a variable, from left to right.
func eachVariable(v Value, visit func(Variable)) {
	switch v := v.(type) {
	case Variable:
		visit(v)
	case Compound:
		for _, arg := range v.Args {
			eachVariable(arg, visit)
		}
	}
}

func (r row) ground(v Value) Value {
	switch v := v.(type) {
	case Variable:
		if r[v] == nil {
			panic("naive: " + v + " is used before it is bound")
		}
		return r[v]
	case Compound:
		args := make([]Value, len(v.Args))
		for i, arg := range v.Args {
			args[i] = r.ground(arg)
		}
		return Compound{v.Name, args}
	}
	return v
}

// match returns a list of the one row in which a pattern equals a ground value, or an empty list.
func (r row) match(pattern, value Value) []row {
	switch pattern := pattern.(type) {
	case Variable:
		if r[pattern] != nil {
			return r.match(r[pattern], value)
		}
		extended := maps.Clone(r)
		extended[pattern] = value
		return []row{extended}
	case Compound:
		other, ok := value.(Compound)
		if !ok || other.Name != pattern.Name || len(other.Args) != len(pattern.Args) {
			return nil
		}
		for i, arg := range pattern.Args {
			matches := r.match(arg, other.Args[i])
			if matches == nil {
				return nil
			}
			r = matches[0]
		}
		return []row{r}
	}
	return r.keepIf(pattern == value)
}

func (r row) keepIf(holds bool) []row {
	if holds {
		return []row{r}
	}
	return nil
}

func numberOf(v Value) (number float64, ok bool) {
	if integer, isInteger := v.(int); isInteger {
		return float64(integer), true
	}
	number, ok = v.(float64)
	return number, ok
}

// standardOrder compares two ground values as compare/3 does.
func standardOrder(a, b Value) int {
	x, aIsNumber := numberOf(a)
	y, bIsNumber := numberOf(b)
	a, b = asCells(a), asCells(b)
	if aIsNumber && bIsNumber && x != y {
		return cmp.Compare(x, y)
	}
	if order := cmp.Compare(rankOf(a), rankOf(b)); order != 0 || aIsNumber {
		return order
	}
	aName, aArgs := parts(a)
	bName, bArgs := parts(b)
	return cmp.Or(cmp.Compare(len(aArgs), len(bArgs)), cmp.Compare(aName, bName), slices.CompareFunc(aArgs, bArgs, standardOrder))
}

func rankOf(v Value) int {
	return slices.Index([]string{"float64", "int", "string", "naive.Compound"}, fmt.Sprintf("%T", v))
}

// asCells returns a list as the term that it stands for, and any other value unchanged.
func asCells(v Value) Value {
	list, ok := v.(Compound)
	switch {
	case !ok || list.Name != "list":
		return v
	case len(list.Args) == 0:
		return "[]"
	}
	return Compound{"[|]", []Value{list.Args[0], Compound{"list", list.Args[1:]}}}
}

// calculate evaluates an expression over integers and null. It panics with ErrRaised if the engine
// must raise an error.
func (r row) calculate(expression Value) Value {
	compound, ok := expression.(Compound)
	if !ok {
		return r.ground(expression)
	}
	left, right := r.calculate(compound.Args[0]), r.calculate(compound.Args[1])
	if left == null || right == null {
		return null
	}
	x, leftIsInteger := left.(int)
	y, rightIsInteger := right.(int)
	switch {
	case !leftIsInteger || !rightIsInteger:
	case compound.Name == "+":
		return x + y
	case compound.Name == "-":
		return x - y
	case compound.Name == "*":
		return x * y
	case compound.Name == "//" && y != 0:
		return x / y
	case compound.Name == "mod" && y != 0:
		return (x%y + y) % y
	}
	panic(ErrRaised)
}

// test decides a goal that binds nothing. known is false if the goal is no such test.
func (r row) test(name string, args []Value) (holds, known bool) {
	switch name {
	case "integer":
		_, holds = r.ground(args[0]).(int)
	case "atom":
		_, holds = asCells(r.ground(args[0])).(string)
	case "==", `\==`, `\=`, "dif":
		holds = (keyOf(r.ground(args[0])) == keyOf(r.ground(args[1]))) == (name == "==")
	case "@<":
		holds = standardOrder(r.ground(args[0]), r.ground(args[1])) < 0
	case "<", "=<", ">", ">=", "=:=", `=\=`:
		x, y := r.calculate(args[0]), r.calculate(args[1])
		holdsFor := [][]string{{"<", "=<", `=\=`}, {"=<", ">=", "=:="}, {">", ">=", `=\=`}}[standardOrder(x, y)+1]
		holds = x != null && y != null && slices.Contains(holdsFor, name)
	default:
		return false, false
	}
	return holds, true
}
