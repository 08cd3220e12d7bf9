package kernel

import (
	"slices"

	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/value"
)

type symbolKind uint8

const (
	free      symbolKind = iota // an unbound variable
	register                    // a ground term that is known when the plan runs
	constant                    // a ground term that is known now
	structure                   // a compound of symbols
)

// symbol is what the planner knows of a term.
type symbol struct {
	kind     symbolKind
	register int
	word     value.Word // the constant, or the structure's functor
	args     []*symbol
	binding  *symbol // of a free variable, on the branch being planned
}

func freeSymbols(n int) []*symbol {
	symbols := make([]*symbol, n)
	for i := range symbols {
		symbols[i] = &symbol{}
	}
	return symbols
}

func (p *planner) symbols(terms []rule.Term, in *instance) []*symbol {
	symbols := make([]*symbol, len(terms))
	for i, t := range terms {
		switch {
		case t.IsVar():
			symbols[i] = in.vars[t.Var()]
		case !t.IsStruct() || p.spend(len(t.Args)):
			symbols[i] = &symbol{kind: constant, word: t.Word}
		default:
			symbols[i] = &symbol{kind: structure, word: t.Word, args: p.symbols(t.Args, in)}
		}
	}
	return symbols
}

func (s *symbol) resolve() *symbol {
	for s.binding != nil {
		s = s.binding
	}
	return s
}

// any reports whether found holds of a free variable in s. Symbols may share
// parts, so it visits each structure once.
func (s *symbol) any(found func(*symbol) bool, visited map[*symbol]bool) bool {
	if s = s.resolve(); s.kind != structure || visited[s] {
		return s.kind == free && found(s)
	}
	if visited == nil {
		visited = map[*symbol]bool{}
	}
	visited[s] = true
	return slices.ContainsFunc(s.args, func(arg *symbol) bool { return arg.any(found, visited) })
}

func (s *symbol) ground() bool { return !s.any(func(*symbol) bool { return true }, nil) }

func allGround(symbols []*symbol) bool {
	return !slices.ContainsFunc(symbols, func(s *symbol) bool { return !s.ground() })
}

func (p *planner) unifyAll(as, bs []*symbol, fail *step, then rest) *step {
	if len(as) == 0 {
		return then(fail)
	}
	return p.unify(as[0], bs[0], fail, func(*step) *step { return p.unifyAll(as[1:], bs[1:], fail, then) })
}

// unify does now what it can, and plans steps for what depends on registers.
func (p *planner) unify(a, b *symbol, fail *step, then rest) *step {
	if a, b = a.resolve(), b.resolve(); a.kind > b.kind {
		a, b = b, a
	}
	switch {
	case p.spend(1):
		return fail
	case a == b:
		return then(fail)
	case a.kind == free:
		if b.any(func(v *symbol) bool { return v == a }, nil) {
			return fail
		}
		a.binding = b
		defer func() { a.binding = nil }()
		return then(fail)
	case a.kind == register && b.kind == structure:
		return p.match(a, b, fail, then)
	case a.kind == register:
		return p.inRegisters([]*symbol{a, b}, func(registers []int) *step {
			s := p.newStep(opEqual, fail)
			s.in, s.next = registers, then(fail)
			return s
		})
	case a.kind == constant && b.kind == structure && a.word.Tag() == value.TagCompound:
		f, words := p.pool.Parts(a.word)
		opened := &symbol{kind: structure, word: value.Word(f)}
		for _, w := range words {
			opened.args = append(opened.args, &symbol{kind: constant, word: w})
		}
		return p.unify(opened, b, fail, then)
	case a.kind == b.kind && a.word == b.word:
		return p.unifyAll(a.args, b.args, fail, then)
	}
	return fail
}

func (p *planner) match(whole, pattern *symbol, fail *step, then rest) *step {
	defer p.restore(p.path)
	s := p.newStep(opMatch, fail)
	s.in, s.word = []int{whole.register}, pattern.word
	s.next = p.unifyAll(p.loadAll(s, len(pattern.args)), pattern.args, fail, then)
	return s
}

// load gives a column of a step's rows a register.
func (p *planner) load(s *step, column int) *symbol {
	r := p.newRegister()
	s.loads = append(s.loads, load{column, r.register})
	return r
}

func (p *planner) loadAll(s *step, columns int) []*symbol {
	loaded := make([]*symbol, columns)
	for i := range loaded {
		loaded[i] = p.load(s, i)
	}
	return loaded
}

// inRegisters plans the steps that put ground symbols into registers, and then what use plans.
func (p *planner) inRegisters(symbols []*symbol, use func(registers []int) *step) *step {
	defer p.restore(p.path)
	var entry *step
	link := &entry
	var place func(symbols []*symbol) []int
	place = func(symbols []*symbol) []int {
		registers := make([]int, len(symbols))
		for i, s := range symbols {
			switch s = s.resolve(); {
			case s.kind == register:
				registers[i] = s.register
			case s.kind == free || p.spend(1):
				p.refuse("leaves a variable unbound")
			default:
				build := p.newStep(opSet, nil)
				if s.kind == structure {
					build.op, build.in = opBuild, place(s.args)
				}
				build.word, build.out = s.word, p.newRegister().register
				registers[i], *link = build.out, build
				link = &build.next
			}
		}
		return registers
	}
	registers := place(symbols)
	*link = use(registers)
	return entry
}
