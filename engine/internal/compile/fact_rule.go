package compile

import (
	"cmp"
	"slices"
	"strings"

	"github.com/ddbd/ddbd/internal/column"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/meter"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
)

// FactRule says which facts a transaction deletes or inserts: a fact with variables, and a goal
// that gives them values.
type FactRule struct {
	Relation term.Indicator

	fact, where term.Term // where is nil if there is none
	vars        map[string]*term.Var
	datalog     bool
}

// ReadFactRule parses the two texts of a FactRule. where may be empty.
func (u *Unit) ReadFactRule(pool *value.Pool, usage *meter.Meter, fact, where string, datalog bool) (*FactRule, error) {
	if strings.TrimSpace(fact) == "" {
		return nil, fault.New(fault.BadRequest, `"fact" is required, as in {"fact": "grant(ana, _, _)"}`)
	}
	read, err := u.ReadQuery(pool, usage, fact, false)
	if err != nil {
		return nil, fault.New(fault.From(err).Code, "in the fact, %w", err)
	}
	r := &FactRule{fact: read.Term, vars: map[string]*term.Var{}, datalog: datalog}
	name, args, ok := term.Callable(r.fact)
	if !ok || isConnective(r.fact) || name == ":-" {
		return nil, fault.New(fault.BadRequest, `the fact must be one term, such as grant(U, R, D), not %s; conditions belong in "where"`, syntax.Brief(r.fact))
	}
	r.Relation = term.Indicator{Name: name, Arity: len(args)}
	if strings.TrimSpace(where) != "" {
		goal, err := u.ReadQuery(pool, usage, where, datalog)
		if err != nil {
			return nil, err
		}
		r.where = goal.Term
		for _, variable := range goal.Vars {
			r.vars[variable.Name] = variable
		}
	}
	shared := map[*term.Var]term.Term{}
	for _, variable := range read.Vars {
		if r.vars[variable.Name] == nil {
			r.vars[variable.Name] = variable
		} else {
			shared[variable] = r.vars[variable.Name]
		}
	}
	r.fact = term.Fold(r.fact, func(leaf term.Term) term.Term {
		variable, _ := leaf.(*term.Var)
		return cmp.Or(shared[variable], leaf)
	}, func(c *term.Compound, args []term.Term) term.Term { return term.New(c.Name, slices.Clone(args)...) })
	return r, nil
}

// FitPattern checks the values that a pattern and its bindings give to the columns of a declared
// relation. It turns integers into floats where those ask for it, in both.
func (r *FactRule) FitPattern(declared *column.Relation, bindings map[string]term.Term) error {
	_, args, _ := term.Callable(r.fact)
	for i, arg := range args {
		given := arg
		if variable, ok := arg.(*term.Var); ok && bindings[variable.Name] != nil {
			given = declared.Columns[i].Widen(bindings[variable.Name])
			bindings[variable.Name] = given
		} else {
			given = declared.Columns[i].Widen(given)
			args[i] = given
		}
		if term.Ground(given) && !declared.Columns[i].Holds(given) {
			return fault.New(fault.BadData, "%s", declared.Misfit(i, given))
		}
	}
	return nil
}

// FactQuery compiles a FactRule as a query whose answers are the arguments of the facts. given names
// the variables whose values come with the request. If isPattern is true, the fact must also hold.
func (u *Unit) FactQuery(pool *value.Pool, usage *meter.Meter, r *FactRule, given []string, isPattern bool) (*Query, error) {
	var inputs []term.Term
	for _, name := range given {
		if r.vars[name] == nil {
			return nil, fault.New(fault.BadRequest, "bindings has a value for %.80q, which is not a variable of the fact or the goal", name)
		}
		inputs = append(inputs, r.vars[name])
	}
	body := r.where
	if body == nil {
		body = term.Atom("true")
	}
	known := term.Vars(term.List(append(slices.Clip(inputs), body)...))
	for _, variable := range term.Vars(r.fact) {
		switch {
		case slices.Contains(known, variable):
		case !isPattern:
			return nil, fault.New(fault.BadRequest, "nothing gives a value to %s in the fact; add it to the goal or to the bindings", variable.Name)
		case variable.Name != "" && !strings.HasPrefix(variable.Name, "_") && r.where == nil && len(given) > 0:
			// A forgotten binding would otherwise delete far more than was meant.
			return nil, fault.New(fault.BadRequest, "bindings has no value for %s; give it one, or write _ to match any value", variable.Name)
		}
	}
	if isPattern && r.datalog {
		body = term.New(",", body, r.fact)
	} else if isPattern {
		var err error
		body, err = u.withPattern(body, r.fact)
		if err != nil {
			return nil, err
		}
	}
	_, outputs, _ := term.Callable(r.fact)
	return u.Rule(pool, usage, inputs, outputs, body, r.datalog)
}
