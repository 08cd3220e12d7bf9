package kernel

import (
	"errors"
	"math"
	"sync"

	"github.com/ddbd/ddbd/engine/internal/aggregate"
	"github.com/ddbd/ddbd/engine/internal/eval"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/meter"
	"github.com/ddbd/ddbd/internal/rows"
	"github.com/ddbd/ddbd/internal/value"
)

// parallelScan marks a long loop in the goal of an aggregate, whose joins several goroutines can
// run. Each takes a morsel of the loop's rows at a time (Leis, Boncz, Kemper and Neumann,
// "Morsel-driven parallelism", 2014). We depart from the paper in keeping one collector, which is
// given the morsels' solutions in order. The result is then exactly that of one goroutine.
type parallelScan struct {
	collect, distinct *step // one of the opCollects that the loop leads to, and of the opDistincts if any
	// minRows is the shortest batch that is worth it, and morselRows the most rows in a morsel.
	minRows, morselRows int
	eager               bool
}

// parallelScanOf returns nil unless the steps after a loop are joins that end in an opCollect.
func parallelScanOf(loop *step, target Target) *parallelScan {
	// Each loop of a rule is examined, so the search is bounded.
	const minLookups, maxSteps = 20_000, 256
	scan := &parallelScan{minRows: 256, morselRows: 2048}
	if target.Eager {
		scan = &parallelScan{minRows: 2, morselRows: 1, eager: true}
	}
	if loop.op != opNextFact || loop.opener.op != opLookup || loop.delays != noRegister || target.Job {
		return nil
	}
	lookups := 0.0
	seen := map[*step]bool{loop: true, nil: true}
	for todo := []*step{loop.next}; len(todo) > 0; todo = todo[1:] {
		at := todo[0]
		if seen[at] {
			continue
		}
		seen[at] = true
		if len(seen) > maxSteps {
			return nil
		}
		switch at.op {
		case opInLimit, opSolve, opBegin, opFinish, opCall, opNextAnswer, opAnswer, opDone:
			return nil
		case opDistinct:
			scan.distinct = at
		case opCollect:
			scan.collect = at
		case opLookup:
			lookups += at.expected
		case opRange:
			lookups += max(at.expected, at.node.Rows)
		}
		for _, link := range at.successors() {
			todo = append(todo, *link)
		}
	}
	if scan.collect == nil || lookups < minLookups && !target.Eager {
		return nil
	}
	return scan
}

// endOfMorsel is the eval.Cursor at which a helper stops.
const endOfMorsel = math.MaxUint32

// morsel is some rows of a parallel scan, and the solutions that follow from them.
type morsel struct {
	rows      []value.Word
	solutions []value.Word // for each, the inputs of the opDistinct and then of the opCollect
	distinct  []value.Word // the inputs of the last opDistinct
	count     int          // of the solutions
	cutoff    aggregate.Cutoff
	isDone    bool
	_         [64]byte // keeps the morsels of two goroutines out of one cache line
}

// errNeedsOrder abandons a parallel scan. One goroutine then goes on from the morsel that met it,
// and so raises an error at the same solution as it would have by itself.
var errNeedsOrder = errors.New("the morsel must be run step by step")

func (m *morsel) add(solution []value.Word, hasError bool) error {
	const maxWords = 1 << 18
	if hasError || len(m.solutions) > maxWords {
		return errNeedsOrder
	}
	if m.cutoff.Drops(solution) {
		return nil
	}
	m.solutions = rows.AppendRow(rows.AppendRow(m.solutions, m.distinct), solution)
	m.count++
	return nil
}

// helper is the state of one goroutine of a parallel scan.
type helper struct {
	executor
	frame frame
	phase *scanPhase
}

// scanPhase is some morsels, while goroutines work on them. Kernel.shared guards it.
type scanPhase struct {
	owner       *executor
	loop        *step
	into        *collector
	pending     cursor // the rows that are in no morsel yet
	morselRows  int
	morsels     []morsel // those that a helper has begun; the phase ends when this is full
	collected   int      // the morsels whose solutions the collector has
	spare       [][]value.Word
	bufferBytes int64 // of the morsels that wait to be collected
	progressed  sync.Cond
	// stopped ends the phase early, and err then ends the query if it is not nil.
	stopped bool
	err     error
}

// scanInParallel runs the joins for some of the rows in a loop's cursor, and takes those out of it.
// It leaves an error of the collector in Kernel.err.
func (e *executor) scanInParallel(loop *step, f *frame) {
	scan, state, pending := loop.parallel, &e.states[loop.id], &f.cursors[loop.cursor]
	helpers := 3
	if !scan.eager {
		borrowed := e.meter.Borrow(min(e.meter.Processors()-1, len(pending.rows)/loop.stride/scan.minRows))
		defer e.meter.Return(borrowed)
		helpers = borrowed + 1
	}
	phase := &scanPhase{owner: e, loop: loop, into: f.collectors[scan.collect.opener.collector]}
	phase.progressed.L = &e.kernel.shared
	const minPerHelper, maxPerHelper = 8, 32
	phase.morsels = make([]morsel, 0, maxPerHelper*helpers)
	phase.pending, phase.morselRows = *pending, scan.morselRows
	if pending.more == 0 {
		phase.morselRows = min(max(len(pending.rows)/loop.stride/(minPerHelper*helpers), 1), scan.morselRows)
	}
	for len(e.helpers) < helpers {
		e.helpers = append(e.helpers, e.newHelper())
	}
	var group sync.WaitGroup
	registers := f.registers // so that the goroutines do not make every frame escape to the heap
	for _, h := range e.helpers[1:helpers] {
		group.Go(func() { h.work(phase, registers) })
	}
	e.helpers[0].work(phase, registers)
	group.Wait()
	if phase.err != nil {
		fault.Abort(phase.err)
	}
	*pending = phase.pending
	state.abandoned = phase.stopped
	if phase.stopped {
		var left []value.Word
		for _, m := range phase.morsels[phase.collected:] {
			left = append(left, m.rows...)
		}
		pending.rows = append(left, pending.rows...)
	}
}

// addMorsel makes a morsel of the next rows, and reports whether the phase has any.
func (p *scanPhase) addMorsel() bool {
	for len(p.pending.rows) == 0 && p.pending.more != 0 {
		p.pending.setRows(p.owner.reader(p.loop.opener).More(eval.Cursor(p.pending.more)))
	}
	end := min(p.morselRows*p.loop.stride, len(p.pending.rows))
	if end == 0 || len(p.morsels) == cap(p.morsels) {
		return false
	}
	p.morsels = append(p.morsels, morsel{rows: p.pending.rows[:end], cutoff: p.into.Cutoff()})
	p.pending.rows = p.pending.rows[end:]
	return true
}

func (e *executor) newHelper() *helper {
	h := &helper{frame: newFrame(e.code)}
	h.executor = NewWorker(e.context, meter.NewDelegate(h.checkLimits), &e.kernel.shared).newExecutor(e.code)
	h.owner = e
	h.start()
	return h
}

// checkLimits passes the helper's steps to the query's Meter.
func (h *helper) checkLimits() {
	h.kernel.lock.Lock()
	defer h.kernel.lock.Unlock()
	if h.phase.stopped {
		fault.Abort(errNeedsOrder)
	}
	h.context.Meter.SpendHolding(int(h.kernel.TakeSteps()), h.phase.bufferBytes)
}

// work runs morsels until none is left.
func (h *helper) work(phase *scanPhase, registers []value.Word) {
	h.phase = phase
	h.morsel = nil
	copy(h.frame.registers, registers)
	err := fault.Contain(func() error {
		for h.exchange() {
			start := h.kernel.Usage()
			h.frame.cursors[phase.loop.cursor] = cursor{rows: h.morsel.rows, more: endOfMorsel}
			if _, failure := h.run(phase.loop, &h.frame); failure != nil {
				return errNeedsOrder
			}
			if h.kernel.Usage().Since(start).IsContended() {
				return errNeedsOrder // the goroutines would only wait for each other
			}
		}
		return nil
	})
	h.kernel.Recover()
	if err == nil {
		return
	}
	h.kernel.lock.Lock()
	defer h.kernel.lock.Unlock()
	phase.stopped = true
	if phase.err == nil && !errors.Is(err, errNeedsOrder) {
		phase.err = err
	}
	phase.progressed.Broadcast()
}

// exchange hands in the helper's morsel, collects those whose turn has come, and takes the next.
// It reports whether there is one.
func (h *helper) exchange() bool {
	const maxAhead = 16 // morsels that wait for an earlier one
	phase := h.phase
	h.kernel.lock.Lock()
	defer h.kernel.lock.Unlock()
	if h.morsel != nil {
		h.morsel.isDone = true
		phase.bufferBytes += int64(8 * cap(h.morsel.solutions))
	}
	for !phase.stopped && phase.collected < len(phase.morsels) && phase.morsels[phase.collected].isDone {
		phase.collectNext()
	}
	for !phase.stopped && len(phase.morsels)-phase.collected > maxAhead {
		phase.progressed.Wait()
	}
	if phase.stopped || !phase.addMorsel() {
		return false
	}
	h.morsel = &phase.morsels[len(phase.morsels)-1]
	if last := len(phase.spare) - 1; last >= 0 {
		h.morsel.solutions = phase.spare[last]
		phase.spare = phase.spare[:last]
	}
	return true
}

func (p *scanPhase) collectNext() {
	m, collect := &p.morsels[p.collected], p.loop.parallel.collect
	distinct := p.loop.parallel.distinct
	if distinct == nil && collect.opener.spec.OnlyCounts() {
		p.into.Count(m.count)
	} else {
		width := len(m.distinct) + len(collect.inputs)
		for i := range m.count {
			solution := m.solutions[i*width:][:width]
			if distinct != nil && !p.into.IsNew(solution[:len(m.distinct)]) {
				continue
			}
			solution = solution[len(m.distinct):]
			if err := p.into.Add(solution); err != nil && collect.datalog {
				p.into.Fail(solution, p.owner.remember(collect, err))
			} else if err != nil {
				p.owner.kernel.err = collect.blame(err)
				p.stopped = true
				break
			}
		}
	}
	p.owner.recount(p.into)
	p.spare = append(p.spare, m.solutions[:0])
	p.bufferBytes -= int64(8 * cap(m.solutions))
	p.collected++
	p.progressed.Broadcast()
}
