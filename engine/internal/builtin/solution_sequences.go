package builtin

import (
	"slices"

	"github.com/ddbd/ddbd/engine/internal/machine"
	"github.com/ddbd/ddbd/internal/exception"
	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/value"
)

// sequences holds the helpers of the library's limit/2, offset/2 and order_by/2.
var sequences = machine.Builtins{
	name("$counter", 3):    newCounter,
	name("$count_down", 2): countDown,
	name("$order_keys", 1): checkOrderKeys,
	name("$in_order", 3):   inOrder,
}

// counter counts down the solutions that limit/2 may still return, or that offset/2 must still
// skip.
type counter struct {
	aggregation
	left int
}

// newCounter is '$counter'(+Name, +Count, -Counter). Name is the Name/Arity of the calling
// predicate, for messages.
func newCounter(m *machine.Machine, args []value.Word) (bool, error) {
	var err error
	left := value.MaxInt
	if !isInfinity(m, args[1]) {
		left, err = natural(m, args[1])
	}
	return err == nil && m.Unify(args[2], m.NewObject(&counter{newAggregation(m, args[0]), left})), err
}

// countDown is '$count_down'(+Counter, -Left). It subtracts one for the current solution. Left is
// the new count, which may be negative.
func countDown(m *machine.Machine, args []value.Word) (bool, error) {
	c := m.Object(args[0]).(*counter)
	if ok, err := c.checkSolution(m); !ok {
		return false, err
	}
	c.left--
	return m.Unify(args[1], integer(c.left)), nil
}

// directions parses a list of asc(Key) and desc(Key), and reports for each element whether it is
// desc.
func directions(m *machine.Machine, list value.Word) (descending []bool, _ error) {
	keys, err := properList(m, list)
	if err == nil && len(keys) == 0 {
		return nil, exception.Domain("non_empty_list", m.Term(list))
	}
	for _, key := range keys {
		_, up := argsOf(m, key, "asc", 1)
		_, down := argsOf(m, key, "desc", 1)
		if heap.IsVar(key) {
			return nil, exception.Instantiation()
		} else if !up && !down {
			return nil, exception.Domain("order_specifier", m.Term(key))
		}
		descending = append(descending, down)
	}
	return descending, err
}

// checkOrderKeys is '$order_keys'(@Keys). It raises an error unless Keys is a non-empty list of
// asc(Key) and desc(Key).
func checkOrderKeys(m *machine.Machine, args []value.Word) (bool, error) {
	_, err := directions(m, args[0])
	return err == nil, err
}

// inOrder is '$in_order'(+Bag, +Keys, -Solution), where Bag is the handle of the Keys-Solution
// pairs that '$bag_add' has collected. It enumerates the solutions sorted on their keys. Solutions
// with equal keys keep their order.
func inOrder(m *machine.Machine, args []value.Word) (bool, error) {
	pairs, pending := takeBag(m, args[0]).unpack(m)
	descending, _ := directions(m, args[1])
	reserve(m, len(pairs), (len(descending)+3)*wordBytes)
	keys := make([][]value.Word, len(descending))
	lists := column(m, pairs, 0)
	for i := range keys {
		// Take the Key from the asc(Key) or desc(Key) at the head of each list, then drop the heads.
		heads := column(m, lists, 0)
		keys[i] = column(m, heads, 0)
		lists = column(m, lists, 1)
	}
	order := make([]int, len(pairs))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(a, b int) int {
		m.Meter.Spend(len(keys))
		for i, key := range keys {
			if order := m.Compare(key[a], key[b]); order != 0 && descending[i] {
				return -order
			} else if order != 0 {
				return order
			}
		}
		return a - b
	})
	solution := args[2]
	return enumerate(m, 0, len(order)-1, func(i int) (bool, error) {
		if _, pair := m.Parts(pairs[order[i]]); !m.Unify(solution, pair[1]) {
			return false, nil
		}
		return pending.post(m, order[i])
	})
}
