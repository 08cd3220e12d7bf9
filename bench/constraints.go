package main

import (
	"bytes"
	"context"
	"fmt"
	"net/http"
	"os"
	"time"
)

const (
	constrainedWrites = 1000
	constraintRules   = `:- datalog.
		:- relation(grant(user: int, role: int, doc: int)).
		:- relation(doc(id: int)).
		:- relation(inside(group: int, parent: int)).
		:- key(grant, [user, doc]).
		:- key(inside, [group]).
		:- forbid(no_such_doc(D), (grant(_, _, D), \+ doc(D))).
		:- forbid(group_cycle(G), within(G, G)).
		within(A, B) :- inside(A, B).
		within(A, C) :- inside(A, B), within(B, C).`
)

// constraintBench is two servers with the same facts, of which only the second has declarations.
type constraintBench struct {
	dirs    [2]string
	servers [2]*server
	grants  int
}

// reportConstraints measures what a key and a forbid directive add to a write of one fact.
func (r *runner) reportConstraints(ctx context.Context) error {
	for _, grants := range []int{1_000_000, 10_000_000} {
		b := &constraintBench{grants: max(1000, newGenerator(r.scale).scaled(grants))}
		if err := b.report(ctx, r); err != nil {
			return err
		}
	}
	return nil
}

func (b *constraintBench) report(ctx context.Context, r *runner) (err error) {
	var declaring time.Duration
	for side := range b.dirs {
		b.dirs[side], err = os.MkdirTemp(r.data, "constraints-")
		if err != nil {
			return err
		}
		defer os.RemoveAll(b.dirs[side])
		declaring, err = b.fill(ctx, r, side)
		if err != nil {
			return err
		}
	}
	// New processes have no index in memory.
	for side, dir := range b.dirs {
		b.servers[side], err = r.startServer(ctx, dir)
		if err != nil {
			return err
		}
		defer b.servers[side].stop()
	}
	printHeader(r.out, fmt.Sprintf("Constraints on %d facts", b.grants), "Write", "Plain", "Constrained", "Ratio")
	writes, docs, groups := newGenerator(min(r.scale, 1)).scaled(constrainedWrites), b.grants/10, b.grants/100
	for _, c := range []struct {
		title string
		count int
		body  func(i int) string
	}{
		{"The first grant after a restart", 1, func(int) string { return `{"insert": {"grant": [[-1, 0, 0]]}}` }},
		{"A grant", writes, func(i int) string { return fmt.Sprintf(`{"insert": {"grant": [[%d, 0, %d]]}}`, -2-i, scatter(i, docs)) }},
		{"A group inside another", writes, func(i int) string {
			return fmt.Sprintf(`{"insert": {"inside": [[%d, %d]]}}`, -1-i, scatter(i, groups))
		}},
	} {
		times, err := comparePaired(c.count, func(side, i int) error {
			_, err := b.servers[side].send(ctx, http.MethodPost, "/v1/facts", []byte(c.body(i)))
			return err
		})
		if err != nil {
			return fmt.Errorf("%s: %w", c.title, err)
		}
		printRow(r.out, c.title, times[0], times[1], formatRatio(times[1].Seconds()/times[0].Seconds()))
	}
	printRow(r.out, "Storing the declarations, which checks every fact", absent, declaring, absent)
	return nil
}

// scatter returns the i-th of a scattered sequence of numbers below n.
func scatter(i, n int) int {
	const prime = 1<<31 - 1
	return int(int64(i+1) * prime % int64(n))
}

// fill loads the facts of one side, and returns how long it took to store its declarations. Each
// user and each document has ten grants, and the groups form a tree.
func (b *constraintBench) fill(ctx context.Context, r *runner, side int) (time.Duration, error) {
	srv, err := r.startServer(ctx, b.dirs[side])
	if err != nil {
		return 0, err
	}
	defer srv.stop()
	docs := b.grants / 10
	for _, relation := range []struct {
		name  string
		count int
		row   func(text []byte, i int) []byte
	}{
		{"grant", b.grants, func(text []byte, i int) []byte { return fmt.Appendf(text, "%d,%d,%d\n", i/10, i%3, scatter(i, docs)) }},
		{"doc", docs, func(text []byte, i int) []byte { return fmt.Appendf(text, "%d\n", i) }},
		{"inside", b.grants / 100, func(text []byte, i int) []byte { return fmt.Appendf(text, "%d,%d\n", i+1, i/10) }},
	} {
		var text []byte
		for i := range relation.count {
			text = relation.row(text, i)
		}
		if _, err := srv.stream(ctx, http.MethodPost, "/v1/relations/"+relation.name+"?format=csv&header=false&delimiter=,", bytes.NewReader(text)); err != nil {
			return 0, err
		}
	}
	start := time.Now()
	if side == 1 {
		_, err = srv.send(ctx, http.MethodPut, "/v1/programs/schema", []byte(constraintRules))
	}
	return time.Since(start), err
}
