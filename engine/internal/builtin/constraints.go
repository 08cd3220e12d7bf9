package builtin

import (
	"github.com/ddbd/ddbd/engine/internal/machine"
	"github.com/ddbd/ddbd/internal/constraint"
	"github.com/ddbd/ddbd/internal/exception"
	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/value"
)

var constraints = machine.Builtins{
	name("dif", 2):           dif,
	name("#=", 2):            postEquation("#="),
	name(`#\=`, 2):           post(`#\=`),
	name("#<", 2):            post("#<"),
	name("#=<", 2):           post("#=<"),
	name("#>", 2):            post("#>"),
	name("#>=", 2):           post("#>="),
	name(`#\`, 1):            post(`#\`),
	name("in", 2):            post("in"),
	name("ins", 2):           post("ins"),
	name("all_different", 1): post("all_different"),
	name("all_distinct", 1):  post("all_distinct"),
	name("sum", 3):           postEquation("sum"),

	name(`#/\`, 2):   post(`#/\`),
	name(`#\/`, 2):   post(`#\/`),
	name(`#\`, 2):    post(`#\`),
	name("#==>", 2):  post("#==>"),
	name("#<==", 2):  post("#<=="),
	name("#<==>", 2): post("#<==>"),

	name("scalar_product", 4):     postEquation("scalar_product"),
	name("element", 3):            postEquation("element"),
	name("tuples_in", 2):          postEquation("tuples_in"),
	name("global_cardinality", 2): postEquation("global_cardinality"),
	name("zcompare", 3):           postEquation("zcompare"),

	name("fd_var", 1):  fdVar,
	name("fd_dom", 2):  fdDom,
	name("fd_inf", 2):  fdExtent(func(e constraint.Extent) value.Word { return e.Inf }),
	name("fd_sup", 2):  fdExtent(func(e constraint.Extent) value.Word { return e.Sup }),
	name("fd_size", 2): fdExtent(func(e constraint.Extent) value.Word { return e.Size }),

	name("$labeling_plan", 5):   labelingPlan,
	name("$labeling_choice", 5): labelingChoice,
	name("$labeling_cost", 1):   labelingCost,
}

func dif(m *machine.Machine, args []value.Word) (bool, error) {
	return m.Context.Store.Dif(args[0], args[1])
}

// post returns the built-in that posts functor(args...) to the constraint store.
func post(functor string) machine.Builtin {
	return func(m *machine.Machine, args []value.Word) (bool, error) {
		return m.Post(m.Make(functor, args...), false)
	}
}

// postEquation is post for a constraint that can be written to calculate a value.
func postEquation(functor string) machine.Builtin {
	return func(m *machine.Machine, args []value.Word) (bool, error) {
		return m.Post(m.Make(functor, args...), true)
	}
}

func fdVar(m *machine.Machine, args []value.Word) (bool, error) {
	return m.Context.Store.IsIntegerVar(args[0]), nil
}

func fdDom(m *machine.Machine, args []value.Word) (bool, error) {
	domain, err := m.Context.Store.Domain(args[0])
	return err == nil && m.Unify(args[1], domain), err
}

// fdExtent returns the built-in that reports one bound, or the size, of a variable's domain.
func fdExtent(part func(constraint.Extent) value.Word) machine.Builtin {
	return func(m *machine.Machine, args []value.Word) (bool, error) {
		extent, err := m.Context.Store.Extent(args[0])
		return err == nil && m.Unify(args[1], part(extent)), err
	}
}

// labelingPlan is '$labeling_plan'(+Options, +Vars, -Strategy, -Branching, -Order). It checks the
// arguments of labeling/2 and encodes the options as an integer. Branching is step, enum or bisect,
// and Order is up or down.
func labelingPlan(m *machine.Machine, args []value.Word) (bool, error) {
	strategy, err := m.Context.Store.Plan(args[0], args[1])
	if err != nil {
		return false, err
	}
	branching, order := strategy.Branching()
	return m.Unify(args[2], value.Int(int64(strategy))) && m.Unify(args[3], m.Pool.Atom(branching)) && m.Unify(args[4], m.Pool.Atom(order)), nil
}

// labelingCost is '$labeling_cost'(@Cost). It raises an error unless labelling has given a value to
// the expression that is to be optimised.
func labelingCost(_ *machine.Machine, args []value.Word) (bool, error) {
	if heap.IsVar(args[0]) {
		return false, exception.Instantiation().Explained(
			"the expression in min(...) or max(...) has no value after labelling; add its variables to the list")
	}
	return true, nil
}

// labelingChoice is '$labeling_choice'(+Strategy, +Vars, -Var, -Value, -Rest). It chooses the next
// variable to label and the first value to try; Rest is the variables for the next choice. It fails
// if all of Vars are bound.
func labelingChoice(m *machine.Machine, args []value.Word) (bool, error) {
	variable, first, rest := m.Context.Store.Choose(constraint.Strategy(args[0].Int()), args[1])
	if variable == value.None {
		return false, nil
	}
	return m.Unify(args[2], variable) && m.Unify(args[3], first) && m.Unify(args[4], rest), nil
}
