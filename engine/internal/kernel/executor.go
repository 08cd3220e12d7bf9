package kernel

import (
	"cmp"

	"github.com/ddbd/ddbd/engine/internal/eval"
	"github.com/ddbd/ddbd/engine/internal/plan"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/meter"
	"github.com/ddbd/ddbd/internal/value"
)

// executor runs some Code for one query, on one goroutine.
type executor struct {
	kernel  *Kernel
	context *eval.Context
	meter   *meter.Meter
	code    *Code
	states  []stepState // indexed by step.id

	// family is set if the executor fills tables. It can then block and suspend. Any other
	// executor completes a table before it goes on.
	family *eval.Family
	// sink and sources are set for a Job.
	sink    Sink
	sources Sources
	// passengers holds the values that a Job's current row stands for; see passenger.
	passengers []value.Word
	// morsel is set in a helper of a parallel scan, and takes what an opCollect is given.
	morsel *morsel
	owner  *executor // of a helper
	// prejoins has run the Code of each prejoin, for a profile.
	prejoins []Counter
	// yielded is the opAnswer at which a stream has stopped.
	yielded *step
	// deferred has the last error that each step has deferred, by its id.
	deferred map[int32]error
	helpers  []*helper // of the parallel scans
}

// stepState is what one query has found out about a step.
type stepState struct {
	reader eval.Reader   // the rows that an opLookup reads
	family *eval.Family  // the family that an opCall calls
	memo   *memo         // the results of a memoised suffix, an aggregate or an opSolve
	sorted *sortedColumn // the rows that an opRange searches, once storage has them
	// count is the runs of an opCount or opLookup, or the rows given to a memoised suffix.
	count      int64
	foundWords int64 // in the first batches of an opLookup
	// position is the row at which an opRange last began, or how many of its next rows a loop has
	// prefetched for.
	position int32
	// abandoned says that a loop's faster way has met an error or proved slow, so the query runs
	// the loop step by step.
	abandoned bool
}

func (k *Kernel) newExecutor(code *Code) executor {
	return executor{kernel: k, context: k.context, meter: k.meter, code: code}
}

// start must precede each run from the code's entry. A query that finds its tables in the cache
// never gets this far, and so allocates nothing for the steps.
func (e *executor) start() {
	if e.states != nil {
		return
	}
	e.states = make([]stepState, len(e.code.steps))
	if missing := e.code.cursors - len(e.kernel.buffers); missing > 0 {
		e.kernel.buffers = append(e.kernel.buffers, make([][]value.Word, missing)...)
	}
}

// Counter reports the rows that have left the nodes of some Code that was generated as Counted.
type Counter interface {
	// AddCounts adds to rows, and reports whether the Code has run at all.
	AddCounts(rows map[*plan.Node]int64) (ran bool)
}

// AddCounts implements Counter.
func (e *executor) AddCounts(rows map[*plan.Node]int64) (ran bool) {
	for _, s := range e.code.steps {
		if s.op == opCount && e.states != nil {
			rows[s.node] += e.states[s.id].count
		}
	}
	for _, prejoin := range e.prejoins {
		prejoin.AddCounts(rows)
	}
	return e.states != nil
}

// advance runs the steps that need nothing of a table, and returns the first that does. It
// also returns a loop that runs in batches, and a step that has raised Kernel.err.
func (e *executor) advance(at *step, f *frame) *step {
	registers, cursors := f.registers, f.cursors
	for {
		ok := true
		switch at.op {
		case opSet:
			registers[at.output] = at.word
		case opCopy:
			registers[at.output] = registers[at.inputs[0]]
		case opEqual:
			ok = registers[at.inputs[0]] == registers[at.inputs[1]]
		case opDiffer:
			ok = registers[at.inputs[0]] != registers[at.inputs[1]] || e.skipped(at)
		case opCompare:
			x, y := at.left.Small(registers), at.right.Small(registers)
			if x.Tag() != value.TagInt || y.Tag() != value.TagInt || e.skipped(at) {
				at = e.runRare(at, f)
				if e.kernel.err != nil {
					return at
				}
				continue
			}
			ok = at.comparison.HoldsFor(x.Int(), y.Int())
			at.clearFlag(registers)
		case opIs:
			result := at.left.Small(registers)
			if result.Tag() != value.TagInt || len(at.inputs) > 0 {
				at = e.runRare(at, f)
				if e.kernel.err != nil {
					return at
				}
				continue
			}
			registers[at.output] = result
			at.clearFlag(registers)
		case opLookup:
			opened, state := &cursors[at.next.cursor], &e.states[at.id]
			if state.reader == nil {
				e.openReader(at)
			}
			opened.setRows(state.reader.Rows(e.gather(at.inputs, registers)))
			state.count++
			state.foundWords += int64(len(opened.rows))
			at = at.next
			if len(opened.rows) == at.stride && opened.more == 0 && !at.inBatches {
				// The only match of a key, which is the commonest case in a join.
				e.meter.Tick()
				at.load(registers, opened.rows)
				opened.rows = nil
				at = at.next
				continue
			}
			fallthrough
		case opNextFact:
			c := &cursors[at.cursor]
			if len(c.rows) == 0 {
				switch c.more {
				case 0:
					at = at.fail
					for at.op == opNextFact && len(cursors[at.cursor].rows) == 0 && cursors[at.cursor].more == 0 {
						at = at.fail
					}
				case endOfMorsel:
					return doneStep
				default:
					c.setRows(e.reader(at.opener).More(eval.Cursor(c.more)))
				}
				continue
			}
			if at.inBatches && e.takesBatch(at, registers, c) {
				return at
			}
			if at.prefetches != nil {
				e.prefetch(at, c.rows)
			}
			e.meter.Tick()
			at.load(registers, c.rows)
			c.rows = c.rows[at.stride:]
		case opNextAnswer:
			c := &cursors[at.cursor]
			ok = len(c.rows) > 0
			if at.inBatches || !ok && c.table != 0 {
				return at
			}
			if ok {
				e.meter.Tick()
				at.load(registers, c.rows)
				c.rows = c.rows[at.stride:]
			}
		case opNextNumber:
			ok = e.nextNumber(at, registers)
		case opSwitch:
			at = at.targets[registers[at.inputs[0]].Int()]
			continue
		case opCollect:
			e.collect(at, f)
			if e.kernel.err != nil {
				return at
			}
			ok = false
		case opCall, opAnswer, opDone:
			return at
		default:
			at = e.runRare(at, f)
			if e.kernel.err != nil {
				return at
			}
			continue
		}
		if ok {
			at = at.next
		} else {
			at = at.fail
		}
	}
}

// takesBatch reports whether a loop over facts can use its faster way at this point.
func (e *executor) takesBatch(loop *step, registers []value.Word, pending *cursor) bool {
	if loop.parallel != nil {
		return e.morsel == nil && e.kernel.collecting == nil && !e.states[loop.id].abandoned && len(pending.rows) >= loop.parallel.minRows*loop.stride
	}
	return e.kernel.collecting == nil && loop.delaysIn(registers) == 0 || loop == e.kernel.collecting
}

func (s *step) clearFlag(registers []value.Word) {
	if s.flag != noRegister {
		registers[s.flag] = 0
	}
}

func (s *step) load(registers, row []value.Word) {
	for _, l := range s.loads {
		registers[l.register] = row[l.column]
	}
}

// gather returns the words of some registers, in a slice that is valid until the next call.
func (e *executor) gather(from []int, registers []value.Word) []value.Word {
	if len(from) == 1 {
		return registers[from[0]:][:1:1]
	}
	return e.gatherCopy(from, registers)
}

// gatherCopy is gather for a caller that may change the slice.
func (e *executor) gatherCopy(from []int, registers []value.Word) []value.Word {
	row := e.kernel.row[:0]
	for _, i := range from {
		row = append(row, registers[i])
	}
	e.kernel.row = row
	return row
}

// reader returns the Reader of an opLookup or opRange.
func (e *executor) reader(lookup *step) eval.Reader {
	if reader := e.states[lookup.id].reader; reader != nil {
		return reader
	}
	return e.openReader(lookup)
}

// openReader returns nil for an index on a computed relation that does not exist yet.
func (e *executor) openReader(lookup *step) eval.Reader {
	state := &e.states[lookup.id]
	if lookup.node.Op == plan.Read {
		state.reader = e.sources.Reader(lookup.node.Predicate, lookup.bound)
		return state.reader
	}
	e.kernel.acquire()
	if lookup.prejoin != nil {
		state.reader = cmp.Or(e.owner, e).prejoined(lookup)
		e.kernel.release()
		return state.reader
	}
	if e.kernel.lock != nil {
		state.reader = e.context.ForkReader(lookup.node.Goal, lookup.bound, e.kernel.lock)
	} else {
		state.reader = e.context.Reader(lookup.node.Goal, lookup.bound)
	}
	// An aggregate that reads this much of a relation has all but paid for the index already.
	const largeShare = 1.0 / 16
	isReadToTheEnd := lookup.next != nil && lookup.next.parallel != nil && lookup.bound != 0
	if isReadToTheEnd && lookup.node.Matches > largeShare*float64(e.context.FactCount(lookup.node.Goal)) {
		e.context.ExpectLookups(lookup.node.Goal, lookup.bound, lookup.expected)
	}
	e.kernel.release()
	if lookup.expected > 2*trialLookups && lookup.bound != 0 {
		state.reader = &trialReader{Reader: state.reader, executor: e, lookup: lookup}
	}
	return state.reader
}

// trialLookups is how many lookups must really happen before the planner's estimate of their
// number is passed on to storage. A query that stops early then builds no index.
const trialLookups = 32

// trialReader counts the first lookups of a step, and then takes itself out of the way.
type trialReader struct {
	eval.Reader
	executor *executor
	lookup   *step
	lookups  int
}

func (r *trialReader) Rows(key []value.Word) ([]value.Word, eval.Cursor, error) {
	r.lookups++
	if e := r.executor; r.lookups == trialLookups {
		e.states[r.lookup.id].reader = r.Reader
		e.kernel.acquire()
		e.context.ExpectLookups(r.lookup.node.Goal, r.lookup.bound, r.lookup.expected)
		e.kernel.release()
	}
	return r.Reader.Rows(key)
}

func (c *cursor) setRows(rows []value.Word, more eval.Cursor, err error) {
	if err != nil {
		fault.Abort(err)
	}
	c.rows, c.more = rows, uint32(more)
	c.table = 0
}
