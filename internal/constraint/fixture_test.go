package constraint

import (
	"errors"
	"fmt"
	"math/big"
	"strings"
	"testing"

	"github.com/ddbd/ddbd/internal/exception"
	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/meter"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
)

// fixture is a Store whose variables are named, so that separate goal texts can share
// them.
type fixture struct {
	*Store
	t     testing.TB
	vars  map[string]value.Word
	names []string
}

func newFixture(t testing.TB) *fixture {
	h := heap.New(value.NewPool(value.NoDictionary{}), meter.New(t.Context(), 1<<30, func() int64 { return 0 }))
	f := &fixture{t: t, vars: map[string]value.Word{}}
	f.Store = New(h, f.compareNumbers)
	return f
}

// compareNumbers stands in for the machine's arithmetic. It knows numbers and +.
func (f *fixture) compareNumbers(comparison value.Word) (bool, error) {
	var err error
	var evaluate func(term.Term) float64
	evaluate = func(t term.Term) float64 {
		switch t := t.(type) {
		case term.Int:
			return float64(t)
		case term.Float:
			return float64(t)
		case *term.Compound:
			return evaluate(t.Args[0]) + evaluate(t.Args[1])
		}
		err = exception.Type("evaluable", t)
		return 0
	}
	c := f.h.Term(comparison).(*term.Compound)
	order := big.NewFloat(evaluate(c.Args[0])).Cmp(big.NewFloat(evaluate(c.Args[1])))
	return holdsInOrder(strings.NewReplacer("=:=", "=", `=\=`, `\=`).Replace(string(c.Name)), order), err
}

func holdsInOrder(operator string, order int) bool {
	return map[string]bool{
		"=": order == 0, `\=`: order != 0, "<": order < 0, "=<": order <= 0, ">": order > 0, ">=": order >= 0,
	}[operator]
}

func parse(t testing.TB, text string) term.Term {
	t.Helper()
	clause, err := syntax.ReadTerm(text)
	if err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	return clause.Term
}

func (f *fixture) variable(name string) value.Word {
	if name == "_" {
		return f.h.NewVar()
	}
	if f.vars[name] == value.None {
		f.vars[name] = f.h.NewVar()
		f.names = append(f.names, name)
	}
	return f.vars[name]
}

func (f *fixture) variables(names ...string) (words []value.Word) {
	for _, name := range names {
		words = append(words, f.variable(name))
	}
	return words
}

func (f *fixture) build(t term.Term) value.Word {
	return term.Fold(t, func(t term.Term) value.Word {
		if v, ok := t.(*term.Var); ok {
			return f.variable(v.Name)
		}
		return f.h.Pool.Atomic(t)
	}, func(c *term.Compound, args []value.Word) value.Word { return f.h.Make(string(c.Name), args...) })
}

func (f *fixture) word(text string) value.Word { return f.build(parse(f.t, text)) }

func (f *fixture) unify(a, b value.Word) (bool, error) {
	if !f.h.Unify(a, b) {
		return false, nil
	}
	return f.Wake()
}

// prove runs a conjunction of constraints and unifications.
func (f *fixture) prove(goal term.Term) (bool, error) {
	if args, ok := term.Match(goal, ",", 2); ok {
		if ok, err := f.prove(args[0]); !ok {
			return false, err
		}
		return f.prove(args[1])
	}
	if args, ok := term.Match(goal, "=", 2); ok {
		return f.unify(f.build(args[0]), f.build(args[1]))
	}
	return f.Post(f.build(goal))
}

func (f *fixture) check(ok bool, err error) bool {
	f.t.Helper()
	if err != nil {
		f.t.Fatal(describeError(err))
	}
	return ok
}

// tell formats a goal, proves it and reports whether it succeeded.
func (f *fixture) tell(format string, args ...any) bool {
	f.t.Helper()
	return f.check(f.prove(parse(f.t, fmt.Sprintf(format, args...))))
}

func (f *fixture) mustTell(format string, args ...any) {
	f.t.Helper()
	if !f.tell(format, args...) {
		f.t.Fatalf(format+" failed", args...)
	}
}

// text writes terms with the names of their variables.
func (f *fixture) text(words ...value.Word) string {
	exporter := f.h.NewExporter()
	for _, name := range f.names {
		if v, ok := exporter.Term(f.vars[name]).(*term.Var); ok && v.Name[0] == '_' {
			v.Name = name
		}
	}
	var texts []string
	for _, w := range words {
		texts = append(texts, syntax.Quoted(exporter.Term(w)))
	}
	return strings.Join(texts, ", ")
}

// answer runs a goal and gives the bindings of its variables and their constraints.
func (f *fixture) answer(goal string) string {
	ok, err := f.prove(parse(f.t, goal))
	switch {
	case err != nil:
		return describeError(err)
	case !ok:
		return "false"
	}
	var parts []string
	for _, name := range f.names {
		if text := f.text(f.vars[name]); text != name {
			parts = append(parts, name+"="+text)
		}
	}
	if residual := f.Residual(f.variables(f.names...)...); len(residual) > 0 {
		parts = append(parts, f.text(residual...))
	}
	if len(parts) == 0 {
		return "true"
	}
	return strings.Join(parts, ", ")
}

func describeError(err error) string {
	var thrown *exception.Exception
	if errors.As(err, &thrown) {
		return syntax.Quoted(thrown.Ball.(*term.Compound).Args[0])
	}
	return err.Error()
}

// label searches as labeling/2 does, and calls found for each solution until found
// returns false.
func (f *fixture) label(options string, variables []value.Word, found func() bool) {
	list := f.h.List(variables, value.Nil)
	strategy, err := f.Plan(f.word(options), list)
	f.check(true, err)
	var search func() bool
	search = func() bool {
		v, first, _ := f.Choose(strategy, list)
		if v == value.None {
			return found()
		}
		mark := f.h.Mark()
		defer f.h.Release(mark)
		defer f.h.Undo(mark)
		if f.check(f.unify(v, first)) && !search() {
			return false
		}
		f.h.Undo(mark)
		return !f.check(f.Post(f.h.Make(`#\=`, v, first))) || search()
	}
	search()
}

// expectAnswers runs lines of the form "goal ==> answer".
func expectAnswers(t *testing.T, script string) {
	t.Helper()
	for line := range strings.Lines(strings.TrimSpace(script)) {
		goal, want, _ := strings.Cut(strings.TrimSpace(line), " ==> ")
		if got := newFixture(t).answer(goal); strings.ReplaceAll(got, " ", "") != strings.ReplaceAll(want, " ", "") {
			t.Errorf("%s\n got %s\nwant %s", goal, got, want)
		}
	}
}
