package kernel

// load makes a step copy one column of its rows into a new register, and returns the
// register's symbol.
func (p *planner) load(loader *step, column int) *symbol {
	target := p.newRegister()
	loader.loads = append(loader.loads, load{column, target.register})
	return target
}

// loadAll calls load for each of the first columns of a step's rows.
func (p *planner) loadAll(loader *step, columns int) []*symbol {
	loaded := make([]*symbol, columns)
	for i := range loaded {
		loaded[i] = p.load(loader, i)
	}
	return loaded
}

// inRegisters plans the steps that put ground symbols into registers, followed by the
// steps that use plans, and returns the first step of all. use receives the register of
// each symbol. Its changes to the planner's branch are undone when inRegisters returns.
func (p *planner) inRegisters(symbols []*symbol, use func(registers []int) *step) *step {
	defer p.restore(p.branch)
	var entry *step
	last := &entry // where to link in the next step
	var place func(symbols []*symbol) []int
	place = func(symbols []*symbol) []int {
		registers := make([]int, len(symbols))
		for i, operand := range symbols {
			operand = operand.resolve()
			switch {
			case operand.kind == register:
				registers[i] = operand.register
			case operand.kind == free || p.spend(1):
				p.refuse("leaves a variable unbound")
			default:
				build := p.newStep(opSet, nil)
				if operand.kind == structure {
					build.op = opBuild
					build.inputs = place(operand.args)
				}
				build.word = operand.word
				build.output = p.newRegister().register
				registers[i] = build.output
				*last = build
				last = &build.next
			}
		}
		return registers
	}
	registers := place(symbols)
	*last = use(registers)
	return entry
}
