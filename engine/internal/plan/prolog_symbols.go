package plan

import (
	"slices"

	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/value"
)

// symbolKind is ordered: unify handles the symbol of the lower kind first.
type symbolKind uint8

const (
	free      symbolKind = iota // an unbound variable
	variable                    // a ground term that is known when the plan runs
	constant                    // a ground term that is known now
	structure                   // a compound of symbols
)

// symbol is what the normaliser knows about a term of a Prolog clause.
type symbol struct {
	kind    symbolKind
	operand rule.Term // of a variable or a constant
	functor value.Functor
	args    []*symbol

	// The remaining fields are for a free symbol, on the path being normalised.
	name    string
	binding *symbol
	// undeterminedBy is the goal whose branches have bound the symbol in different ways.
	undeterminedBy *rule.Goal
}

func freeSymbols(names []string) []*symbol {
	symbols := make([]*symbol, len(names))
	for i, name := range names {
		symbols[i] = &symbol{name: name}
	}
	return symbols
}

func constantSymbol(w value.Word) *symbol { return &symbol{kind: constant, operand: rule.Const(w)} }

func (p *prologNormalizer) newVariable(name string) *symbol {
	return &symbol{kind: variable, operand: p.form.newVar(name)}
}

func (s *symbol) reset() {
	s.binding = nil
	s.undeterminedBy = nil
}

// symbols returns the symbols of some terms of a clause.
func (p *prologNormalizer) symbols(terms []rule.Term, in *clauseInstance) []*symbol {
	symbols := make([]*symbol, len(terms))
	for i, t := range terms {
		switch {
		case t.IsVar():
			symbols[i] = in.vars[t.Var()]
			p.requireDetermined(symbols[i])
		case !t.IsStruct() || p.spend(len(t.Args)):
			symbols[i] = constantSymbol(t.Word)
		default:
			symbols[i] = &symbol{kind: structure, functor: t.Functor(), args: p.symbols(t.Args, in)}
		}
	}
	return symbols
}

// requireDetermined asks for another attempt if a term is about to be used although the
// branches of an earlier goal have bound it in different ways.
func (p *prologNormalizer) requireDetermined(s *symbol) {
	for _, v := range freeVariables([]*symbol{s}) {
		if v.undeterminedBy != nil {
			p.unjoined[v.undeterminedBy] = true
			p.retry = true
		}
	}
}

func (s *symbol) resolve() *symbol {
	for s.binding != nil {
		s = s.binding
	}
	return s
}

// freeVariables returns the distinct free symbols in some terms, in order of occurrence.
// Terms may share parts, so it visits each part once.
func freeVariables(terms []*symbol) (found []*symbol) {
	var visited map[*symbol]bool
	var visit func(terms []*symbol)
	visit = func(terms []*symbol) {
		for _, s := range terms {
			s = s.resolve()
			if s.kind == variable || s.kind == constant || visited[s] {
				continue
			}
			if visited == nil {
				visited = map[*symbol]bool{}
			}
			visited[s] = true
			if s.kind == free {
				found = append(found, s)
			}
			visit(s.args)
		}
	}
	visit(terms)
	return found
}

func (s *symbol) ground() bool { return allGround([]*symbol{s}) }

func allGround(symbols []*symbol) bool { return len(freeVariables(symbols)) == 0 }

func (p *prologNormalizer) unifyAll(left, right []*symbol, next continuation) Body {
	if len(left) == 0 {
		return next()
	}
	return p.unify(left[0], right[0], func() Body { return p.unifyAll(left[1:], right[1:], next) })
}

// unify does now what it can, and returns nodes for what depends on values at run time.
func (p *prologNormalizer) unify(a, b *symbol, next continuation) Body {
	a, b = a.resolve(), b.resolve()
	if a.kind > b.kind {
		a, b = b, a
	}
	switch {
	case p.spend(1):
		return failure()
	case a == b:
		return next()
	case a.kind == free:
		return p.bind(a, b, next)
	case a.kind == variable && b.kind == structure:
		return p.withArguments(b.args, func(operands []rule.Term, bindRest func(continuation) Body) Body {
			n := newNode(Struct, append([]rule.Term{a.operand}, operands...)...)
			n.Functor = b.functor
			return prepend(n, bindRest(next))
		})
	case a.kind == variable:
		return prepend(newNode(Equal, a.operand, b.operand), next())
	case a.kind == constant && b.kind == constant && a.operand.Word == b.operand.Word:
		return next()
	case a.kind == constant && b.kind == structure && a.operand.Word.Tag() == value.TagCompound:
		functor, words := p.pool.Parts(a.operand.Word)
		opened := &symbol{kind: structure, functor: functor}
		for _, w := range words {
			opened.args = append(opened.args, constantSymbol(w))
		}
		return p.unify(opened, b, next)
	case a.kind == structure && a.functor == b.functor:
		return p.unifyAll(a.args, b.args, next)
	}
	return failure()
}

// bind binds a free symbol, with the occurs check.
func (p *prologNormalizer) bind(s, to *symbol, next continuation) Body {
	if slices.Contains(freeVariables([]*symbol{to}), s) {
		return failure()
	}
	// The plan is easier to read if its variables have the names that the rules use.
	if to.kind == free && to.name == "" {
		to.name = s.name
	} else if to.kind == variable && p.form.Names[to.operand.Var()] == "" {
		p.form.Names[to.operand.Var()] = s.name
	}
	s.binding = to
	defer func() { s.binding = nil }()
	return next()
}

// operand returns the operand of a ground symbol. It appends the nodes that build it.
func (p *prologNormalizer) operand(s *symbol, builds *Body) rule.Term {
	s = s.resolve()
	if s.kind == variable || s.kind == constant {
		return s.operand
	}
	if s.kind == free || p.spend(1) {
		p.requireDetermined(s)
		p.refuse("leaves a variable unbound")
		return rule.Const(value.Nil)
	}
	args := []rule.Term{p.form.newVar("")}
	for _, arg := range s.args {
		args = append(args, p.operand(arg, builds))
	}
	n := newNode(Struct, args...)
	n.Functor = s.functor
	*builds = append(*builds, n)
	return args[0]
}

// withOperands builds ground symbols, and appends the nodes that use returns.
func (p *prologNormalizer) withOperands(symbols []*symbol, use func([]rule.Term) Body) Body {
	var builds Body
	operands := make([]rule.Term, len(symbols))
	for i, s := range symbols {
		operands[i] = p.operand(s, &builds)
	}
	return append(builds, use(operands)...)
}

// withArguments is withOperands for the arguments of a node that makes them all ground.
// An argument that is not ground gets a new variable. use must call bindRest after its
// node, to unify those arguments with their variables.
func (p *prologNormalizer) withArguments(args []*symbol, use func(operands []rule.Term, bindRest func(continuation) Body) Body) Body {
	var builds Body
	var open, loaded []*symbol
	operands := make([]rule.Term, len(args))
	for i, arg := range args {
		arg = arg.resolve()
		switch earlier := slices.Index(open, arg); {
		case arg.ground():
			operands[i] = p.operand(arg, &builds)
		case earlier >= 0:
			operands[i] = loaded[earlier].operand
		default:
			open = append(open, arg)
			loaded = append(loaded, p.newVariable(""))
			operands[i] = loaded[len(loaded)-1].operand
		}
	}
	return append(builds, use(operands, func(next continuation) Body { return p.unifyAll(open, loaded, next) })...)
}
