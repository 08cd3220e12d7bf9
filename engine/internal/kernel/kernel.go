package kernel

import (
	"unsafe"

	"github.com/ddbd/ddbd/engine/internal/eval"
	"github.com/ddbd/ddbd/internal/grow"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/tabling"
)

// Kernel holds the activations of the plans that one query runs. Each has a
// stretch of the registers and of the cursors.
type Kernel struct {
	context     *eval.Context
	activations []activation
	registers   []value.Word
	cursors     []cursor
	row         []value.Word
	err         error          // raised by the step at which advance stopped
	buffers     [][]value.Word // for the hops of a sweep

	tailBytes  int   // of all tailResults
	collecting *step // whose tail is being run
	collected  []value.Word
	spilled    bool
}

type activation struct {
	table   tabling.Table // that its answers go to
	resumed tabling.Suspension
	// A blocked one goes on at an opCall, whose table is called.
	blocked int32
	called  tabling.Table
	cursors int32 // that it has kept meanwhile
}

// cursor is the rows that a step has yet to load.
type cursor struct {
	rows  []value.Word
	more  uint32        // an eval.Cursor, or the number of the table's next answer
	table tabling.Table // that has more, or 0, or fed
}

func (c *cursor) spent() bool { return len(c.rows) == 0 && c.more == 0 && c.table == 0 }

// fed marks the cursor at which an activation was resumed. Its rows come from the suspension.
const fed tabling.Table = -1

// New returns a Kernel with nothing running.
func New(context *eval.Context) *Kernel { return &Kernel{context: context} }

// Bytes estimates the memory that the Kernel holds, beside that of its Context.
func (k *Kernel) Bytes() int64 {
	bytes := cap(k.activations)*int(unsafe.Sizeof(activation{})) + 8*cap(k.registers) + cap(k.cursors)*int(unsafe.Sizeof(cursor{}))
	return int64(bytes + k.tailBytes + 8*cap(k.collected))
}

// runner runs the subgoals of one family.
type runner struct {
	join
	family *eval.Family
}

// Runner returns the tabling.Runner that runs a family by its Plan.
func (k *Kernel) Runner(f *eval.Family, plan *Plan) tabling.Runner {
	for len(k.buffers) < plan.cursors {
		k.buffers = append(k.buffers, nil)
	}
	return &runner{k.newJoin(plan), f}
}

func (r *runner) activate(a activation, registers []value.Word) {
	r.kernel.activations = grow.Append(r.kernel.activations, a)
	r.kernel.registers = grow.By(r.kernel.registers, r.plan.registers)
	r.kernel.cursors = grow.By(r.kernel.cursors, r.plan.cursors)
	own, _ := r.frame()
	copy(own, registers)
}

// frame returns the registers and cursors of the innermost activation, which is one of this runner's.
func (r *runner) frame() ([]value.Word, []cursor) {
	return r.kernel.registers[len(r.kernel.registers)-r.plan.registers:], r.kernel.cursors[len(r.kernel.cursors)-r.plan.cursors:]
}

func (r *runner) active() *activation { return &r.kernel.activations[len(r.kernel.activations)-1] }

// block gives up the registers that are not set and the last cursors that have
// run out. Activations can be blocked a million deep, and most need few of either.
func (r *runner) block(s *step, called tabling.Table) {
	_, cursors := r.frame()
	kept := s.next.cursor
	for kept > 0 && cursors[kept-1].spent() {
		kept--
	}
	a := r.active()
	a.blocked, a.called, a.cursors = s.id, called, int32(kept)
	r.kernel.registers = r.kernel.registers[:len(r.kernel.registers)-r.plan.registers+s.live]
	r.kernel.cursors = r.kernel.cursors[:len(r.kernel.cursors)-r.plan.cursors+kept]
}

// unblock undoes block, and returns the step that was blocked.
func (r *runner) unblock() *step {
	a := r.active()
	s := r.plan.steps[a.blocked]
	r.kernel.registers = grow.By(r.kernel.registers, r.plan.registers-s.live)
	r.kernel.cursors = grow.By(r.kernel.cursors, r.plan.cursors-int(a.cursors))
	_, cursors := r.frame()
	for i := int(a.cursors); i < s.next.cursor; i++ {
		cursors[i] = cursor{}
	}
	return s
}

func (r *runner) deactivate() {
	r.kernel.activations = r.kernel.activations[:len(r.kernel.activations)-1]
	r.kernel.registers = r.kernel.registers[:len(r.kernel.registers)-r.plan.registers]
	r.kernel.cursors = r.kernel.cursors[:len(r.kernel.cursors)-r.plan.cursors]
}

func (r *runner) Start(t tabling.Table) *tabling.Failure {
	r.activate(activation{table: t}, r.context.Space.Key(t))
	return r.run(r.plan.entry)
}

func (r *runner) Resume(id tabling.Suspension) *tabling.Failure {
	owner, site, state := r.context.Space.Suspended(id)
	r.activate(activation{table: owner, resumed: id}, state)
	s := r.plan.steps[site]
	_, cursors := r.frame()
	cursors[s.cursor] = cursor{table: fed}
	return r.run(s)
}

func (r *runner) Continue(failure *tabling.Failure) *tabling.Failure {
	if failure != nil {
		failure.Undefined = r.Abandon() || failure.Undefined
		return failure
	}
	return r.run(r.unblock())
}

func (r *runner) Abandon() (undefined bool) {
	s := r.unblock()
	registers, _ := r.frame()
	undefined = s.delaysIn(registers) != 0
	r.deactivate()
	return undefined
}
