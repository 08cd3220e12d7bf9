package pipeline

import (
	"errors"
	"fmt"
	"strings"
	"testing"
)

// countTo produces the numbers below n, ten to an item, and then returns end.
func countTo(n int, end error) func(*[]int, func() error) error {
	return func(item *[]int, send func() error) error {
		for i := range n {
			*item = append(*item, i)
			if len(*item) < 10 {
				continue
			}
			if err := send(); err != nil {
				return err
			}
			*item = (*item)[:0]
		}
		return end
	}
}

func TestEveryItemIsConsumedInOrder(t *testing.T) {
	for _, n := range []int{0, 3, 10, 1005} {
		next := 0
		err := Run(2, countTo(n, nil), func(item *[]int) error {
			for _, i := range *item {
				if i != next {
					return fmt.Errorf("got %d in place of %d", i, next)
				}
				next++
			}
			return nil
		})
		if err != nil || next != n {
			t.Errorf("%d of %d numbers were consumed: %v", next, n, err)
		}
	}
}

func TestAnErrorOfEitherStageEndsBoth(t *testing.T) {
	failure := errors.New("failure")
	for _, n := range []int{3, 15, 1 << 30} {
		calls := 0
		err := Run(2, countTo(n, nil), func(*[]int) error { calls++; return failure })
		if !errors.Is(err, failure) || calls != 1 {
			t.Errorf("with %d numbers, got %v after %d calls", n, err, calls)
		}
	}
	calls := 0
	err := Run(2, countTo(25, failure), func(*[]int) error { calls++; return nil })
	if !errors.Is(err, failure) || calls != 2 {
		t.Errorf("got %v after %d calls", err, calls)
	}
}

func TestAPanicReachesTheCaller(t *testing.T) {
	defer func() {
		if cause := fmt.Sprint(recover()); !strings.HasPrefix(cause, "broken") {
			t.Errorf("recovered %s", cause)
		}
	}()
	_ = Run(2, countTo(1000, nil), func(*[]int) error { panic("broken") })
}
