package builtin

import (
	"fmt"
	"slices"

	"github.com/ddbd/ddbd/engine/internal/machine"
	"github.com/ddbd/ddbd/internal/exception"
	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
)

var lambdas = machine.Builtins{name("$lambda", 4): applyLambda}

// applyLambda is '$lambda'(+Parameters, +Body, +Arguments, -Goal). It copies the lambda, apart from the
// variables in Shared if Parameters is {Shared}/List, and unifies the copy's parameters with the first
// Arguments. Goal calls the copy's body with the other Arguments.
func applyLambda(m *machine.Machine, args []value.Word) (bool, error) {
	shared, list := value.Nil, args[0]
	if parts, ok := argsOf(m, list, "/", 2); ok {
		shared, list = m.Deref(parts[0]), m.Deref(parts[1])
		if _, ok := argsOf(m, shared, "{}", 1); !ok && shared != m.Pool.Atom("{}") {
			return false, typeError(m, "lambda_free", shared)
		}
	}
	parameters, err := properList(m, list)
	if err != nil {
		return false, err
	}
	given, _ := m.Items(nil, args[2])
	if len(parameters) > len(given) {
		return false, exception.Domain("lambda_parameters", term.New(">>", m.Term(args[0]), m.Term(args[1]))).Explained(
			fmt.Sprintf("the lambda has more parameters than the %d that it is called with", len(given)))
	}
	if shared == value.Nil && len(parameters) == len(given) {
		if goal, ok := substitute(m, parameters, given, args[1]); ok {
			return m.Unify(args[3], goal), nil
		}
	}
	pattern, body := copyLambda(m, m.List(parameters, shared), args[1])
	if extra := given[len(parameters):]; len(extra) > 0 {
		body = m.Make("call", slices.Concat([]value.Word{body}, extra)...)
	}
	return m.Unify(pattern, m.List(given[:len(parameters)], shared)) && m.Unify(args[3], body), nil
}

// substitute returns a copy of body with the given terms in place of the parameters. It builds only
// that one compound, so it reports false unless the parameters are different variables and each argument
// of body is a variable or ground. The compiler gives a lambda's body that form.
func substitute(m *machine.Machine, parameters, given []value.Word, body value.Word) (value.Word, bool) {
	const maxVariables = 32 // since they are searched in a list
	if !heap.IsCompound(body) {
		return 0, false
	}
	for i, parameter := range parameters {
		if !heap.IsVar(parameter) || slices.Contains(parameters[:i], parameter) {
			return 0, false
		}
	}
	f, args := m.Parts(body)
	args = slices.Clone(args)
	for i := range args {
		arg := m.Deref(args[i])
		switch known := slices.Index(parameters, arg); {
		case known >= 0:
			args[i] = given[known]
		case heap.IsVar(arg) && len(parameters) < maxVariables:
			args[i] = m.NewVar()
			parameters = append(slices.Clip(parameters), arg)
			given = append(slices.Clip(given), args[i])
		case !m.Ground(arg):
			return 0, false
		}
	}
	return m.Struct(f, args...), true
}

// copyLambda copies a pattern and a body together. It shares the ground arguments of the body, which
// may be a large term that every call of the lambda reads.
func copyLambda(m *machine.Machine, pattern, body value.Word) (newPattern, newBody value.Word) {
	if !heap.IsCompound(body) {
		_, pair := m.Parts(m.Copy(m.Struct(value.ConsFunctor, pattern, body)))
		return pair[0], pair[1]
	}
	f, args := m.Parts(body)
	args = slices.Clone(args)
	open := []value.Word{pattern}
	var positions []int
	for i, arg := range args {
		if !m.Ground(arg) {
			open = append(open, arg)
			positions = append(positions, i)
		}
	}
	copies, _ := m.Items(open[:0], m.Copy(m.List(open, value.Nil)))
	for i, position := range positions {
		args[position] = copies[i+1]
	}
	return copies[0], m.Struct(f, args...)
}
