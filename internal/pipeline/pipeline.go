// Package pipeline overlaps two stages of a long job, so that it uses two processors.
package pipeline

import (
	"fmt"
	"runtime/debug"
)

// Run calls produce in the caller's goroutine, and consume in another for each item that
// produce fills, in order. It returns the first error of produce or else of consume, once
// both have stopped. A panic in consume is raised again in the caller's goroutine.
//
// produce fills *item and calls send, which replaces *item by the zero value or by one
// that consume has finished with, so that buffers are reused. send waits while depth
// items are not yet consumed, and fails if consume has failed. When produce returns nil,
// *item is consumed as the last item, even if it is empty. A job that never calls send
// starts no goroutine.
//
// Items should take about a millisecond. The Go scheduler looks for network traffic only
// every 10 ms unless a processor is idle, which happens whenever one stage waits.
func Run[T any](depth int, produce func(item *T, send func() error) error, consume func(item *T) error) error {
	stage := consumer[T]{depth: depth, consume: consume}
	defer stage.stop()
	var item T
	if err := produce(&item, func() error { return stage.send(&item) }); err != nil {
		return err
	}
	stage.stop()
	if stage.err != nil {
		return stage.err
	}
	return consume(&item)
}

// consumer is the second stage of a pipeline.
type consumer[T any] struct {
	depth   int
	consume func(*T) error

	filled   chan T // nil unless the goroutine has been started and not stopped
	consumed chan T // closed when the goroutine ends, after which err and panicked may be read
	err      error
	panicked string
}

func (c *consumer[T]) send(item *T) error {
	if c.filled == nil && c.err != nil {
		return c.err
	}
	if c.filled == nil {
		c.filled = make(chan T, c.depth+1)
		c.consumed = make(chan T, c.depth+1)
		for range c.depth {
			c.consumed <- *new(T)
		}
		go c.run()
	}
	c.filled <- *item
	var running bool
	*item, running = <-c.consumed
	if running {
		return nil
	}
	c.stop()
	return c.err
}

func (c *consumer[T]) run() {
	defer close(c.consumed)
	defer func() {
		if cause := recover(); cause != nil {
			c.panicked = fmt.Sprintf("%v\n%s", cause, debug.Stack())
		}
	}()
	for item := range c.filled {
		c.err = c.consume(&item)
		if c.err != nil {
			return
		}
		c.consumed <- item
	}
}

// stop waits until the items that were sent are consumed, or consume has failed.
func (c *consumer[T]) stop() {
	if c.filled == nil {
		return
	}
	close(c.filled)
	for running := true; running; {
		_, running = <-c.consumed
	}
	c.filled = nil
	if c.panicked != "" {
		panic(c.panicked)
	}
}
