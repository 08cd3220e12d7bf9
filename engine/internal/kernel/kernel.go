package kernel

import (
	"sync"
	"unsafe"

	"github.com/ddbd/ddbd/engine/internal/aggregate"
	"github.com/ddbd/ddbd/engine/internal/eval"
	"github.com/ddbd/ddbd/internal/meter"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/tabling"
)

// Kernel holds the run-time state of all the code that one goroutine runs for a query. The
// activations of tables nest, so they form a stack, and each owns a contiguous part (its
// frame) of the stacks of registers, cursors and collectors.
type Kernel struct {
	context *eval.Context
	meter   *meter.Meter
	// lock is nil unless the Kernel is one of several that share the Context.
	lock    *sync.Mutex
	holding bool // the lock
	// shared is the lock of the helpers that this Kernel starts.
	shared     sync.Mutex
	locks      int64 // how often the Kernel has taken the lock
	takenSteps int64 // see TakeSteps

	running     *Code // see Running
	activations []activation
	stack       frame
	row         []value.Word   // scratch space for executor.gather
	err         error          // the error of the step at which executor.advance stopped
	buffers     [][]value.Word // one for each hop of a vectorised join

	heldBytes int // the total size of the memos and collectors
	// collecting is the step whose memoised suffix is running, or nil. While it is set, an
	// opAnswer appends its varying words to collected and not to the table.
	collecting *step
	collected  []value.Word
	// spilled says that the running suffix has too many results to memoise, so the remaining
	// ones go straight to the table.
	spilled bool
}

// frame is the variables of one run of some Code.
type frame struct {
	registers  []value.Word
	cursors    []cursor
	collectors []*collector // each is made when it is first needed
}

func newFrame(code *Code) frame {
	return frame{make([]value.Word, code.registers), make([]cursor, code.cursors), make([]*collector, code.collectors)}
}

// collector is an aggregate.Collector, with what Kernel.heldBytes has counted of it.
type collector struct {
	aggregate.Collector
	bytes, added int
}

// activation is one run of some Code, for a new table or for a resumed suspension.
type activation struct {
	table   tabling.Table      // receives the answers
	resumed tabling.Suspension // 0 unless Resume began the activation

	// These fields are set while the activation is blocked on a table that is not ready.
	blocked int32         // the id of the opCall at which to continue
	called  tabling.Table // the table that the opCall waits for
	cursors int32         // how many cursors the activation has kept on the stack
}

// cursor holds the rows that a step has yet to load, and says where to get more.
type cursor struct {
	rows  []value.Word
	more  uint32        // for facts an eval.Cursor, and for a table the number of its next answer
	table tabling.Table // the table being read, fromSuspension, or 0 for none
}

func (c *cursor) exhausted() bool { return len(c.rows) == 0 && c.more == 0 && c.table == 0 }

// fromSuspension marks the cursor at which an activation was resumed. That cursor gets its
// rows from tabling.Space.Feed.
const fromSuspension tabling.Table = -1

// New returns a Kernel with nothing running.
func New(context *eval.Context) *Kernel { return &Kernel{context: context, meter: context.Meter} }

// Bytes estimates the memory that the Kernel holds, not counting its Context.
func (k *Kernel) Bytes() int64 {
	activations := cap(k.activations) * int(unsafe.Sizeof(activation{}))
	cursors := cap(k.stack.cursors) * int(unsafe.Sizeof(cursor{}))
	words := cap(k.stack.registers) + cap(k.stack.collectors) + cap(k.collected)
	return int64(activations + cursors + 8*words + k.heldBytes)
}

// Running returns the innermost Code that is filling a table or finding a solution, or nil. After
// a limit has stopped the query, it is the Code that was interrupted.
func (k *Kernel) Running() *Code { return k.running }
